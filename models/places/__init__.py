"""Readers of people's own lists of places."""
