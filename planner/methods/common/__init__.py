"""Holds the route building and bookkeeping that the methods of several papers share."""
