"""Parses, validates and encodes events. Whatever `parse_event` returns is valid."""

import base64
import math
import re
from collections.abc import Mapping
from typing import Any

import msgspec

from ..errors import InvalidEvent
from ..times import Moment, instant, written_moment
from .error_messages import NESTED_TYPES, validation_message
from .limits import MAX_EVENT_BYTES
from .regional import (
    AvailabilityEvent,
    PoiEvent,
    QueueEvent,
    RegionEvent,
    TravelEvent,
    WeatherEvent,
)
from .streets import StreetsEvent, TripEvent
from .visitor import EraseEvent, ProgressEvent, TourEvent

RegionalEvent = (
    RegionEvent
    | PoiEvent
    | TravelEvent
    | AvailabilityEvent
    | QueueEvent
    | WeatherEvent
    | StreetsEvent
    | TripEvent
)
VisitorEvent = TourEvent | ProgressEvent | EraseEvent
Event = RegionalEvent | VisitorEvent

EVENT_TYPES: dict[str, type[Event]] = {
    "region": RegionEvent,
    "poi": PoiEvent,
    "travel": TravelEvent,
    "availability": AvailabilityEvent,
    "queue": QueueEvent,
    "weather": WeatherEvent,
    "streets": StreetsEvent,
    "trip": TripEvent,
    "tour": TourEvent,
    "progress": ProgressEvent,
    "erase": EraseEvent,
}
# The topic of each type, without the prefix.
TOPIC_OF_TYPE = {
    "region": "catalog",
    "poi": "catalog",
    "travel": "catalog",
    "availability": "availability",
    "queue": "queues",
    "weather": "weather",
    "streets": "catalog",
    "trip": "availability",
    "tour": "tours",
    "progress": "tours",
    "erase": "tours",
}

_IDS = frozenset(
    {"region", "poi", "tour", "origin", "trip_id", "must_visit", "exclude", "before", "one_of", "keep_order"}
)
# One of our names, whole, perhaps after a reversed domain and before a version.
_CLOUD_TYPE = re.compile(rf"(?:(.*)\.)?({'|'.join(EVENT_TYPES)})(?:\.v\d+)?")
_KEYED_BY_ID = frozenset({"scores", "minutes", "repeats", "hours"})
_COUNTS = frozenset({"party", "repeats", "parts", "part"})


def _encode_moment(value: Any) -> Any:
    if not isinstance(value, Moment):
        raise TypeError(f"{type(value).__name__} is not a JSON value")
    return value.to_json()


_encoder = msgspec.json.Encoder(enc_hook=_encode_moment, order="deterministic")


def encode_event(event: Event) -> bytes:
    """Encodes canonical JSON: equal events give equal bytes, and `decode_event` reads them back."""
    return _encoder.encode(event)


def decode_event(record: bytes | None, attributes: Mapping[str, str] | None = None) -> Event:
    """Decodes the event in a Kafka record or a line of a log. Raises InvalidEvent.

    `attributes` are those of a CloudEvent in binary mode, whose data the record is.
    """
    if not record or not record.strip():
        raise InvalidEvent("the record is empty")
    _check_size(record)
    fields = _decode_json(record)
    if attributes and "specversion" in attributes and not _is_envelope(fields):
        fields = _with_envelope(attributes, fields)
    return _convert(fields)


def parse_event(fields: Mapping[str, Any]) -> Event:
    """Converts a dict to an event. Raises InvalidEvent, naming the field and the cause."""
    event = _convert(fields)
    try:
        encoded = encode_event(event)
    except (TypeError, ValueError, OverflowError, RecursionError) as fault:
        raise InvalidEvent(f"the event cannot be written as JSON: {fault}") from None
    _check_size(encoded)
    return event


def type_name(event: Event) -> str:
    return str(event.__struct_config__.tag)


def _check_size(record: bytes) -> None:
    if len(record) > MAX_EVENT_BYTES:
        raise InvalidEvent(f"the event has {len(record):,} bytes; the limit is {MAX_EVENT_BYTES:,}")


