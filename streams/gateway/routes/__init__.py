"""Defines the HTTP routes, with a file for each group, and the helpers that read their requests."""
