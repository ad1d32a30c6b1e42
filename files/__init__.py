"""Reads and writes files: lists of places, event logs, benchmark instances and exports."""
