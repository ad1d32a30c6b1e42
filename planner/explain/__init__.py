"""Turns a plan into its itinerary: the reasons, the changes and the warnings, in the visitor's language."""
