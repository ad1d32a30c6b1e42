"""Defines a city's footways and timetables as plain arrays, and packs them for `streets` events."""

import zlib
from typing import Any

import msgspec
import numpy as np
from msgspec import Struct

from ....models.errors import InputError

Array = np.ndarray
Position = tuple[float, float]  # latitude, longitude

FORMAT = 1
NO_PICKUP, NO_DROP_OFF = 1, 2  # bits of `Timetable.call_rules`
FORBIDDEN = -1  # in place of a transfer's seconds
_MOST_UNPACKED = 1 << 30
_KINDS = ("|b1", "|i1", "<i4", "<i8", "<f8")


class Footways(Struct, frozen=True):
    """The walking graph. Edge e runs along `points[first_point[e] : first_point[e + 1]]`."""

    ends: Array  # (edges, 2)
    metres: Array
    first_point: Array
    points: Array  # (points, 2): longitude and latitude, in ten-millionths of a degree


class GtfsFeed(Struct, frozen=True):
    name: str  # that of its file
    timezone: str
    first_day: int  # of any service, as an ordinal
    last_day: int


class Timetable(Struct, frozen=True, kw_only=True):
    """The part of some GTFS feeds that lies on the map. Stops, trips and routes go by their index.

    A call is a row of stop_times.txt: a trip's times at one stop. A run is one departure of a trip.
    """

    feeds: list[GtfsFeed]

    stop_ids: list[str]
    stop_names: list[str]
    stop_points: Array  # (stops, 2): longitude and latitude
    transfers: Array  # (k, 3): from a stop, to a stop, the least seconds

    route_names: list[str]
    route_types: Array

    trip_ids: list[str]
    headsigns: list[str]
    trips: (
        Array  # (trips, 5): feed, route, service, shape or -1, the time of its first call on or off the map
    )
    runs: Array  # (runs, 3): trip, seconds to add to its times, whether only its headway is known

    first_call: Array  # (trips + 1,)
    call_stops: Array
    call_times: Array  # (calls, 2): arrival and departure, in seconds of the service day
    call_sequences: Array
    call_rules: Array

    calendar: Array  # (services, 3): first day, last day, a bit for each weekday
    exceptions: Array  # (k, 3): service, day, whether it runs

    first_shape_point: Array
    shape_points: Array  # as in `Footways`


class City(Struct, frozen=True):
    footways: Footways
    timetable: Timetable | None
    stop_links: Array  # (stops, 3): the nearest edge, how far along it from 0 to 1, the metres to it


def pack(city: City) -> bytes:
    return zlib.compress(msgspec.msgpack.encode((FORMAT, city), enc_hook=_packed_array), 4)


def unpack(packed: bytes) -> City:
    try:
        content = zlib.decompressobj().decompress(packed, _MOST_UNPACKED)
        version, body = msgspec.msgpack.decode(content, type=tuple[int, msgspec.Raw])
        if version != FORMAT:
            raise ValueError(f"they have format {version}, and this release reads {FORMAT}")
        return msgspec.msgpack.decode(body, type=City, dec_hook=_unpacked_array)
    except (zlib.error, ValueError, TypeError) as fault:
        raise InputError(f"the streets cannot be read: {fault}") from None


def _packed_array(array: Array) -> Any:
    """Byte by byte of significance, which packs to half the size."""
    planes = np.ascontiguousarray(array).reshape(-1, 1).view(np.uint8).T
    return array.dtype.str, array.shape, planes.tobytes()


def _unpacked_array(_: type, packed: Any) -> Array:
    kind, shape, content = packed
    if kind not in _KINDS:
        raise ValueError("an array is of an unknown kind")
    planes = np.frombuffer(content, np.uint8).reshape(np.dtype(kind).itemsize, -1)
    return planes.T.copy().view(kind).reshape(shape)
