"""Finds the tours that need a re-plan, schedules them on threads, and publishes the results."""
