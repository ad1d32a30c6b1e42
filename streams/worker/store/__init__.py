"""Reads and writes what the worker keeps in Redis: events, read positions and plans."""
