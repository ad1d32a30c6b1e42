"""The process that plans previews. It ends with its input.

Each line of that gets an answer, before which a line says when the planning begins.
"""

import asyncio
import os
import pickle
import sys
from typing import cast

from msgspec.structs import replace

from ....models.errors import InputError
from ....models.events import decode_event
from ....models.events.visitor import TourEvent
from ....models.region.state import TourState
from ....planner.crowd.ledger import NO_ENTRY, entry_of, without
from ....planner.live.effort import Effort
from ....planner.tour.record import unpack_record
from ....planner.tour.wishes import resolve
from ....planner.tour_planner import Job, TourMemory, TourPlanner
from ...connection import Unreachable
from ...reader import StateReader
from .previewer import PLANNING

_SEARCH_SECONDS = 0.5


def _say(line: bytes) -> None:
    sys.stdout.buffer.write(line + b"\n")
    sys.stdout.buffer.flush()


async def _answer(planner: TourPlanner, reader: StateReader, wishes: TourEvent, is_stored: bool) -> bytes:
    stored = await reader.tour(wishes.region, wishes.tour) if is_stored else None
    if is_stored and not (stored and stored.state.wishes):
        return f"404 region {wishes.region!r} has no tour {wishes.tour!r}".encode()
    ledger = await reader.ledger(wishes.region)
    if (region := await reader.region(wishes.region)) is None:
        return f"404 region {wishes.region!r} has had no `region` event".encode()
    tour, packed = (stored.state, stored.migrated_record()) if stored else (TourState(wishes.tour), None)
    last = unpack_record(packed) if packed else None
    own = entry_of(last.plan, tour.wishes.party) if last and tour.wishes else NO_ENTRY
    tour.apply(replace(wishes, time=max(wishes.time, tour.wishes.time if tour.wishes else 0) + 1))
    snapshot = planner.snapshot(*region, ledger.crowd(region.now, planner.settings.forecast))
    if snapshot and snapshot.catalog.streets:
        _ = snapshot.catalog.streets.estimates  # loads a city, which may take longer than any plan
    _say(PLANNING)
    if snapshot and resolve(wishes, snapshot.catalog):
        job = Job(without(snapshot, own), tour, TourMemory(last.revision if last else 0, packed))
        itinerary = planner.replan(job, Effort(planner.settings.effort)).itinerary
        # Without a new one, these wishes change nothing.
        return b"200 " + (itinerary.to_json() if itinerary else (stored and stored.plan) or b"null")
    return b"422 start: the tour starts or ends at a POI that the region does not have"


async def _serve() -> None:
    connection, settings = pickle.loads(bytes.fromhex(sys.stdin.readline()))
    planner = TourPlanner(replace(settings, search_seconds=min(settings.search_seconds, _SEARCH_SECONDS)))
    planner.warm_up()
    reader = StateReader(connection)
    _say(b"ready")
    for line in sys.stdin:
        wishes = cast(TourEvent, decode_event(bytes.fromhex(line[2:])))
        try:
            _say(await _answer(planner, reader, wishes, line[0] == "1"))
        except (Unreachable, InputError):
            _say(b"503 Redis cannot be read; try again")
    await reader.close()


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(5)  # the gateway's streams go first
    asyncio.run(_serve())
