"""Defines a checkpoint: how far a partition has been read, with enough to detect a rewritten log.

Offsets come to mean other records when a topic is recreated, or when a broker loses the end of a log and then
takes new records.
"""

import hashlib
from typing import Any, NamedTuple

Partition = tuple[str, int]


class LogPosition(NamedTuple):
    """An offset in a partition, with the offset and fingerprint of the record before it, if known."""

    offset: int = 0
    last: int = -1
    fingerprint: str = ""

    @staticmethod
    def after(record: Any) -> "LogPosition":
        content = fingerprint(record.key, record.value, round((record.timestamp or 0) * 1000))
        return LogPosition(record.offset + 1, record.offset, content)


class LogEpoch(NamedTuple):
    """A topic's id and a leader's epoch, within which a log only grows. The defaults mean unknown."""

    topic_id: str = ""
    leader_epoch: int = -1


class Checkpoint(NamedTuple):
    """How far one partition has been stored, and how far that has been verified against Kafka."""

    reached: LogPosition  # the effects of all records before it are stored
    checked: LogPosition  # an earlier position, up to which all was read before `epoch` ended
    epoch: LogEpoch | None  # None for a bare offset, as format 1 has them

    def moved_to(self, position: LogPosition) -> "Checkpoint":
        # Where the broker names no epoch, only a record can show that its log is still the same.
        lacks_a_record = self.epoch == LogEpoch() and self.checked.last < 0
        return Checkpoint(position, position if lacks_a_record else self.checked, self.epoch)


def fingerprint(key: bytes | None, value: bytes | None, timestamp_ms: int = 0) -> str:
    content = b"%d %d %b%b" % (timestamp_ms, len(key or b""), key or b"", value or b"")
    return hashlib.blake2b(content, digest_size=8).hexdigest()
