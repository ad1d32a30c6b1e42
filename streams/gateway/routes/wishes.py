"""Reads a body that holds a tour's wishes, without the fields that the gateway sets."""

import msgspec

from ....models.errors import InvalidEvent
from ....models.events import decode_event
from ....models.events.visitor import TourEvent
from ...validation import validate_record
from ..responses import Refusal
from .bodies import read_body
from .route import ApiCall


async def read_wishes(
    call: ApiCall, tour: str, time: float, refused: frozenset[str] = frozenset()
) -> tuple[TourEvent, bytes]:
    """Returns the `tour` event and its record. `refused` are fields that the body must not have."""
    body = await read_body(call.request, call.settings.client_timeout_seconds)
    try:
        try:
            wishes = msgspec.json.decode(body, type=dict[str, msgspec.Raw])
        except (ValueError, RecursionError):
            decode_event(body)  # which words the fault as the topics do
            raise
        if given := wishes.keys() & {"specversion", *refused}:
            raise InvalidEvent(f"{min(given)}: not taken here; post a whole event to /events")
        record = msgspec.json.encode(
            {**wishes, "type": "tour", "region": call.region, "tour": tour, "time": time}
        )
        event = validate_record(record, await call.backend.learn_clock())
    except ValueError as fault:
        raise Refusal(422, str(fault)) from None
    assert isinstance(event, TourEvent)
    return event, record
