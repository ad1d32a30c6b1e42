"""Reads and writes users' files: lists of places, event logs, queue archives, benchmarks and exports."""
