"""Finds walks and journeys in a packed city."""
