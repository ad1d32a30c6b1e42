"""Turns live data services into events. A service's module only translates; `fetching` and `polling` do I/O."""
