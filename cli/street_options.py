"""`--streets` and `--gtfs`, and the events that they come to."""

import time
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..models.errors import InputError
from .terminal import progress, warn

if TYPE_CHECKING:
    from ..models.events import Event
    from ..streams.connection import Connection

StreetsFile = Annotated[
    Path | None,
    typer.Option("--streets", metavar="FILE", help="An OpenStreetMap extract. It needs retour[streets]."),
]
Timetables = Annotated[
    list[Path] | None,
    typer.Option("--gtfs", metavar="FILE", help="A GTFS timetable, zipped or a folder; repeatable."),
]

_MARGIN = 0.005  # degrees around a map, in which a place may still reach it


class BuiltCity:
    def __init__(self, streets: Path, feeds: list[Path]) -> None:
        from ..planner.streets.city.building import packed_city
        from ..planner.streets.city.city import unpack
        from ..planner.streets.city.geometry import UNITS_A_DEGREE

        with progress(also_in_pipe=True) as show:
            self.packed = packed_city(streets, feeds, show, warn)
        city = unpack(self.packed)
        self.path, self.feeds = streets, city.timetable.feeds if city.timetable else []
        degrees = city.footways.points / UNITS_A_DEGREE
        self._box = *(degrees.min(axis=0) - _MARGIN).tolist(), *(degrees.max(axis=0) + _MARGIN).tolist()
        self._served: set[str] = set()

    def covers(self, places: Iterable[Any]) -> bool:
        west, south, east, north = self._box
        return any(west <= place.lon <= east and south <= place.lat <= north for place in places)

    def events(self, region: str, stamp: float | None = None) -> list[dict[str, Any]]:
        from ..planner.streets.city.streets_events import streets_events

        self._served.add(region)
        return streets_events(self.packed, region, time.time() if stamp is None else stamp)

    def for_regions_of(self, events: "list[Event]") -> "list[Event]":
        """For each region that has a POI on the map."""
        from ..models.events import parse_event
        from ..models.events.regional import PoiEvent

        pois = [event for event in events if isinstance(event, PoiEvent)]
        regions = sorted({poi.region for poi in pois if self.covers([poi])})
        if pois and not regions:
            raise InputError(f"{self.path}: none of the places is on this map, which covers {self.extent}")
        return [parse_event(event) for region in regions for event in self.events(region)]

    def for_stored_regions(self, connection: "Connection") -> list[dict[str, Any]]:
        """Likewise for those that the workers hold, and that have not had them from here."""
        from ..streams.feeds.catalog import stored_places, stored_regions

        fresh = sorted(stored_regions(connection) - self._served)
        return [
            it for name in fresh if self.covers(stored_places(connection, name)) for it in self.events(name)
        ]

    @property
    def extent(self) -> str:
        west, south, east, north = self._box
        return f"{south:.2f},{west:.2f} to {north:.2f},{east:.2f}"


def build(streets: Path | None, feeds: list[Path] | None) -> BuiltCity | None:
    if feeds and not streets:
        raise InputError("--gtfs needs --streets, for the walks to and from its stops")
    return BuiltCity(streets, feeds or []) if streets else None
