"""Loads the POIs that a feed's data is matched to, from Redis or from an event log."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress

from ...files.places import ListedPlace
from ...models.errors import InvalidEvent
from ...models.events import decode_event
from ...models.events.regional import PoiEvent
from ...models.region.state import RegionState
from ..connection import Connection


def stored_places(connection: Connection, region: str) -> list[ListedPlace]:
    from ..reader import StateReader

    async def read() -> list[ListedPlace]:
        reader = StateReader(connection)
        try:
            stored = await reader.region(region)
            return _places(stored.state) if stored else []
        finally:
            await reader.close()

    return asyncio.run(read())


def stored_regions(connection: Connection) -> set[str]:
    from ..reader import StateReader

    async def read() -> set[str]:
        reader = StateReader(connection)
        try:
            return set(await reader.regions())
        finally:
            await reader.close()

    return asyncio.run(read())


def logged_places(records: Iterable[bytes], region: str) -> list[ListedPlace]:
    state = RegionState(region)
    for record in records:
        with suppress(InvalidEvent):  # it never became a POI, and was reported when it was sent
            if isinstance(event := decode_event(record), PoiEvent) and event.region == region:
                state.apply(event)
    return _places(state)


def _places(state: RegionState) -> list[ListedPlace]:
    pois = (poi for _, poi in sorted(state.pois.items()) if not poi.removed)
    return [ListedPlace(poi.poi, poi.name, poi.lat, poi.lon, {"score": poi.score}) for poi in pois]
