"""The readings of one line of one POI, held in arrays: a month of them as events would fill a worker."""

from array import array
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

from msgspec.structs import replace

from ..events.regional import QueueEvent
from ..events.subjects import reading_slot, supersedes

_UNKNOWN = -1  # the slot of a reading that gives no wait


@dataclass(slots=True)
class QueueReadings:
    """The latest reading of each subject, in the order of their slots, which is not that of their times."""

    slots: "array[int]" = field(default_factory=lambda: array("h"))
    times: "array[float]" = field(default_factory=lambda: array("d"))
    waits: "array[float]" = field(default_factory=lambda: array("d"))
    credits: list[Mapping[str, Any] | None] = field(default_factory=list)  # a `meta` with an attribution

    def __len__(self) -> int:
        return len(self.slots)

    def copy(self) -> "QueueReadings":
        return QueueReadings(self.slots[:], self.times[:], self.waits[:], self.credits[:])

    def known(self) -> "tuple[array[float], array[float]]":
        """The times and waits of those that give a wait."""
        first = bisect_left(self.slots, 0)
        return self.times[first:], self.waits[first:]

    def latest(self) -> tuple[float, float | None]:
        """The time and wait of the last reading. Of two at one time, it is the one that gives a wait."""
        time, slot, wait = max(zip(self.times, self.slots, self.waits, strict=True))
        return time, None if slot == _UNKNOWN else wait

    def is_superseded_by(self, event: QueueEvent) -> bool:
        """Whether the event wins its subject."""
        slot, at, is_held = self._find(event)
        if not is_held:
            return True
        wait = None if slot == _UNKNOWN else self.waits[at]
        return supersedes(event, replace(event, time=self.times[at], wait_minutes=wait))

    def put(self, event: QueueEvent) -> None:
        """Keeps the event in place of any other of its subject."""
        slot, at, is_held = self._find(event)
        credit = event.meta if isinstance(event.meta, Mapping) and "attribution" in event.meta else None
        if credit is not None:  # a feed repeats it in every event, and one copy is enough
            credit = next((held for held in self.credits if held == credit), credit)
        if is_held:
            self.times[at], self.waits[at], self.credits[at] = event.time, event.wait_minutes or 0, credit
        else:
            self.slots.insert(at, slot)
            self.times.insert(at, event.time)
            self.waits.insert(at, event.wait_minutes or 0)
            self.credits.insert(at, credit)

    def drop_before(self, time: float) -> None:
        kept = [read_at >= time for read_at in self.times]
        self.slots = array("h", compress(self.slots, kept))
        self.times = array("d", compress(self.times, kept))
        self.waits = array("d", compress(self.waits, kept))
        self.credits = list(compress(self.credits, kept))

    def _find(self, event: QueueEvent) -> tuple[int, int, bool]:
        """The event's slot, its place in the arrays, and whether a reading has that slot already."""
        slot = _UNKNOWN if (known := reading_slot(event)) is None else known
        at = bisect_left(self.slots, slot)
        return slot, at, at < len(self.slots) and self.slots[at] == slot
