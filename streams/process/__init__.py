"""Holds what any server process needs: ports, signals, the log format, and being found by other commands."""
