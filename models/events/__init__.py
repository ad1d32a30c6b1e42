"""Defines the events: their types, validation and limits, and which event replaces which."""

from .codec import (
    EVENT_TYPES,
    TOPIC_OF_TYPE,
    Event,
    RegionalEvent,
    VisitorEvent,
    decode_event,
    encode_event,
    parse_event,
    type_name,
)

__all__ = [
    "EVENT_TYPES",
    "TOPIC_OF_TYPE",
    "Event",
    "RegionalEvent",
    "VisitorEvent",
    "decode_event",
    "encode_event",
    "parse_event",
    "type_name",
]
