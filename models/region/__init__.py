"""A region: the store of its events, and snapshots of it with their catalog, travel times and forecast."""
