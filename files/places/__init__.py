"""Reads people's lists of places, and turns them into `poi` events.

`reading` is the entry point. A module for each format yields a `RawList`, and `building` makes places of it.
"""

from .geography import timezone_at
from .options import ReadOptions
from .place_list import ListedPlace, PlaceList, Remark
from .reading import parse_places, read_places

__all__ = ["ListedPlace", "PlaceList", "ReadOptions", "Remark", "parse_places", "read_places", "timezone_at"]
