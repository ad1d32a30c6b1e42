"""Holds the search methods that a user can choose, in a folder for each paper. `registry.py` lists them."""
