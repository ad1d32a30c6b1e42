"""Turns a tour and a forecast into an itinerary, and decides when to publish it."""
