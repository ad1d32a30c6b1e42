"""An itinerary in the formats that maps, navigators and calendars read: a file for each format."""

from collections.abc import Callable
from typing import NamedTuple

from ...models.itinerary import Itinerary
from .geojson import to_geojson
from .gpx import to_gpx
from .ics import to_icalendar


class Export(NamedTuple):
    write: Callable[[Itinerary], str]
    media_type: str


# By file extension.
EXPORTS = {
    "geojson": Export(to_geojson, "application/geo+json"),
    "gpx": Export(to_gpx, "application/gpx+xml"),
    "ics": Export(to_icalendar, "text/calendar"),
}
