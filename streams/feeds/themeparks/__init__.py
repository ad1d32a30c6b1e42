"""Feeds a whole live park from ThemeParks.wiki: its places, hours, showtimes, statuses and lines."""

from .park import ParkFeed
from .service import DEFAULT_URL, Service

__all__ = ["DEFAULT_URL", "ParkFeed", "Service"]
