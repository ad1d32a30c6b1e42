"""Turns GTFS-Realtime trip updates into `trip` events."""

from datetime import date
from importlib import import_module
from typing import Any

from .batch import FeedBatch, FeedError, stamp

_RESENT_AFTER = 12 * 3600  # an event is forgotten after two days

Key = tuple[str, str | None, str | None]  # a trip's id, date and start time


class TripTranslator:
    """Makes events for the trips that changed. One that a full feed omits is back on its timetable."""

    def __init__(self, region: str, feed: str | None) -> None:
        self._head = {"type": "trip", "region": region} | ({"feed": feed} if feed else {})
        self._known: dict[Key, tuple[float, dict[str, Any]]] = {}
        self._pending = self._known
        self._time = self._stamped = 0.0

    def translate(self, answer: bytes, now: float) -> FeedBatch:
        message, batch = _parsed(answer), FeedBatch()
        stamped = min(float(message.header.timestamp or now), now)
        if stamped < self._stamped:
            return FeedBatch(summary="The feed is older than the last one")
        self._stamped, self._time = stamped, max(stamped, self._time + 0.001)
        is_whole = message.header.incrementality == message.header.FULL_DATASET
        updates: dict[Key, dict[str, Any]] = {key: {} for key in self._known} if is_whole else {}
        unknown = 0
        for entity in message.entity:
            if entity.HasField("trip_update"):
                if key := _key(entity.trip_update.trip):
                    updates[key] = {} if entity.is_deleted else _trip_fields(entity.trip_update)
                else:
                    unknown += 1
        self._pending = self._known.copy()
        for key, fields in updates.items():
            sent_at, sent = self._known.get(key, (0, None))
            if fields != sent or now > sent_at + _RESENT_AFTER:
                names = dict(zip(("trip_id", "date", "start_time"), key, strict=True))
                event = self._head | {"time": stamp(self._time)} | names | fields
                batch.add(
                    {name: it for name, it in event.items() if it is not None}, f"the trip {key[0][:60]!r}"
                )
                self._pending[key] = now, fields
            if not fields:
                self._pending.pop(key, None)
        if unknown:
            batch.warnings.append(
                "trips that are not in the timetable, or have no valid id or date, are left out"
            )
        cancelled = sum("cancelled" in fields for fields in updates.values())
        batch.summary = f"{sum(map(bool, updates.values())):,} trips with news, {cancelled:,} cancelled"
        return batch

    def sent(self, _: FeedBatch) -> None:
        """Records that the last batch was delivered, so that its trips are not sent again."""
        self._known = self._pending


def _parsed(answer: bytes) -> Any:
    message = import_module("google.transit.gtfs_realtime_pb2").FeedMessage()
    try:
        message.ParseFromString(answer)
    except import_module("google.protobuf.message").DecodeError:
        message.Clear()
    if not message.header.gtfs_realtime_version:
        raise FeedError("the answer is not a GTFS-Realtime feed in its binary form")
    return message


def _kind(part: Any) -> str:
    return part.ScheduleRelationship.Name(part.schedule_relationship)


def _key(trip: Any) -> Key | None:
    is_text = all(isinstance(it, str) for it in (trip.trip_id, trip.start_date, trip.start_time))
    if not (is_text and trip.trip_id) or _kind(trip) in ("ADDED", "NEW", "DUPLICATED"):
        return None
    try:
        day = date.fromisoformat(trip.start_date).isoformat() if trip.start_date else None
    except ValueError:
        return None
    return trip.trip_id.strip(), day, trip.start_time or None


def _trip_fields(update: Any) -> dict[str, Any]:
    if _kind(update.trip) in ("CANCELED", "DELETED"):
        return {"cancelled": True}
    stops = [
        stop for stop in map(_stop, update.stop_time_update) if {"stop_sequence", "stop_id"} & stop.keys()
    ]
    return ({"delay_seconds": update.delay} if update.delay else {}) | ({"stops": stops} if stops else {})


def _stop(update: Any) -> dict[str, Any]:
    fields = {name: getattr(update, name) for name in ("stop_sequence", "stop_id") if update.HasField(name)}
    fields = {name: value for name, value in fields.items() if value != ""}
    if (kind := _kind(update)) in ("SKIPPED", "NO_DATA"):
        return fields | ({"skipped": True} if kind == "SKIPPED" else {})
    for name in ("arrival", "departure"):
        if (moment := getattr(update, name)).time > 0:
            fields[name] = moment.time
        if moment.HasField("delay"):
            fields[f"{name}_delay"] = moment.delay
    return fields
