"""Detects topics that Kafka has truncated or recreated under a running worker, and stalled partitions.

It runs every few seconds, because aiokafka reads on from an offset whatever has become of the log.
"""

import logging
import time
from collections import Counter
from collections.abc import Collection, Mapping

from ..topics import INPUTS, ITINERARIES
from . import metrics
from .faults import RestartRequired
from .ingest.ingester import Ingester
from .ingest.resuming import report_expired
from .parts import Parts
from .store.checkpoints import Checkpoint, LogEpoch, LogPosition, Partition
from .store.plan_store import Shard

log = logging.getLogger(__name__)

_STALLED_AFTER = 30.0  # seconds in which records wait and none is taken


class LogAudit:
    """Compares Kafka's logs with what this worker has read and published."""

    def __init__(self, parts: Parts, ingester: Ingester) -> None:
        self._parts, self._ingester, self._logs = parts, ingester, parts.logs
        self._inputs = {parts.connection.topic(name) for name in INPUTS}
        self._waiting: dict[Partition, tuple[int, float]] = {}  # the position, and since when
        self._unexplained: dict[Shard, tuple[int, int]] = {}  # the position and the end, at the last check

    def forget_waits(self) -> None:
        """Resets the stall timers: nothing moves in an outage, and that is not a stall."""
        self._waiting.clear()

    async def check(self, shards: Collection[Shard]) -> None:
        """Runs all the checks. Raises RestartRequired if only a restart can recover."""
        # Taken before the epochs, so that all of it was read in those epochs or earlier.
        checkpoints, published = dict(self._ingester.checkpoints), {shard: shard.position for shard in shards}
        epochs = await self._logs.epochs()
        self._check_topics(epochs)
        await self._check_inputs(checkpoints, epochs)
        await self._check_itineraries(published)

    def _check_topics(self, epochs: Mapping[Partition, LogEpoch]) -> None:
        for at, epoch in self._parts.epochs.items():
            if at not in epochs or epochs[at].topic_id != epoch.topic_id:
                raise RestartRequired(f"the topic {at[0]} has been deleted or made again")
        for topic, _ in epochs.keys() - self._parts.epochs.keys():
            if topic in self._inputs:
                raise RestartRequired(f"the topic {topic} has new partitions")

    async def _check_inputs(
        self, checkpoints: dict[Partition, Checkpoint], epochs: dict[Partition, LogEpoch]
    ) -> None:
        ends = await self._logs.ends_from({at: it.reached.offset for at, it in checkpoints.items()})
        if any(ends[at] < checkpoint.reached.offset for at, checkpoint in checkpoints.items()):
            raise RestartRequired("Kafka has lost records")
        new_leaders = {at for at, checkpoint in checkpoints.items() if checkpoint.epoch != epochs[at]}
        # A broker without epochs does not say when it has lost records, so it is asked whenever a log grows.
        grown = {
            at
            for at, it in checkpoints.items()
            if epochs[at].leader_epoch < 0 and ends[at] > it.checked.offset
        }
        unverified = {at: checkpoints[at].checked for at in new_leaders | grown}
        if await self._logs.intact(unverified) != unverified.keys():
            raise RestartRequired("Kafka has lost records")
        for at in new_leaders:
            async for page in self._logs.read(
                at, checkpoints[at].checked.offset, checkpoints[at].reached.offset
            ):
                await self._ingester.take_again(page)
        for at, checkpoint in checkpoints.items():
            self._ingester.amend(at, checkpoint, checked=checkpoint.reached, epoch=epochs[at])
        await self._check_progress(checkpoints, ends)

    async def _check_progress(
        self, checkpoints: dict[Partition, Checkpoint], ends: dict[Partition, int]
    ) -> None:
        behind = {at: it.reached for at, it in checkpoints.items() if ends[at] > it.reached.offset}
        gaps = self._ingester.take_gaps()
        beginnings, now = await self._logs.beginnings({*behind, *gaps}), time.monotonic()
        for at, (first, end) in gaps.items():
            if beginnings[at] > first:
                report_expired(at, first, min(end, beginnings[at]))
        still = {
            at for at, (offset, _) in self._waiting.items() if at in behind and offset == behind[at].offset
        }
        spans = {at: (max(behind[at].offset, beginnings[at]), ends[at]) for at in still}
        for at in still - (await self._logs.first_records(spans)).keys():
            # What is left is aborted records and markers, or has expired: no record will move the position.
            position = behind.pop(at)
            if (
                self._ingester.skip_offsets(at, position, LogPosition(ends[at], *position[1:]))
                and beginnings[at] > position.offset
            ):
                report_expired(at, position.offset, beginnings[at])
        self._waiting = {
            at: self._waiting[at] if at in still else (it.offset, now) for at, it in behind.items()
        }
        lag: Counter[str] = Counter()
        for at, position in behind.items():
            lag[at[0]] += ends[at] - max(position.offset, beginnings[at])
        for topic in self._inputs:
            metrics.LAG.labels(topic).set(lag[topic])
        if any(now - since > _STALLED_AFTER for _, since in self._waiting.values()):
            raise RestartRequired("records wait in Kafka, and none arrives")

    async def _check_itineraries(self, published: Mapping[Shard, int]) -> None:
        """Publishes a tour's latest revision again if a former owner's older one followed it."""
        topic = self._parts.connection.topic(ITINERARIES)
        ends = await self._logs.ends_from({(topic, shard.number): at for shard, at in published.items()})
        earlier, self._unexplained = self._unexplained, {}
        for shard, position in published.items():
            span = position, ends[topic, shard.number]
            if span[1] < position:
                raise RestartRequired("Kafka has lost itineraries")
            if span[1] > position == shard.position:  # or they are this worker's own, on their way
                self._unexplained[shard] = span
                if earlier.get(shard) == span:
                    shard.note_published(span[1], span[1])
            while shard.strays:
                async for page in self._logs.read((topic, shard.number), *shard.strays[0]):
                    await shard.publish_again([it.key.decode(errors="replace") for it in page if it.key])
                del shard.strays[0]
