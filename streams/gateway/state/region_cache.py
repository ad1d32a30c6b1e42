"""Caches what the routes tell of each region: its POIs, weather, feeds, holds and credits."""

import asyncio
import gzip
import hashlib
import time
from collections.abc import Iterator, Mapping
from itertools import chain, islice
from typing import NamedTuple
from weakref import WeakValueDictionary

import msgspec
from cachetools import LRUCache

from ....models.region.catalog import Catalog
from ....models.region.forecast.crowd import NOBODY
from ....models.region.forecast.settings import ForecastSettings
from ....models.region.frozen_state import FrozenState
from ....models.region.snapshot import RegionSnapshot
from ....models.times import MINUTE
from ....planner.streets.routing.loading import load_streets
from ...feeds.credits import FURTHER_LINKS, OPENSTREETMAP
from ...ledgers import StoredLedger
from ..responses import Credit, Feed, Hold, Pois, Refusal, WeatherNow
from ..settings import web_origin
from .backend import Backend
from .feed_status import feeds_of, holds_of

MOST_REGIONS = 32
MOST_CREDITS = 10
MOST_LINES = 10
_LEDGER_KEPT = 2.0  # seconds; the workers write it no more often


class Outlook(NamedTuple):
    timezone: str
    currency: str | None
    weather: WeatherNow | None
    catalog: Catalog
    lines: list[str]
    feeds: list[Feed]
    holds: list[Hold]
    credits: list[Credit]
    pois: bytes  # as JSON
    zipped_pois: bytes  # every phone asks for them each minute
    version: str  # of `pois`, and the same on every gateway


class _Cached(NamedTuple):
    outlook: Outlook
    basis: object  # what the outlook was made from
    ledger: StoredLedger
    ledger_due: float


class RegionCache:
    """A cache of what Redis holds: losing it loses nothing."""

    def __init__(self, backend: Backend, settings: ForecastSettings) -> None:
        self._backend, self._settings = backend, settings
        self._cached: LRUCache[str, _Cached] = LRUCache(MOST_REGIONS)
        # Those who ask for a region at the same time wait for one outlook.
        self._locks: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    async def read(self, region: str) -> tuple[Outlook, float]:
        """The region's outlook and its time. The work is kept even if the caller hangs up."""
        return await asyncio.shield(self._read(region))

    async def _read(self, region: str) -> tuple[Outlook, float]:
        async with self._locks.setdefault(region, asyncio.Lock()):
            last = self._cached.get(region)
            if last and time.monotonic() < last.ledger_due:
                ledger, ledger_due = last.ledger, last.ledger_due
            else:
                ledger, ledger_due = await self._backend.ledger(region), time.monotonic() + _LEDGER_KEPT
            stored = await self._backend.region(region)
            snapshot = stored and stored.state.snapshot(stored.now, self._settings, NOBODY, load_streets)
            if stored is None or snapshot is None:
                self._cached.pop(region, None)
                raise Refusal(404, f"region {region!r} has had no `region` event")
            basis = stored.state, snapshot.version, snapshot.now // MINUTE, ledger
            if last and last.basis == basis:
                outlook = last.outlook
            else:
                outlook = await asyncio.to_thread(_outlook, snapshot, ledger)
            self._cached[region] = _Cached(outlook, basis, ledger, ledger_due)
            return outlook, snapshot.now


def _outlook(snapshot: RegionSnapshot, ledger: StoredLedger) -> Outlook:
    state, places = snapshot.state, snapshot.among(ledger.crowd(snapshot.now, snapshot.settings)).outlook()
    pois = msgspec.json.encode(Pois(places))
    return Outlook(
        timezone=snapshot.region.timezone,
        currency=snapshot.region.currency,
        weather=WeatherNow(**measures) if (measures := snapshot.weather.measures_at(snapshot.now)) else None,
        catalog=snapshot.catalog,
        lines=sorted({line for _, line in state.lines})[:MOST_LINES],
        feeds=feeds_of(snapshot, {place.poi for place in places if place.status != "closed"}),
        holds=holds_of(snapshot),
        credits=list(islice(dict.fromkeys(_credits(state)), MOST_CREDITS)),
        pois=pois,
        zipped_pois=gzip.compress(pois, 6),
        version=hashlib.blake2b(pois, digest_size=8).hexdigest(),
    )


def _credits(state: FrozenState) -> Iterator[Credit]:
    """Feeds put their provider's attribution into the `meta` of each event."""
    tables = (*state.statuses.values(), state.weather, *state.travel.values(), state.pois)
    metas = chain(
        [state.region.meta],
        chain.from_iterable(readings.credits for readings in state.readings.values()),
        (event.meta for table in tables for event in table.values()),
    )
    last = None
    if state.streets is not None:
        yield Credit(OPENSTREETMAP["attribution"], OPENSTREETMAP["link"])
    for meta in metas:
        if meta == last or not isinstance(meta, Mapping):
            continue
        last = meta
        if isinstance(text := last.get("attribution"), str):
            yield Credit(text[:200], _web_address(last.get("link")))
            for field, label in FURTHER_LINKS.items():
                if link := _web_address(last.get(field)):
                    yield Credit(label, link)


def _web_address(link: object) -> str | None:
    """Anything else, such as `javascript:`, must not become a link on the page."""
    return link if isinstance(link, str) and link.startswith("http") and web_origin(link) else None
