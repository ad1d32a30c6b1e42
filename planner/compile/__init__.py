"""Compiles a tour's wishes into rows of options, and turns those into the search's `Problem`."""
