"""Turns opening hours, as people write them, into the standard syntax."""

from .clocks import read_showtimes
from .parser import ParsedHours, read_hours

__all__ = ["ParsedHours", "read_hours", "read_showtimes"]
