"""Keeps the partitions' checkpoints in Redis, and detects when Redis has lost a write.

A server applies, and replicates, its writes in order. So a count that is raised after the events is lost
if they are, and so are the checkpoints. The primaries of a cluster lose writes apart from one another: each
has a count and a copy of the checkpoints, and the earliest copy holds.
"""

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import msgspec

from ...database import Database, script
from ..faults import RestartRequired
from .checkpoints import Checkpoint, LogPosition, Partition

_WRITER_SECONDS = 86_400  # for which a worker's count of writes outlasts it
_COPIES = "copies"
_MOST_COPIES = 100_000  # tried for a primary's slots; there are 16,384


class CheckpointStore:
    def __init__(self, database: Database, token: str) -> None:
        self._database, self.token = database, token
        self._copies = [0]
        self._writes: Counter[int] = Counter()  # by copy

    async def write_counted(self, writes: Any, fields: Sequence[str | int | bytes] = ()) -> list[Any]:
        """Runs a pipeline and returns its replies. Raises RestartRequired if an earlier one was lost."""
        keys, copies = self._database.keys, list(self._copies)
        for copy in copies:
            own = keys.positions_copy(copy), keys.writer(self.token, copy)
            writes.eval(script("store_positions"), 2, *own, self._writes[copy] + 1, _WRITER_SECONDS, *fields)
        replies = await writes.execute()
        if not all(replies[-len(copies) :]):
            raise RestartRequired("Redis has lost data, which will be rebuilt from the topics")
        self._writes.update(copies)
        return replies[: -len(copies)]

    async def store(self, checkpoints: Mapping[Partition, Checkpoint]) -> None:
        fields: list[str | int | bytes] = []
        for partition, checkpoint in checkpoints.items():
            name = _field(partition)
            fields += name, checkpoint.reached.offset, f"{name}/marks", msgspec.json.encode(checkpoint)
        await self.write_counted(self._database.redis.pipeline(transaction=False), fields)

    async def read(self, partitions: Iterable[Partition]) -> dict[Partition, Checkpoint]:
        redis, keys = self._database.redis, self._database.keys
        first = await redis.hgetall(keys.positions)
        copies = [first, *[await redis.hgetall(keys.positions_copy(copy)) for copy in _further(first)]]
        return {
            partition: min(
                (_checkpoint(copy, partition) for copy in copies), key=lambda it: it.reached.offset
            )
            for partition in partitions
        }

    async def cover_primaries(self) -> None:
        """In a cluster, gives each primary a copy of the checkpoints, with the current values."""
        database, keys = self._database, self._database.keys
        if not database.is_cluster:
            return
        first = await database.redis.hgetall(keys.positions)
        copies = {0, *self._copies, *_further(first)}

        def primary_of(copy: int) -> str:
            return database.redis.get_node_from_key(keys.positions_copy(copy)).name

        bare = {node.name for node in database.redis.get_primaries()} - set(map(primary_of, copies))
        for copy in itertools.takewhile(lambda _: bare, range(_MOST_COPIES)):
            if (primary := primary_of(copy)) in bare:
                bare.remove(primary)
                copies.add(copy)
                fields = {name.decode(): value for name, value in first.items() if b"/" in name}
                await database.set_fields(keys.positions_copy(copy), **fields | {"copy": copy})
        if unlisted := copies - {0, *_further(first)}:
            await database.set_fields(keys.positions, **{f"{_COPIES}:{copy}": 1 for copy in unlisted})
        self._copies = sorted(copies)

    async def silent_for(self, token: str) -> float:
        """Returns the seconds since a worker last wrote, by Redis's clock."""
        left = await self._database.redis.pttl(self._database.keys.writer(token))
        return _WRITER_SECONDS - left / 1000


def _further(first: Mapping[bytes, bytes]) -> list[int]:
    """The numbers of the other copies, which the first one lists."""
    return [int(name.partition(b":")[2]) for name in first if name.startswith(f"{_COPIES}:".encode())]


def _checkpoint(stored: Mapping[bytes, bytes], partition: Partition) -> Checkpoint:
    name = _field(partition).encode()
    bare = LogPosition(int(stored.get(name, 0)))
    if marks := stored.get(name + b"/marks"):
        checkpoint = msgspec.json.decode(marks, type=Checkpoint)
        if checkpoint.reached.offset == bare.offset:  # or a worker of format 1 has moved on since
            return checkpoint
    return Checkpoint(bare, bare, None)


def _field(partition: Partition) -> str:
    return f"{partition[0]}/{partition[1]}"
