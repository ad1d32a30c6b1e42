"""Parses and evaluates opening hours, for both the validation of events and the forecast."""
