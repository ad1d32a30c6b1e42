"""Tours on real streets. The search reads tables by the hour, and each leg that it picks is looked up."""
