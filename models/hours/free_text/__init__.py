"""Turns opening hours, as people write them, into the standard syntax."""

from .clocks import read_showtimes
from .parser import Reading, read_hours

__all__ = ["Reading", "read_hours", "read_showtimes"]
