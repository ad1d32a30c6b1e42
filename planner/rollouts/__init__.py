"""Chooses the next stop on a day of live queues, by playing the rest of the day in sampled futures."""
