"""Streams a tour's itineraries as server-sent events."""

import asyncio
import random
from contextlib import suppress

from aiohttp import web

from ....models.itinerary import itinerary_key
from ..responses import Refusal
from ..state.subscribers import TOMBSTONE, revision_of
from .route import TOUR, ApiCall, Route

_HEADERS = {"Content-Type": "text/event-stream", "X-Accel-Buffering": "no"}  # nginx must not hold events back


async def follow_tour(call: ApiCall) -> web.StreamResponse:
    """Follow a tour by server-sent events.

    Each event's `data` is a whole itinerary and its `id` the revision. The latest comes first, unless
    `Last-Event-ID` or `after` names it. The tour need not exist yet. Once it is erased, an event of
    the type `erased` comes, with `{}` as its data. The stream ends when its link expires or is revoked.
    """
    seen = _resume_point(call.request)
    response = web.StreamResponse(headers=_HEADERS)
    # Following begins before Redis is read, so that no revision falls between the two.
    with call.subscribers.subscribe(itinerary_key(call.region, call.tour).encode()) as subscriber:
        itinerary, stored = await call.backend.itinerary(call.region, call.tour), True
        await response.prepare(call.request)
        message = b"retry: 2000\n\n"
        while not (subscriber.closed or call.auth.why_invalid(call.grant)):
            revision = revision_of(itinerary)
            if itinerary == TOMBSTONE or (stored and itinerary is None and seen and await _is_gone(call)):
                # An `id` of 0 is what a browser resumes from.
                message, seen = message + b"event: erased\nid: 0\ndata: {}\n\n", 0
            # Kafka repeats itself. Redis does not: a lower revision there means that the tour began anew.
            if itinerary and revision and (revision > seen or (stored and revision != seen)):
                message += b"id: %d\ndata: %b\n\n" % (revision, itinerary)
                seen = revision
            subscriber.seen = seen
            if message and not await _write(call, response, message):
                break
            itinerary, stored, message = None, False, b""  # thousands of streams wait, so each holds nothing
            # Streams that were opened together, as after a restart, drift apart.
            itinerary = await subscriber.take(call.settings.heartbeat_seconds * random.uniform(0.5, 1))
            if itinerary is None and not subscriber.closed:
                message = b":\n\n"  # keeps proxies from hanging up
                if subscriber.must_reread:
                    subscriber.must_reread = False
                    with suppress(Refusal):
                        itinerary, stored = await call.backend.itinerary(call.region, call.tour), True
    return response


async def _is_gone(call: ApiCall) -> bool:
    """Says whether the tour was erased, and is not merely waiting for Redis to be rebuilt.

    A Redis that has lost everything lacks the region too, or has the tour's wishes again.
    """
    with suppress(Refusal):
        return await call.backend.has_region(call.region) and not await call.backend.tour(
            call.region, call.tour
        )
    return False


async def _write(call: ApiCall, response: web.StreamResponse, message: bytes) -> bool:
    try:
        async with asyncio.timeout(call.settings.client_timeout_seconds):
            await response.write(message)
    except (TimeoutError, ConnectionError):
        if call.request.transport:
            call.request.transport.abort()  # closing would wait for the reader too
        return False
    return True


def _resume_point(request: web.Request) -> int:
    given = request.headers.get("Last-Event-ID") or request.query.get("after") or "0"
    if not (given.isascii() and given.isdigit() and len(given) < 20):
        raise Refusal(400, "Last-Event-ID or after: expected a revision, which is a whole number")
    return int(given)


_RESUME = {"description": "The last revision that you hold.", "schema": {"type": "integer", "minimum": 0}}
ROUTES = [
    Route(
        "GET",
        f"{TOUR}/stream",
        "tour",
        follow_tour,
        {200: ["text/event-stream"]},
        parameters=[
            {"name": "Last-Event-ID", "in": "header", **_RESUME},
            {"name": "after", "in": "query", **_RESUME},
        ],
    )
]
