"""The planner's private record of a tour: all that the next re-plan needs of the last revision.

Workers store it in Redis beside the itinerary. Fields are stored by position, so a new one goes last and has
a default, and any other change raises the Redis format.
"""

import msgspec
from msgspec import Struct

from ...models.terms import WishKind
from .plan import Plan

AT_RISK = 0.1  # a chance of ending on time below this is worth an alert


class Dropped(Struct, frozen=True, gc=False, array_like=True):
    """A visit that an earlier revision had."""

    poi: str
    earlier_visits: int
    is_unavailable: bool  # it was shut or rained off, and so has not lost its place to a better stop


class TourRecord(Struct, frozen=True, gc=False, array_like=True):
    revision: int
    plan: Plan
    on_time: float = 1.0
    language: str = "en"
    dropped: tuple[Dropped, ...] = ()
    shut: tuple[str, ...] = ()  # the POIs that were reported closed or down
    # The rest is what the visitor was told, for the next revision's words. No search reads it.
    reasons: dict[str, str] = {}  # by POI that was left out, where that was not for a trade-off
    unmet: tuple[tuple[WishKind, str, str], ...] = ()  # each wish, its subject and the message
    warnings: tuple[str, ...] = ()  # the messages about likely mistakes in the wishes
    earlier: tuple[int, int, bool] = (0, 0, False)  # the fields of the itinerary's `earlier`
    left_out: int = 0  # a checksum of the POIs that were left out
    unsure: tuple[str, ...] = ()  # the planned POIs whose hours came with a warning


_encoder = msgspec.msgpack.Encoder(enc_hook=lambda number: number.item())  # for numpy's numbers
pack_record = _encoder.encode
unpack_record = msgspec.msgpack.Decoder(TourRecord).decode
