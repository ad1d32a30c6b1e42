"""One shard of tours in Redis, as its owner sees it. A write of a former owner is refused."""

import hashlib
import secrets
from collections.abc import AsyncIterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from ....models.events.subjects import ERASURE_MEMORY
from ...database import Database, script
from ...layout import StoredTour, split_key, unpack_tour
from ..faults import Fenced
from .checkpoints import fingerprint
from .tour_updates import TourNews

_PAGE = 500
_CHANGES_AT_ONCE = 250  # of each shard, so that no turn is long
_FILTER_BITS = 1 << 20


class StoredPlan(NamedTuple):
    key: str
    revision: int
    json: bytes | None  # the itinerary; None for a tombstone
    record: bytes = b""  # the planner's, where the plan is to be stored


class Loaded(NamedTuple):
    key: str
    tour: StoredTour
    floor: int  # the revisions of a tour with no plan yet start above this


class Changes(NamedTuple):
    since: dict[str, float]  # the tours that have changed, and when Kafka got each one's change
    unpublished: list[str]
    has_more: bool


class Shard:
    """The methods that take `writes` add to that pipeline, so that all shards share a round trip."""

    def __init__(self, database: Database, number: int) -> None:
        self.number = number
        self.position = 0  # in its partition of the itineraries topic, after all that it knows of
        self.strays: list[tuple[int, int]] = []  # spans before that, of records that it did not publish
        self._database, self._redis, self._keys = database, database.redis, database.keys
        self._own = database.keys.shard(number)
        self._owner = secrets.token_hex(8)
        self._writes = 0

    async def claim(self) -> tuple[int, str | None]:
        """Becomes the owner. Gives how far Redis knows the itineraries topic, and the last fingerprint."""
        await self._database.set_fields(self._own.head, owner=self._owner, writes=0)
        position, last = await self._redis.hmget(self._own.head, "position", "last")
        marked_at, _, mark = (last or b"").partition(b" ")
        return int(position or 0), mark.decode() if marked_at == position else None

    async def rewind(self) -> None:
        await self._database.set_fields(self._own.head, position=0)

    async def pages(self) -> AsyncIterator[list[str]]:
        """The keys of all its tours."""
        after = "-"
        while page := await self._redis.zrangebylex(self._own.tours, after, "+", 0, _PAGE):
            yield [key.decode() for key in page]
            after = b"(" + page[-1]

    async def load(self, keys: Sequence[str]) -> list[Loaded]:
        reads = self._redis.pipeline(transaction=False)
        for key in keys:
            reads.hgetall(self._tour(key))
        found = list(zip(keys, await reads.execute(), strict=True))
        tours = {key: unpack_tour(split_key(key)[1], fields) for key, fields in found if fields}
        floors = await self._floors([key for key, tour in tours.items() if tour.plan is None])
        floors |= {
            key: int(fields[b"revision"])
            for key, fields in found
            if b"revision" in fields and b"plan" not in fields
        }
        return [Loaded(key, tour, floors.get(key, 0)) for key, tour in tours.items()]

    async def stored_plans(self, keys: Sequence[str]) -> list[StoredPlan]:
        reads = self._redis.pipeline(transaction=False)
        for key in keys:
            reads.hmget(self._tour(key), "revision", "plan")
        found = list(zip(keys, await reads.execute(), strict=True))
        if gone := [key for key, (revision, _) in found if not revision]:
            await self._redis.srem(self._own.outbox, *gone)
        return [StoredPlan(key, int(revision), plan) for key, (revision, plan) in found if revision]

    async def restore(self, plans: Sequence[StoredPlan]) -> None:
        keys = self._own.head, self._own.tours, self._own.outbox, *(self._tour(plan.key) for plan in plans)
        arguments = chain(*((key, revision, json or b"") for key, revision, json, _ in plans))
        writes = self._redis.pipeline(transaction=False)
        writes.eval(script("restore_plans"), len(keys), *keys, *arguments)
        await self._write_counted(writes)

    async def publish_again(self, keys: Sequence[str]) -> None:
        await self._redis.eval(script("publish_again"), 2, self._own.head, self._own.outbox, *keys)

    async def bury(self, erasures: Mapping[str, bytes]) -> list[StoredPlan]:
        """Deletes the tours' plans, and gives their tombstones. An empty erasure stands for an expiry."""
        if not erasures:
            return []
        writes = self._redis.pipeline(transaction=False)
        for key, erasure in erasures.items():
            keys = self._own.head, self._own.tours, self._own.outbox, self._tour(key)
            writes.eval(script("bury_plan"), 4, *keys, self._owner, key, erasure, int(ERASURE_MEMORY))
        if None in (revisions := await self._write_counted(writes)):
            raise Fenced("another worker has taken a shard over")
        return [
            StoredPlan(key, revision, None)
            for key, revision in zip(erasures, revisions, strict=True)
            if revision
        ]

    def note_published(self, first: int, end: int) -> None:
        if first < self.position:
            raise Fenced("Kafka has lost itineraries, and gives their offsets out again")
        if first > self.position:
            self.strays.append((self.position, first))
        self.position = end

    async def forget(self, keys: Sequence[str]) -> None:
        writes = self._redis.pipeline(transaction=False)
        for key in keys:
            writes.eval(script("forget_tour"), 6, *self._own, self._tour(key), self._owner, key, *_bits(key))
        await writes.execute()

    async def forget_bare(self, keys: Sequence[str]) -> None:
        """Forgets those of the tours that have a plan and no wishes."""
        reads = self._redis.pipeline(transaction=False)
        for key in keys:
            reads.hexists(self._tour(key), "wishes")
        await self.forget(
            [key for key, wishes in zip(keys, await reads.execute(), strict=True) if not wishes]
        )

    def ask_for_changes(self, writes: Any) -> None:
        """The reply goes to `read_changes`."""
        keys = self._own.head, self._own.changed, self._own.outbox
        writes.eval(script("take_changes"), 3, *keys, self._owner, self._writes, _CHANGES_AT_ONCE)

    def read_changes(self, reply: Any) -> Changes:
        if reply is None:
            raise Fenced("another worker has taken a shard over, or a write or its answer is lost")
        changed, outbox = reply
        self._writes += bool(changed)
        since = {key.decode(): float(at) for key, at in zip(changed[::2], changed[1::2], strict=True)}
        return Changes(since, [key.decode() for key in outbox], _CHANGES_AT_ONCE in (len(since), len(outbox)))

    def ask_for_news(self, reads: Any, keys: Sequence[str]) -> None:
        """The reply goes to `read_news`."""
        reads.eval(script("read_tours"), len(keys), *map(self._tour, keys))

    def read_news(self, keys: Sequence[str], reply: Sequence[bytes]) -> list[TourNews]:
        return [TourNews.read(key, text) for key, text in zip(keys, reply, strict=True)]

    def save(self, writes: Any, plans: Sequence[StoredPlan]) -> None:
        self._writes += 1
        keys = self._own.head, self._own.outbox, *(self._tour(plan.key) for plan in plans)
        writes.eval(script("save_plans"), len(keys), *keys, self._owner, self._writes, *chain(*plans))

    def confirm(self, writes: Any, plans: Sequence[StoredPlan]) -> None:
        """For plans that `note_published` has been told of."""
        last = fingerprint(plans[-1].key.encode(), plans[-1].json)
        arguments = self._owner, self._writes, self.position, last, *(plan.key for plan in plans)
        writes.eval(script("confirm_plans"), 2, self._own.head, self._own.outbox, *arguments)

    async def _write_counted(self, writes: Any) -> list[Any]:
        self._writes += 1
        writes.eval(script("count_write"), 1, self._own.head, self._owner, self._writes)
        *replies, is_counted = await writes.execute()
        if not is_counted:
            raise Fenced("another worker has taken a shard over, or a write is lost")
        return replies

    async def _floors(self, keys: Sequence[str]) -> dict[str, int]:
        if not keys or not (floor := await self._redis.hget(self._own.head, "floor")):
            return {}
        reads = self._redis.pipeline(transaction=False)
        for key in keys:
            reads.execute_command(
                "BITFIELD", self._own.forgotten, *chain(*(("GET", "u1", b) for b in _bits(key)))
            )
        return {key: int(floor) for key, bits in zip(keys, await reads.execute(), strict=True) if all(bits)}

    def _tour(self, key: str) -> str:
        return self._keys.tour(self.number, key)


def _bits(key: str) -> list[int]:
    digest = hashlib.blake2b(key.encode(), digest_size=12).digest()
    return [int.from_bytes(digest[i : i + 4]) % _FILTER_BITS for i in (0, 4, 8)]
