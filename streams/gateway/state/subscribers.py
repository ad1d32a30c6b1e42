"""Delivers each published itinerary to the open streams of its tour. A slow stream blocks no other."""

import asyncio
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import msgspec

from ..responses import Refusal
from ..settings import MAX_STREAMS_PER_TOUR

TOMBSTONE = b""  # in place of an itinerary: the tour has been erased, or has expired
BACKLOG = 8  # each itinerary is the whole plan, so a reader who falls behind can do without the older ones


class _Revision(msgspec.Struct):
    revision: int


def revision_of(itinerary: bytes | None) -> int | None:
    """Returns an itinerary's revision, or None for a foreign record or one that is not a single line.

    Someone else may have written to the topic, and a server-sent event's `data` must fit one line.
    """
    if itinerary and b"\n" not in itinerary and b"\r" not in itinerary:
        with suppress(ValueError):
            return msgspec.json.decode(itinerary, type=_Revision).revision
    return None


class Subscriber:
    """One open stream's queue of itineraries."""

    def __init__(self) -> None:
        self.closed = False
        self.seen = 0  # the revision that its reader holds
        self.must_reread = False  # Redis was found to have another revision
        self._backlog: deque[bytes] = deque(maxlen=BACKLOG)
        self._woken = asyncio.Event()

    def offer(self, itinerary: bytes) -> None:
        if itinerary == TOMBSTONE:
            self._backlog.clear()
        self._backlog.append(itinerary)
        self.wake()

    def wake(self) -> None:
        self._woken.set()

    async def take(self, timeout: float) -> bytes | None:
        """Returns the next itinerary, or None if the time ran out or it was woken without one."""
        if not self._backlog:
            with suppress(TimeoutError):
                async with asyncio.timeout(timeout):
                    await self._woken.wait()
        self._woken.clear()
        return self._backlog.popleft() if self._backlog else None


class Subscribers:
    """All open streams, by the Kafka key of their tour's itineraries."""

    def __init__(self) -> None:
        self._by_key: dict[bytes, set[Subscriber]] = {}

    @contextmanager
    def subscribe(self, key: bytes) -> Iterator[Subscriber]:
        group, subscriber = self._by_key.setdefault(key, set()), Subscriber()
        if len(group) >= MAX_STREAMS_PER_TOUR:
            raise Refusal(429, f"this tour already has {MAX_STREAMS_PER_TOUR} open streams")
        group.add(subscriber)
        try:
            yield subscriber
        finally:
            group.remove(subscriber)
            if not group:
                del self._by_key[key]

    def any(self) -> bool:
        return bool(self._by_key)

    def subscribed(self) -> list[bytes]:
        return list(self._by_key)

    def compare(self, key: bytes, stored: int) -> None:
        """Marks the subscribers whose revision differs from the one that Redis has stored.

        Each then reads Redis for itself, since the topic may have overtaken this reading.
        """
        for subscriber in self._by_key.get(key, ()):
            subscriber.must_reread = subscriber.seen != stored
            if stored > subscriber.seen:
                subscriber.wake()

    def deliver(self, key: bytes, itinerary: bytes) -> None:
        for subscriber in self._by_key.get(key, ()):
            subscriber.offer(itinerary)

    def close_all(self) -> None:
        for group in self._by_key.values():
            for subscriber in group:
                subscriber.closed = True
                subscriber.wake()
