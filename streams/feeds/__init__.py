"""Producers for live sources. Each service's module only translates; `fetching` and `polling` do the I/O."""
