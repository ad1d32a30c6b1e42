"""Reads and writes what the worker keeps in Redis: events, checkpoints and plans."""
