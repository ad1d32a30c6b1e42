"""Defines what the reader of each format returns: entries whose values are still as the file had them."""

from dataclasses import dataclass, field
from typing import Any

from ...models.errors import InputError
from ...models.events.limits import MAX_POIS_PER_REGION

MOST_ENTRIES = 100_000


def check_count(entries: int) -> None:
    if entries > MOST_ENTRIES:
        raise InputError(
            f"it has more than the limit of {MOST_ENTRIES:,} entries, and a region holds "
            f"{MAX_POIS_PER_REGION:,} POIs; split the list"
        )


@dataclass
class RawEntry:
    """One row, feature or placemark, before its values are parsed."""

    where: str
    """How a person finds it in the file, such as `line 4`."""
    values: dict[str, Any] = field(default_factory=dict)
    """By column header or property name."""
    position: tuple[Any, Any] | None = None
    """Latitude and longitude, in formats that keep them apart from the values."""
    problem: str | None = None
    """Why it cannot be a place, if the reader can already tell."""


@dataclass
class RawList:
    """All the entries of one file."""

    format: str
    entries: list[RawEntry]
    headers: list[str] | None = None
    """The columns of a table. None where each entry has its own properties."""
    notes: list[str] = field(default_factory=list)

    def field_names(self) -> list[str]:
        return self.headers or list(dict.fromkeys(key for entry in self.entries for key in entry.values))
