"""Serves the operator's console: a region's overview, and the impact of a closure."""

import asyncio
import math

from aiohttp import web

from ..responses import Impact, Overview, json_response
from .route import REGION, ApiCall, IntParameter, Route

_MINUTES = IntParameter(
    "minutes", 1, 100_000, "How long the closure would last. Without it, every plan counts."
)


async def get_overview(call: ApiCall) -> web.Response:
    """A region's live tours, feeds, holds and latest rejections.

    With very many tours their figures are some seconds old.
    """
    outlook, _ = await call.region_cache.read(call.region)
    count, (rejections, is_whole) = await asyncio.gather(
        call.plan_counter.of(call.region),
        call.backend.rejections.latest(call.region, await call.backend.regions()),
    )
    overview = Overview(
        statuses=dict(count.statuses),
        tours=count.tours,
        plans={poi: len(times) for poi, times in count.arrivals.items()},
        feeds=outlook.feeds,
        holds=outlook.holds,
        rejections=rejections,
        rejections_complete=is_whole,
    )
    return json_response(overview)


async def get_impact(call: ApiCall) -> web.Response:
    """How many live plans would be touched if this POI closed now."""
    minutes, poi = _MINUTES.read(call), call.request.match_info["poi"]
    _, now = await call.region_cache.read(call.region)
    count = await call.plan_counter.of(call.region)
    until = math.inf if minutes is None else now + minutes * 60
    plans = sum(time < until for time in count.arrivals.get(poi, ()))
    return json_response(Impact(plans, min(plans, count.next_stops[poi])))


_POI = {"name": "poi", "in": "path", "required": True, "schema": {"type": "string"}}
ROUTES = [
    Route("GET", f"{REGION}/overview", "operator", get_overview, {200: Overview}),
    Route(
        "GET",
        REGION + "/pois/{poi}/impact",
        "operator",
        get_impact,
        {200: Impact},
        parameters=[_POI, _MINUTES.parameter],
    ),
]
