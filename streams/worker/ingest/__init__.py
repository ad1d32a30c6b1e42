"""Reads the input topics, and stores their events."""
