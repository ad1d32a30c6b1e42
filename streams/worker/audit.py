"""Checks, every few seconds, that the topics are still the ones that this worker has read and written.

aiokafka reads on from an offset, whatever has become of the log.
"""

import logging
import time
from collections import Counter
from collections.abc import Collection, Mapping

from ..topics import INPUTS, ITINERARIES
from . import metrics
from .faults import StartOver
from .ingest.ingester import Intake
from .ingest.resuming import report_expired
from .parts import Parts
from .store.checkpoints import Bookmark, Era, Partition, Place
from .store.plan_store import Shard

log = logging.getLogger(__name__)

_STALLED_AFTER = 30.0  # seconds in which records wait and none is taken


class Audit:
    def __init__(self, parts: Parts, intake: Intake) -> None:
        self._parts, self._intake, self._logs = parts, intake, parts.logs
        self._inputs = {parts.connection.topic(name) for name in INPUTS}
        self._waiting: dict[Partition, tuple[int, float]] = {}  # the position, and since when
        self._unexplained: dict[Shard, tuple[int, int]] = {}  # the position and the end, at the last look

    def forget_waits(self) -> None:
        """Nothing moves in an outage, and that is no stall."""
        self._waiting.clear()

    async def check(self, shards: Collection[Shard]) -> None:
        """Raises StartOver where only a new start can put things right."""
        # Taken before the eras, so that all of it was read in those eras or earlier.
        bookmarks, published = dict(self._intake.bookmarks), {shard: shard.position for shard in shards}
        eras = await self._logs.eras()
        self._check_topics(eras)
        await self._check_inputs(bookmarks, eras)
        await self._check_itineraries(published)

    def _check_topics(self, eras: Mapping[Partition, Era]) -> None:
        for at, era in self._parts.eras.items():
            if at not in eras or eras[at].topic_id != era.topic_id:
                raise StartOver(f"the topic {at[0]} has been deleted or made again")
        for topic, _ in eras.keys() - self._parts.eras.keys():
            if topic in self._inputs:
                raise StartOver(f"the topic {topic} has new partitions")

    async def _check_inputs(self, bookmarks: dict[Partition, Bookmark], eras: dict[Partition, Era]) -> None:
        ends = await self._logs.ends_from({at: it.reached.offset for at, it in bookmarks.items()})
        if any(ends[at] < bookmark.reached.offset for at, bookmark in bookmarks.items()):
            raise StartOver("Kafka has lost records")
        new_leaders = {at for at, bookmark in bookmarks.items() if bookmark.era != eras[at]}
        # A broker without epochs does not say when it has lost records, so it is asked whenever a log grows.
        grown = {
            at for at, it in bookmarks.items() if eras[at].leader_epoch < 0 and ends[at] > it.checked.offset
        }
        doubtful = {at: bookmarks[at].checked for at in new_leaders | grown}
        if await self._logs.standing(doubtful) != doubtful.keys():
            raise StartOver("Kafka has lost records")
        for at in new_leaders:
            async for page in self._logs.read(at, bookmarks[at].checked.offset, bookmarks[at].reached.offset):
                await self._intake.take_again(page)
        for at, bookmark in bookmarks.items():
            self._intake.amend(at, bookmark, checked=bookmark.reached, era=eras[at])
        await self._check_progress(bookmarks, ends)

    async def _check_progress(self, bookmarks: dict[Partition, Bookmark], ends: dict[Partition, int]) -> None:
        behind = {at: it.reached for at, it in bookmarks.items() if ends[at] > it.reached.offset}
        jumps = self._intake.take_jumps()
        beginnings, now = await self._logs.beginnings({*behind, *jumps}), time.monotonic()
        for at, (first, end) in jumps.items():
            if beginnings[at] > first:
                report_expired(at, first, min(end, beginnings[at]))
        still = {
            at for at, (offset, _) in self._waiting.items() if at in behind and offset == behind[at].offset
        }
        spans = {at: (max(behind[at].offset, beginnings[at]), ends[at]) for at in still}
        for at in still - (await self._logs.firsts(spans)).keys():
            # What is left is aborted records and markers, or has expired: no record will move the position.
            place = behind.pop(at)
            if (
                self._intake.pass_over(at, place, Place(ends[at], *place[1:]))
                and beginnings[at] > place.offset
            ):
                report_expired(at, place.offset, beginnings[at])
        self._waiting = {
            at: self._waiting[at] if at in still else (it.offset, now) for at, it in behind.items()
        }
        lag: Counter[str] = Counter()
        for at, place in behind.items():
            lag[at[0]] += ends[at] - max(place.offset, beginnings[at])
        for topic in self._inputs:
            metrics.LAG.labels(topic).set(lag[topic])
        if any(now - since > _STALLED_AFTER for _, since in self._waiting.values()):
            raise StartOver("records wait in Kafka, and none arrives")

    async def _check_itineraries(self, published: Mapping[Shard, int]) -> None:
        """A former owner's late revision may lie behind the latest, which then has to follow it once more."""
        topic = self._parts.connection.topic(ITINERARIES)
        ends = await self._logs.ends_from({(topic, shard.number): at for shard, at in published.items()})
        earlier, self._unexplained = self._unexplained, {}
        for shard, position in published.items():
            span = position, ends[topic, shard.number]
            if span[1] < position:
                raise StartOver("Kafka has lost itineraries")
            if span[1] > position == shard.position:  # or they are this worker's own, on their way
                self._unexplained[shard] = span
                if earlier.get(shard) == span:
                    shard.note_published(span[1], span[1])
            while shard.strays:
                async for page in self._logs.read((topic, shard.number), *shard.strays[0]):
                    await shard.publish_again([it.key.decode(errors="replace") for it in page if it.key])
                del shard.strays[0]
