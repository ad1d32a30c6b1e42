"""How far a partition has been read, in a form that can tell when its offsets come to mean other records.

They do when a topic is made again, or when a broker loses the end of a log and then takes new records.
"""

import hashlib
from typing import Any, NamedTuple

Partition = tuple[str, int]


class Place(NamedTuple):
    """A position in a partition, with the last record before it, if that is known."""

    offset: int = 0
    last: int = -1
    fingerprint: str = ""

    @staticmethod
    def after(record: Any) -> "Place":
        content = fingerprint(record.key, record.value, round((record.timestamp or 0) * 1000))
        return Place(record.offset + 1, record.offset, content)


class Era(NamedTuple):
    """Within one, a log only grows. A broker that does not say has the defaults."""

    topic_id: str = ""
    leader_epoch: int = -1


class Bookmark(NamedTuple):
    reached: Place  # the effects of all records before it are stored
    checked: Place  # an earlier place, up to which all was read before `era` ended
    era: Era | None  # None for a bare offset, as format 1 has them

    def moved_to(self, place: Place) -> "Bookmark":
        # Where the broker names no era, only a record can show that its log is still the same.
        lacks_a_witness = self.era == Era() and self.checked.last < 0
        return Bookmark(place, place if lacks_a_witness else self.checked, self.era)


def fingerprint(key: bytes | None, value: bytes | None, timestamp_ms: int = 0) -> str:
    content = b"%d %d %b%b" % (timestamp_ms, len(key or b""), key or b"", value or b"")
    return hashlib.blake2b(content, digest_size=8).hexdigest()
