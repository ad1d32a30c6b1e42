"""How the state lies in Redis. A change here, in the scripts or in models/events/subjects.py raises FORMAT.

P:settings             hash: format, shards, clock
P:regions              set of the regions that have had their `region` event
P:{ingest}:positions   hash: "topic/partition" -> the first offset whose effects are not all stored;
                       "topic/partition/marks" -> its Checkpoint; "copies:N" for each further copy
P:{ingest}:writer:W    count of worker W's writes, which shows a loss of data, and that W lives
P:{ingest:N}:...       in a cluster, a copy of those two on each other primary

P:{r:REGION}:events    hash: subject -> precedence + event
P:{r:REGION}:changes   sorted set: subject by version, so that a reader fetches only what is new
P:{r:REGION}:expiries  sorted set: subject by the region's time at which it is dropped
P:{r:REGION}:head      hash: born, version, time (of the latest event), horizon, received, pois
P:{r:REGION}:arrivals  hash: a worker's shards, as "0,3" -> their tours' people by POI and time; it expires
P:{r:REGION}:timings   hash: "slot/POI" -> a wait that a visitor timed; it expires

A shard is the tours of one partition of the itineraries topic. KEY is the key that they have there.

P:{s:N}:tour:KEY       hash: subject -> precedence + event; revision; plan (the itinerary); record (private);
                       erased (the latest erasure's precedence); buried (that of the last with a tombstone)
P:{s:N}:tours          sorted set of KEYs
P:{s:N}:changed        sorted set of the KEYs that the owner has yet to read, by when Kafka got the change
P:{s:N}:outbox         set of the KEYs whose plan may not have reached Kafka
P:{s:N}:head           hash: owner, writes, floor, position (in the itineraries topic) and
                       last (that position again, and the fingerprint of the record before it)
P:{s:N}:forgotten      Bloom filter of the KEYs that have expired, none with a revision above `floor`
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple, cast
from urllib.parse import unquote

import msgspec
from aiokafka.partitioner import murmur2

from ..models.events import Event, VisitorEvent, encode_event
from ..models.events.subjects import precedence
from ..models.itinerary import Itinerary
from ..models.region.state import TourState
from ..models.times import Moment
from ..planner.tour.record import pack_record
from .migrations import record_from

FORMAT = 3
Clock = Literal["wall", "event"]

_PRECEDENCE_DIGITS = 32
_NOT_EVENTS = frozenset({b"plan", b"record", b"revision", b"erased", b"buried"})
_decoder = msgspec.json.Decoder(Event, dec_hook=lambda _, value: Moment(value))


class RegionKeys(NamedTuple):
    head: str
    events: str
    changes: str
    expiries: str


class ShardKeys(NamedTuple):
    head: str
    tours: str
    changed: str
    outbox: str
    forgotten: str


class Keys:
    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self.settings = f"{prefix}:settings"
        self.regions = f"{prefix}:regions"
        self.positions = f"{prefix}:{{ingest}}:positions"

    def positions_copy(self, copy: int) -> str:
        return f"{self._ingest(copy)}:positions"

    def writer(self, worker: str, copy: int = 0) -> str:
        return f"{self._ingest(copy)}:writer:{worker}"

    def region(self, region: str) -> RegionKeys:
        return RegionKeys(*(f"{self._prefix}:{{r:{region}}}:{name}" for name in RegionKeys._fields))

    def arrivals(self, region: str) -> str:
        return f"{self._prefix}:{{r:{region}}}:arrivals"

    def timings(self, region: str) -> str:
        return f"{self._prefix}:{{r:{region}}}:timings"

    def shard(self, shard: int) -> ShardKeys:
        return ShardKeys(*(f"{self._prefix}:{{s:{shard}}}:{name}" for name in ShardKeys._fields))

    def tour(self, shard: int, key: str) -> str:
        return f"{self._prefix}:{{s:{shard}}}:tour:{key}"

    def _ingest(self, copy: int) -> str:
        return f"{self._prefix}:{{ingest:{copy}}}" if copy else f"{self._prefix}:{{ingest}}"


def shard_of(key: str, shards: int) -> int:
    """The partition that Kafka's default partitioner gives the key."""
    return (murmur2(key.encode()) & 0x7FFFFFFF) % shards


def split_key(key: str) -> tuple[str, str]:
    """The region and the tour of an `itinerary_key`."""
    region, _, tour = key.partition("/")
    return unquote(region), tour


def pack(event: Event) -> bytes:
    return precedence(event).encode() + encode_event(event)


def unpack(stored: bytes) -> Event:
    return _decoder.decode(stored[_PRECEDENCE_DIGITS:])


class StoredTour(NamedTuple):
    state: TourState  # its wishes and progress
    plan: bytes | None = None  # the latest itinerary
    record: bytes | None = None  # the planner's record of it
    erasure: bytes | None = None  # one that has no tombstone yet, so that the stored plan is void

    @property
    def itinerary(self) -> Itinerary | None:
        return Itinerary.from_json(self.plan) if self.plan else None

    @property
    def is_empty(self) -> bool:
        return not (self.state.wishes or self.state.reports or self.plan)

    def migrated_record(self) -> bytes | None:
        if self.record or (itinerary := self.itinerary) is None:
            return self.record
        return pack_record(record_from(itinerary, self.state.wishes))


def unpack_tour(tour: str, fields: Mapping[bytes, bytes]) -> StoredTour:
    state = TourState(tour)
    for name, stored in fields.items():
        if name not in _NOT_EVENTS:
            state.apply(cast(VisitorEvent, unpack(stored)))
    if (erasure := fields.get(b"erased")) != fields.get(b"buried"):
        return StoredTour(state, erasure=erasure)
    return StoredTour(state, fields.get(b"plan"), fields.get(b"record"))
