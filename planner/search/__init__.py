"""The compiled search that the workers run."""
