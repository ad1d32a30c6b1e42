"""Decides where to read on from. Redis says, so what it has lost is read again, and Kafka has to agree."""

import logging
from collections.abc import Sequence
from contextlib import suppress

from ....models.errors import InvalidEvent
from ....models.events import decode_event
from .. import metrics
from ..parts import Parts
from ..store.checkpoints import Bookmark, Era, Partition, Place

log = logging.getLogger(__name__)

_LOOK_BACK = 20  # records by which a bare offset is judged


async def resume(parts: Parts, partitions: Sequence[Partition]) -> dict[Partition, Bookmark]:
    logs, stored = parts.logs, await parts.positions.read(partitions)
    eras, beginnings = await logs.eras(), await logs.beginnings(partitions)
    reached = await logs.standing({at: bookmark.reached for at, bookmark in stored.items()})
    doubtful = {
        at: it.checked for at, it in stored.items() if at not in reached or _may_differ(it, eras.get(at))
    }
    checked = await logs.standing(doubtful)
    places: dict[Partition, Place | None] = {}
    for at, bookmark in stored.items():
        if bookmark.era is None:
            places[at] = await _adopt(parts, at, bookmark.reached, beginnings[at]) if at in reached else None
        elif bookmark.era.topic_id != eras.get(at, Era()).topic_id:
            places[at] = None if bookmark.reached.offset else Place()
        elif at not in doubtful:
            places[at] = bookmark.reached
        else:  # a new leader may lack what the last one handed out after that
            places[at] = bookmark.checked if at in checked else None
    bookmarks = {}
    for at, place in places.items():
        if place is None or at not in reached:
            report_rewritten(at, place.offset if place else beginnings[at])
        place = place or Place()
        if place.offset < beginnings[at]:
            report_expired(at, place.offset, beginnings[at])
            place = Place(beginnings[at])
        bookmarks[at] = Bookmark(place, place, eras.get(at, Era()))
    return bookmarks


def _may_differ(bookmark: Bookmark, era: Era | None) -> bool:
    """Whether what was read after the last check may be of another log. Without epochs, nothing tells."""
    return era is None or bookmark.era != era or era.leader_epoch < 0


async def _adopt(parts: Parts, at: Partition, bare: Place, beginning: int) -> Place | None:
    """A bare offset holds if Redis has seen the records just before it."""
    first = max(beginning, bare.offset - _LOOK_BACK)
    records = [record async for page in parts.logs.read(at, first, bare.offset) for record in page]
    if not records:
        return bare
    events = []
    for record in records:
        with suppress(InvalidEvent):
            events.append(decode_event(record.value))
    return Place.after(records[-1]) if await parts.events.holds(events) else None


def report_rewritten(at: Partition, offset: int) -> None:
    log.warning(
        "Kafka has lost records of %s/%d, or its topic was made again: it is read again from offset %d. "
        "What had been stored stays; what had not is gone",
        *at,
        offset,
    )
    metrics.REWRITTEN.labels(at[0]).inc()


def report_expired(at: Partition, first: int, end: int) -> None:
    log.warning(
        "%d records of %s/%d are gone, past retention or deleted, and are not in Redis: offsets %d to %d",
        end - first,
        *at,
        first,
        end - 1,
    )
    metrics.LOST.labels(at[0]).inc(end - first)
