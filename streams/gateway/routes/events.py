"""Serves the routes that post events, create tours and erase them."""

import asyncio
import secrets
import time
from collections import defaultdict
from urllib.parse import unquote

from aiohttp import web
from msgspec.structs import asdict

from ....models.errors import InvalidEvent
from ....models.events import Event, VisitorEvent, encode_event, parse_event
from ....models.events.limits import REGION_IS_FULL
from ....models.events.regional import PoiEvent
from ....models.times import MINUTE
from ...validation import validate_record
from ..access.auth import Grant
from ..responses import NewTour, Receipt, Refusal, RejectedEvent, json_response
from ..state.rejections import MOST_SHOWN
from .bodies import read_body, split_events
from .links import LIFETIME, link_of
from .route import REGION, TOUR, ApiCall, Route
from .wishes import read_wishes

# Under the event clock a visitor may stamp events a little ahead of the region's time, to order them.
VISITOR_LEAD = 5 * MINUTE


async def post_events(call: ApiCall) -> web.Response:
    """Post one event, an array of them, or JSON lines.

    The valid ones are stored even if others are rejected, and posting an event again changes nothing.
    `warnings` name those that are kept, but look like mistakes.
    A tour's link may post that tour's `tour`, `progress` and `erase` events only.
    """
    records = split_events(await read_body(call.request, call.settings.client_timeout_seconds))
    call.rate_limiter.charge(call.request, call.grant, len(records) // 10 + sum(map(len, records)) // 50_000)
    accepted: dict[int, tuple[Event, bytes]] = {}
    errors: dict[int, str] = {}
    clock, is_operator = await call.backend.learn_clock(), call.grant.role == "operator"
    envelope = _cloud_headers(call.request)
    for index, record in enumerate(records):
        try:
            event = validate_record(record, clock, envelope)
            if clock == "event" and is_operator:
                await call.backend.time_jumps.check(event)
            accepted[index] = event, encode_event(event) if envelope else record
        except InvalidEvent as fault:
            errors[index] = str(fault)
        if index % 100 == 99:
            await asyncio.sleep(0)  # a long batch lets the streams through
    if not is_operator:
        await _check_own(call, [event for event, _ in accepted.values()])
    errors |= dict.fromkeys(await _over_poi_limit(call, accepted), REGION_IS_FULL)
    kept = {index: entry for index, entry in accepted.items() if index not in errors}
    await call.backend.publish(list(kept.values()), moves_time=is_operator)
    rejected = [RejectedEvent(index, errors[index]) for index in sorted(errors)]
    for refused in rejected[:MOST_SHOWN] if is_operator else ():
        call.backend.rejections.note(refused.error, records[refused.index])
    warnings = await call.warner.about({index: event for index, (event, _) in kept.items()})
    receipt = Receipt(len(kept), rejected, rejected[0].error if rejected else None, warnings)
    return json_response(receipt, 422 if rejected else 202)


def _cloud_headers(request: web.Request) -> list[tuple[str, bytes]]:
    """Returns the headers of a CloudEvent in binary mode, under their Kafka names."""
    headers = ((name.lower(), value) for name, value in request.headers.items())
    return [
        (f"ce_{name[3:]}", unquote(value).encode(errors="replace"))
        for name, value in headers
        if name[:3] == "ce-"
    ]


async def _over_poi_limit(call: ApiCall, events: dict[int, tuple[Event, bytes]]) -> list[int]:
    """The indexes of the POIs that would take their regions past the limit."""
    by_region: dict[str, dict[int, str]] = defaultdict(dict)
    for index, (event, _) in events.items():
        if isinstance(event, PoiEvent):
            by_region[event.region][index] = event.poi
    indexes = []
    for region, pois in by_region.items():
        refused = await call.backend.poi_limit.over_limit(region, list(pois.values()))
        indexes += [index for index, poi in pois.items() if poi in refused]
    return indexes


async def _check_own(call: ApiCall, events: list[Event]) -> None:
    for event in events:
        call.grant.require("tour", event.region, event.tour if isinstance(event, VisitorEvent) else None)
    if events and call.backend.clock == "event":
        _, now = await call.region_cache.read(events[0].region)
        if (ahead := max(event.time for event in events) - now) > VISITOR_LEAD:
            raise Refusal(403, f"time: {ahead / MINUTE:,.0f} minutes ahead of the region's `now`")


async def create_tour(call: ApiCall) -> web.Response:
    """Create a tour, and get its link.

    The body is a `tour` event's `start`, hours and wishes. The gateway sets `type`, `region`, `tour` (a new
    id) and `time` (the region's).
    """
    _, now = await call.region_cache.read(call.region)
    grant = Grant(call.region, tour := f"tour-{secrets.token_hex(6)}")
    if seconds := LIFETIME.read(call):
        grant = call.auth.new_grant(call.region, tour, seconds)
    event, record = await read_wishes(call, tour, now, refused=frozenset({"tour"}))
    await call.backend.publish([(event, record)], moves_time=False)
    return json_response(
        NewTour(**asdict(link_of(call, grant)), warnings=await call.warner.about({0: event})), 201
    )


async def erase_tour(call: ApiCall) -> web.Response:
    """Erase a tour: its wishes, positions and plans.

    This sends an `erase` event, stamped no earlier than anything that is known of the tour.
    """
    now = time.time()
    if await call.backend.learn_clock() == "event":
        now = max((await call.backend.time_jumps.extent(call.region)).time, 1)
    now = max(now, await call.backend.latest_time(call.region, call.tour))
    try:
        event = parse_event({"type": "erase", "region": call.region, "tour": call.tour, "time": now})
    except InvalidEvent as fault:
        raise Refusal(422, str(fault)) from None
    await call.backend.publish([(event, encode_event(event))])
    return json_response(Receipt(1, []), 202)


ROUTES = [
    Route("POST", "/events", "token", post_events, {202: Receipt, 422: Receipt}, takes="Event"),
    Route(
        "POST", f"{REGION}/tours", "invited", create_tour, {201: NewTour}, "Wishes", [LIFETIME.parameter], 5
    ),
    Route("DELETE", TOUR, "tour", erase_tour, {202: Receipt}),
]
