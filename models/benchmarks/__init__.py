"""Readers of the standard benchmark files."""