def _decode_json(record: bytes) -> Any:
    try:
        return msgspec.json.decode(record.removeprefix(b"\xef\xbb\xbf"))
    except UnicodeError:
        raise InvalidEvent("the record is not JSON: it is not UTF-8 text") from None
    except RecursionError:
        raise InvalidEvent("the record is nested too deeply") from None
    except msgspec.DecodeError as fault:
        if found := re.search(rb'"(\w{1,60})"\s*:\s*(NaN|-?Infinity)', record):
            raise InvalidEvent(f"{found[1].decode()}: {found[2].decode()} is not a JSON number") from None
        raise InvalidEvent(f"the record is not JSON: {fault}") from None


def _convert(fields: Any) -> Event:
    if _is_envelope(fields):
        fields = _unwrap(fields)
    if not isinstance(fields, Mapping):
        raise InvalidEvent(f"an event is a JSON object, not {type(fields).__name__}")
    name = fields.get("type")
    if not isinstance(name, str) or name not in EVENT_TYPES:
        cause = "missing" if name is None else f"{str(name)[:60]!r} is unknown"
        raise InvalidEvent(f"type: {cause}; expected one of {', '.join(EVENT_TYPES)}")
    try:
        fields = _normalize(fields)
        if "time" in fields:
            fields["time"] = instant(fields["time"])
    except (TypeError, ValueError) as fault:
        raise InvalidEvent(f"time: {fault}") from None
    except RecursionError:
        raise InvalidEvent("the record is nested too deeply") from None
    try:
        return msgspec.convert(fields, EVENT_TYPES[name], dec_hook=lambda _, value: written_moment(value))
    except (msgspec.ValidationError, UnicodeError) as fault:
        raise InvalidEvent(validation_message(str(fault), fields, EVENT_TYPES[name])) from None


def _is_envelope(fields: Any) -> bool:
    return (
        isinstance(fields, Mapping)
        and "specversion" in fields
        and ("data" in fields or "data_base64" in fields)
    )


def _unwrap(envelope: Mapping[str, Any]) -> Any:
    """The payload of a structured CloudEvent."""
    data = envelope.get("data")
    if data is None:
        try:
            data = _decode_json(base64.b64decode(envelope.get("data_base64", "")))
        except (TypeError, ValueError) as fault:
            raise InvalidEvent(f"data_base64: {fault}") from None
    if isinstance(data, str):
        data = _decode_json(data.encode(errors="replace"))
    return _with_envelope(envelope, data)


def _with_envelope(envelope: Mapping[str, Any], data: Any) -> Any:
    """A CloudEvent's data, with the envelope's `type` and `time` where it has none of its own."""
    if not isinstance(data, Mapping):
        return data
    name = data.get("type") or _own_type(envelope.get("type"))
    return {"time": envelope.get("time"), **data, "type": name}


def _own_type(cloud_type: Any) -> Any:
    """Maps a CloudEvent's type to ours. An unknown one is kept, so that the error quotes it whole."""
    found = _CLOUD_TYPE.fullmatch(cloud_type[:1000]) if isinstance(cloud_type, str) else None
    if not found:
        return cloud_type
    # Another system's type may end in the same word, and an erasure cannot be taken back.
    if found[2] == "erase" and found[1] and "retour" not in found[1].split("."):
        raise InvalidEvent(f"type: {cloud_type[:60]!r} does not name `retour`, so it erases nothing")
    return found[2]


def _normalize(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Reads numbers as ids, 2.0 as a count, and null as a field left out."""
    normalized = {}
    for name, value in fields.items():
        if name in _COUNTS:
            value = _as_count(value)
        if name == "at" and "minutes" in fields and value is not None:  # a break's, and not a reservation's
            value = _as_id(value if isinstance(value, list | tuple) else [value])
        elif name in _IDS:
            value = _as_id(value)
        elif name in _KEYED_BY_ID and isinstance(value, Mapping):
            value = {_as_id(key): entry for key, entry in value.items()}
        elif name in NESTED_TYPES and isinstance(value, Mapping):
            value = _normalize(value)
        elif name in NESTED_TYPES and isinstance(value, list | tuple):
            value = [_normalize(entry) if isinstance(entry, Mapping) else entry for entry in value]
        elif name == "meta" and isinstance(value, float) and not math.isfinite(value):
            value = None  # as JSON writes it
        if value is not None or name == "wait_minutes":
            normalized[name] = value
    return normalized


def _as_count(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _as_count(entry) for key, entry in value.items()}
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _as_id(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return tuple(map(_as_id, value))
    if type(value) is int:
        return str(value)
    if type(value) is float and abs(value) < 1e16:
        return repr(value).removesuffix(".0")
    return value
