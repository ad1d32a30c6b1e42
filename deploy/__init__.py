"""The local all-in-one launcher, beside the container and cluster files."""
