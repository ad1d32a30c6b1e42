"""Chooses the offset at which to resume each partition, by checking Redis's checkpoints against Kafka.

The checkpoints come from Redis, so whatever Redis has lost is read again.
"""

import logging
from collections.abc import Sequence
from contextlib import suppress

from ....models.errors import InvalidEvent
from ....models.events import decode_event
from .. import metrics
from ..parts import Parts
from ..store.checkpoints import Checkpoint, LogEpoch, LogPosition, Partition

log = logging.getLogger(__name__)

_LOOK_BACK = 20  # records by which a bare offset is judged


async def resume(parts: Parts, partitions: Sequence[Partition]) -> dict[Partition, Checkpoint]:
    """Returns the checkpoint to resume each partition from, and logs any records that are lost."""
    logs, stored = parts.logs, await parts.checkpoints.read(partitions)
    epochs, beginnings = await logs.epochs(), await logs.beginnings(partitions)
    reached = await logs.intact({at: checkpoint.reached for at, checkpoint in stored.items()})
    unverified = {
        at: it.checked for at, it in stored.items() if at not in reached or _may_differ(it, epochs.get(at))
    }
    checked = await logs.intact(unverified)
    positions: dict[Partition, LogPosition | None] = {}
    for at, checkpoint in stored.items():
        if checkpoint.epoch is None:
            positions[at] = (
                await _adopt(parts, at, checkpoint.reached, beginnings[at]) if at in reached else None
            )
        elif checkpoint.epoch.topic_id != epochs.get(at, LogEpoch()).topic_id:
            positions[at] = None if checkpoint.reached.offset else LogPosition()
        elif at not in unverified:
            positions[at] = checkpoint.reached
        else:  # a new leader may lack what the last one handed out after that
            positions[at] = checkpoint.checked if at in checked else None
    checkpoints = {}
    for at, position in positions.items():
        if position is None or at not in reached:
            report_rewritten(at, position.offset if position else beginnings[at])
        position = position or LogPosition()
        if position.offset < beginnings[at]:
            report_expired(at, position.offset, beginnings[at])
            position = LogPosition(beginnings[at])
        checkpoints[at] = Checkpoint(position, position, epochs.get(at, LogEpoch()))
    return checkpoints


def _may_differ(checkpoint: Checkpoint, epoch: LogEpoch | None) -> bool:
    """Whether what was read after the last check may be of another log. Without epochs, nothing tells."""
    return epoch is None or checkpoint.epoch != epoch or epoch.leader_epoch < 0


async def _adopt(parts: Parts, at: Partition, bare: LogPosition, beginning: int) -> LogPosition | None:
    """Accepts a format 1 offset if Redis has the events just before it, and otherwise returns None."""
    first = max(beginning, bare.offset - _LOOK_BACK)
    records = [record async for page in parts.logs.read(at, first, bare.offset) for record in page]
    if not records:
        return bare
    events = []
    for record in records:
        with suppress(InvalidEvent):
            events.append(decode_event(record.value))
    return LogPosition.after(records[-1]) if await parts.events.holds(events) else None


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
