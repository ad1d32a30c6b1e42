"""Turns the data of live services into events.

Each service's module only translates; `fetching` and `polling` do the I/O.
"""
