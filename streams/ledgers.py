"""Encodes and decodes the ledger in Redis: each worker's sums of arrivals, and visitors' timed waits."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import msgspec
import numpy as np

from ..models.region.forecast.crowd import Crowd, Sums, arrivals_from, origin_at
from ..models.region.forecast.settings import ForecastSettings
from ..models.region.forecast.timings import Timing, Timings
from ..models.times import DAY

SUMS_KEPT, TIMINGS_KEPT = int(DAY), int(90 * DAY)  # seconds after the last write
_sums_decoder, _timing_decoder = msgspec.msgpack.Decoder(dict[str, bytes]), msgspec.json.Decoder(Timing)


def field_of(shards: Collection[int]) -> bytes:
    """Names a worker's sums by its shards, so that whoever takes a shard over knows which to replace."""
    return ",".join(map(str, sorted(shards))).encode()


def overlaps(field: bytes, other: bytes) -> bool:
    """Says whether two fields have a shard in common."""
    return not set(field.split(b",")).isdisjoint(other.split(b","))


def pack_sums(sums: Sums) -> bytes:
    return msgspec.msgpack.encode({poi: table.astype("<i4").tobytes() for poi, table in sums.items()})


def unpack_sums(stored: bytes) -> Sums:
    return {
        poi: np.frombuffer(raw, "<i4").reshape(2, -1) for poi, raw in _sums_decoder.decode(stored).items()
    }


def pack_timings(timings: Iterable[Timing]) -> dict[str, bytes]:
    return {f"{timing.slot}/{timing.poi}": msgspec.json.encode(timing) for timing in timings}


def unpack_timings(stored: Mapping[bytes, bytes]) -> Iterable[Timing]:
    return map(_timing_decoder.decode, stored.values())


class StoredLedger(NamedTuple):
    """A region's ledger as Redis returns it, still encoded."""

    arrivals: Mapping[bytes, bytes]
    timings: Mapping[bytes, bytes]

    def crowd(self, now: float, settings: ForecastSettings) -> Crowd:
        timings, origin = Timings(settings.wait_ratio), origin_at(now)
        timings.add(unpack_timings(self.timings))
        return Crowd(
            origin, arrivals_from(map(unpack_sums, self.arrivals.values()), origin), *timings.ratios()
        )
