"""A copy in memory of one region's state in Redis."""

import time
from collections.abc import Sequence
from typing import Any, cast

from ..models.events import RegionalEvent
from ..models.region.state import RegionState
from ..models.times import HOUR
from .database import Database, script
from .layout import Clock, unpack

_PAGE = 500
_REGIONS_AT_ONCE = 50


class RegionMirror:
    def __init__(self, region: str) -> None:
        self.state = RegionState(region)
        self.received = 0.0  # when Kafka got the latest change
        self._latest_event = 0.0
        self._born: bytes | None = None
        self._version = b"0"
        self._tidied_at = 0.0

    def now(self, clock: Clock) -> float:
        return time.time() if clock == "wall" else self._latest_event

    async def refresh(self, database: Database, clock: Clock) -> None:
        await refresh_all([self], database, clock)

    def _take(self, reply: list[Any], clock: Clock) -> bool:
        """Says whether there is more to fetch."""
        born, latest, received, version, *events = reply
        if born != self._born and self._version != b"0":  # Redis has lost data
            self.state, self._version, self._tidied_at = RegionState(self.state.id), b"0", 0.0
            return True
        self._born, self._version, self._latest_event = born, version, float(latest or 0)
        self.received = float(received or 0)
        is_tidied = len(events) < _PAGE and self.now(clock) > self._tidied_at + HOUR
        for stored in events:
            self.state.apply(cast(RegionalEvent, unpack(stored)))
        if is_tidied:
            self._tidied_at = self.now(clock)
            self.state.forget(self._tidied_at)
        return len(events) >= _PAGE


async def refresh_all(mirrors: Sequence[RegionMirror], database: Database, clock: Clock) -> None:
    """Fetches what has changed, in one round trip unless there is much."""
    while mirrors:
        asked, reads = mirrors[:_REGIONS_AT_ONCE], database.redis.pipeline(transaction=False)
        for mirror in asked:
            keys = database.keys.region(mirror.state.id)[:3]
            reads.eval(script("read_region"), 3, *keys, mirror._version, _PAGE)
        replies = zip(asked, await reads.execute(), strict=True)
        mirrors = [*(it for it, reply in replies if it._take(reply, clock)), *mirrors[_REGIONS_AT_ONCE:]]
