"""Defines the result of reading a list: its places, skipped entries, warnings and notes."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...models.earth import Spot


@dataclass
class ListedPlace:
    """A place from a user's list, which becomes a `poi` event."""

    poi: str
    name: str | None
    lat: float
    lon: float
    details: dict[str, Any] = field(default_factory=dict)
    """Optional fields of its `poi` event."""
    where: str = ""
    is_duplicate: bool = False
    """OpenStreetMap has the same sight once more, and that one has the score."""

    @property
    def label(self) -> str:
        return f"{self.where} ({self.name})" if self.name else self.where

    @property
    def spot(self) -> Spot:
        return Spot(self.lat, self.lon)

    def event(self, region: str, time: str | float) -> dict[str, Any]:
        head = {"type": "poi", "region": region, "time": time, "poi": self.poi}
        name = {"name": self.name} if self.name else {}
        return head | name | {"lat": self.lat, "lon": self.lon} | self.details


class Remark(NamedTuple):
    """A message for the user about one entry, or about the whole file."""

    where: str
    """Empty if it is about the whole file."""
    text: str


@dataclass
class PlaceList:
    format: str
    places: list[ListedPlace] = field(default_factory=list)
    skipped: list[Remark] = field(default_factory=list)
    """Each entry that gave no place, and why."""
    warnings: list[Remark] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """How the file was understood."""
    readings: list[Remark] = field(default_factory=list)
    """What hours and showtimes were read as, where that is not what was written."""

    def events(self, region: str, time: str | float) -> list[dict[str, Any]]:
        return [place.event(region, time) for place in self.places]
