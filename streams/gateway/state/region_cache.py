"""Each region as it stands now, worked out once for all who ask."""

import asyncio
import gzip
import hashlib
import time
from collections.abc import Iterator, Mapping
from itertools import chain, islice
from typing import NamedTuple

import msgspec

from ....models.events import RegionalEvent
from ....models.region.catalog import Catalog
from ....models.region.forecast.settings import ForecastSettings
from ....models.region.snapshot import Instance
from ....models.region.state import RegionState
from ....models.times import MINUTE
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


class _Held:
    def __init__(self) -> None:
        self.lock = asyncio.Lock()  # the state must not change while a thread reads it
        self.basis: object = None
        self.outlook: Outlook | None = None
        self.ledger, self.ledger_due = StoredLedger({}, {}), 0.0


class Outlooks:
    """A cache of what Redis holds: losing it loses nothing."""

    def __init__(self, backend: Backend, settings: ForecastSettings) -> None:
        self._backend, self._settings = backend, settings
        self._held: dict[str, _Held] = {}

    async def read(self, region: str) -> tuple[Outlook, float]:
        """The region's outlook and its time. A caller who hangs up does not release the lock early."""
        return await asyncio.shield(self._read(region))

    async def _read(self, region: str) -> tuple[Outlook, float]:
        held = self._held.setdefault(region, _Held())
        async with held.lock:
            if time.monotonic() >= held.ledger_due:
                held.ledger = await self._backend.ledger(region)
                held.ledger_due = time.monotonic() + _LEDGER_KEPT
            if (stored := await self._backend.region(region)) is None:
                self._held.pop(region, None)
                raise Refusal(404, f"region {region!r} has had no `region` event")
            basis = stored.state, stored.state.version, stored.now // MINUTE, held.ledger
            if held.outlook is None or held.basis != basis:
                held.outlook = await asyncio.to_thread(_work_out, *stored, held.ledger, self._settings)
                held.basis = basis
        for name in [name for name, other in self._held.items() if not other.lock.locked()][:-MOST_REGIONS]:
            del self._held[name]
        return held.outlook, stored.now


def _work_out(state: RegionState, now: float, ledger: StoredLedger, settings: ForecastSettings) -> Outlook:
    instance = Instance(state, now, settings, ledger.crowd(now, settings))
    places = instance.outlook()
    pois = msgspec.json.encode(Pois(places))
    return Outlook(
        timezone=instance.region.timezone,
        currency=instance.region.currency,
        weather=WeatherNow(**measures) if (measures := instance.weather.measures_at(instance.now)) else None,
        catalog=instance.catalog,
        lines=sorted({it.line for shelf in state.lines.values() for it in shelf.values()})[:MOST_LINES],
        feeds=feeds_of(state, instance, {place.poi for place in places if place.status != "closed"}),
        holds=holds_of(state, instance),
        credits=list(islice(dict.fromkeys(_credits(state)), MOST_CREDITS)),
        pois=pois,
        zipped_pois=gzip.compress(pois, 6),
        version=hashlib.blake2b(pois, digest_size=8).hexdigest(),
    )


def _credits(state: RegionState) -> Iterator[Credit]:
    """Feeds put their provider's attribution into the `meta` of each event."""
    shelves = (*state.readings.values(), *state.statuses.values(), state.weather, *state.travel.values())
    events: Iterator[RegionalEvent] = chain.from_iterable(shelf.values() for shelf in (*shelves, state.pois))
    last = None
    if state.streets:
        yield Credit(OPENSTREETMAP["attribution"], OPENSTREETMAP["link"])
    for event in chain([state.region] if state.region else [], events):
        if event.meta == last or not isinstance(event.meta, Mapping):
            continue
        last = event.meta
        if isinstance(text := last.get("attribution"), str):
            yield Credit(text[:200], _web_address(last.get("link")))
            for field, label in FURTHER_LINKS.items():
                if link := _web_address(last.get(field)):
                    yield Credit(label, link)


def _web_address(link: object) -> str | None:
    """Anything else, such as `javascript:`, must not become a link on the page."""
    return link if isinstance(link, str) and link.startswith("http") and web_origin(link) else None
