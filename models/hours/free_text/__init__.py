"""Turns opening hours in free text, as people write them, into OpenStreetMap syntax.

`parser` is the entry point. Text passes through `tokenizer`, `phrases` and `pairing`, in that order.
"""

from .clocks import read_showtimes
from .parser import ParsedHours, read_hours

__all__ = ["ParsedHours", "read_hours", "read_showtimes"]
