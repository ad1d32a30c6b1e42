"""Plays the rest of a day in sampled futures: for the odds of ending on time, and to choose the next ride."""
