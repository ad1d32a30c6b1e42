"""Warns a sender of events that are kept, but name something that nobody has heard of."""

import asyncio
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress

from cachetools import FIFOCache

from ....models.events import Event, VisitorEvent
from ....models.events.regional import PoiEvent, RegionEvent, TravelEvent
from ....models.events.visitor import ProgressEvent, TourEvent
from ....models.language.voice import voice_for
from ....models.region.wish_warnings import wish_warnings
from ..responses import EventWarning, Refusal
from .backend import Backend
from .region_cache import RegionCache

MOST_WARNINGS = 100
_MOST_REMEMBERED, _MOST_REGIONS, _MOST_TOURS_CHECKED = 50_000, 20, 50
_TIMEOUT = 1  # seconds; a post needs Kafka alone

Name = tuple[str, str, str]  # a region, a kind, and an id


class EventWarner:
    """It remembers what this gateway has let in, since a worker may not have stored that yet."""

    def __init__(self, backend: Backend, region_cache: RegionCache) -> None:
        self._backend, self._region_cache = backend, region_cache
        self._known: FIFOCache[Name, None] = FIFOCache(_MOST_REMEMBERED)
        self._last_poi: FIFOCache[str, str] = FIFOCache(_MOST_REMEMBERED)  # by region, the latest let in

    async def about(self, events: Mapping[int, Event]) -> list[EventWarning]:
        by_region: dict[str, dict[int, Event]] = defaultdict(dict)
        for index, event in events.items():
            by_region[event.region][index] = event
            if name := _introduced(event):
                self._known[name] = None
            if isinstance(event, PoiEvent):
                self._last_poi[event.region] = event.poi
        warnings: list[EventWarning] = []
        with suppress(Refusal, TimeoutError):
            async with asyncio.timeout(_TIMEOUT):
                for region, own in list(by_region.items())[:_MOST_REGIONS]:
                    warnings += await self._unknown_names(region, own)
                    warnings += await self._wish_warnings(region, own)
        return sorted(warnings, key=lambda warning: warning.index)[:MOST_WARNINGS]

    async def _unknown_names(self, region: str, events: Mapping[int, Event]) -> list[EventWarning]:
        unchecked = [
            (index, name) for index, it in events.items() for name in _named(it) if name not in self._known
        ]
        names = {name for _, name in unchecked}
        if (region, "region", region) in names and not await self._backend.has_region(region):
            return [_warning(index, name) for index, name in unchecked if name[1] == "region"][:MOST_WARNINGS]
        pois, tours = ({name for _, kind, name in names if kind == wanted} for wanted in ("poi", "tour"))
        lacking = {(region, "poi", poi) for poi in (await self._backend.absent_pois(region, pois))}
        lacking |= {(region, "tour", tour) for tour in tours - set(await self._backend.wished(region, tours))}
        for name in names - lacking:
            self._known[name] = None
        return [_warning(index, name) for index, name in unchecked if name in lacking][:MOST_WARNINGS]

    async def _wish_warnings(self, region: str, events: Mapping[int, Event]) -> list[EventWarning]:
        tours = [(index, it) for index, it in events.items() if isinstance(it, TourEvent)]
        if not tours or not await self._backend.has_region(region):
            return []
        catalog = (await self._region_cache.read(region))[0].catalog
        if region in self._last_poi and self._last_poi[region] not in catalog.index:
            return []  # the catalog is still on its way
        return [
            EventWarning(index, warning.code, warning.message)
            for index, tour in tours[:_MOST_TOURS_CHECKED]
            for warning in wish_warnings(tour, catalog, voice_for(tour.language or catalog.region.language))
        ]


def _introduced(event: Event) -> Name | None:
    match event:
        case RegionEvent():
            return event.region, "region", event.region
        case PoiEvent():
            return event.region, "poi", event.poi
        case TourEvent():
            return event.region, "tour", event.tour
    return None


def _named(event: Event) -> Iterator[Name]:
    yield event.region, "region", event.region
    if isinstance(event, ProgressEvent):
        yield event.region, "tour", event.tour
    if isinstance(event, TravelEvent):
        yield event.region, "poi", event.origin
    elif (isinstance(event, ProgressEvent) or not isinstance(event, VisitorEvent)) and (
        poi := getattr(event, "poi", None)
    ):
        yield event.region, "poi", poi


def _warning(index: int, name: Name) -> EventWarning:
    region, kind, own = name
    lack = f"region {region!r} has " + ("had no `region` event" if kind == "region" else f"no {kind} {own!r}")
    return EventWarning(
        index, f"unknown_{kind}", f"{kind}: {lack}; the event is kept, and counts once it has"
    )
