"""Supports the server processes: ports, signals, the log format, and discovery by other commands."""
