"""The routes that take events in, create tours and hand out links."""

import asyncio
import secrets

import msgspec
from aiohttp import web

from ...models.errors import InvalidEvent
from ...models.events import Event, VisitorEvent, decode_event
from ...models.times import MINUTE
from .access import Grant
from .answers import Link, Receipt, Refusal, RejectedEvent, answer
from .bodies import read_body, split_events
from .routing import REGION, TOUR, Call, Route

# Under the event clock the latest event sets the region's time, which a visitor must not move for everyone.
VISITOR_LEAD = 5 * MINUTE


async def post_events(call: Call) -> web.Response:
    """Post one event, an array of them, or JSON lines.

    The valid ones are stored even if others are rejected, and posting an event again changes nothing.
    A tour's link may post that tour's `tour` and `progress` events only.
    """
    records = split_events(await read_body(call.request, call.settings.patience_seconds))
    accepted: list[tuple[Event, bytes]] = []
    rejected: list[RejectedEvent] = []
    judge = await call.backend.judge_by()
    for index, record in enumerate(records):
        try:
            accepted.append((judge(record), record))
        except InvalidEvent as fault:
            rejected.append(RejectedEvent(index, str(fault)))
        if index % 100 == 99:
            await asyncio.sleep(0)  # a long batch lets the streams through
    if call.grant.role != "operator":
        await _check_own(call, [event for event, _ in accepted])
    await call.backend.publish(accepted)
    receipt = Receipt(len(accepted), rejected, rejected[0].error if rejected else None)
    return answer(receipt, 422 if rejected else 202)


async def _check_own(call: Call, events: list[Event]) -> None:
    for event in events:
        call.grant.require("tour", event.region, event.tour if isinstance(event, VisitorEvent) else None)
    if events and call.backend.clock == "event":
        _, now = await call.outlooks.read(events[0].region)
        if (ahead := max(event.time for event in events) - now) > VISITOR_LEAD:
            raise Refusal(403, f"time: {ahead / MINUTE:,.0f} minutes ahead of the region's `now`")


async def create_tour(call: Call) -> web.Response:
    """Create a tour, and get its link.

    The body is a `tour` event's `start`, hours and wishes. The gateway sets `type`, `region`, `tour` (a new
    id) and `time` (the region's).
    """
    body = await read_body(call.request, call.settings.patience_seconds)
    _, now = await call.outlooks.read(call.region)
    tour = f"tour-{secrets.token_hex(6)}"
    try:
        try:
            wishes = msgspec.json.decode(body, type=dict[str, msgspec.Raw])
        except (ValueError, RecursionError):
            decode_event(body)  # which words the fault as the topics do
            raise
        if given := wishes.keys() & {"tour", "specversion"}:
            raise InvalidEvent(f"{min(given)}: not taken here; post a whole event to /events")
        record = msgspec.json.encode(
            {**wishes, "type": "tour", "region": call.region, "tour": tour, "time": now}
        )
        event = (await call.backend.judge_by())(record)
    except ValueError as fault:
        raise Refusal(422, str(fault)) from None
    await call.backend.publish([(event, record)])
    return answer(_link(call, Grant(call.region, tour)), 201)


async def link_to_tour(call: Call) -> web.Response:
    """The link that opens this tour and no other."""
    return answer(_link(call, Grant(call.region, call.tour)))


async def invite(call: Call) -> web.Response:
    """The link that lets visitors create their own tours in this region."""
    return answer(_link(call, Grant(call.region)))


def _link(call: Call, grant: Grant) -> Link:
    page = call.settings.public_url or f"{call.request.scheme}://{call.request.host}"
    token = call.keys.sign(grant)
    return Link(call.region, grant.tour, token, f"{page.rstrip('/')}/#token={token}")


ROUTES = [
    Route("POST", "/events", "token", post_events, {202: Receipt, 422: Receipt}, takes="Event"),
    Route("POST", f"{REGION}/tours", "invited", create_tour, {201: Link}, takes="Wishes"),
    Route("GET", f"{TOUR}/link", "tour", link_to_tour, {200: Link}),
    Route("GET", f"{REGION}/invitation", "invited", invite, {200: Link}),
]
