"""The HTTP routes, a file for each group, and the helpers that read their requests."""
