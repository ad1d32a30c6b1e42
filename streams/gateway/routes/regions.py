"""Serves the read-only routes for the session, regions, POIs, tours and itineraries."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

from aiohttp import web

from ....files.exports import EXPORTS
from ....models.events import encode_event
from ....models.events.visitor import TourEvent
from ....models.itinerary import Itinerary
from ..responses import Credit, Pois, Refusal, Region, Regions, Session, Tiles, Tours, json_response
from ..settings import OSM_TILES
from .route import REGION, TOUR, ApiCall, IntParameter, Route

MOST_TOURS = 500
_LIMIT = IntParameter("limit", 1, MOST_TOURS, f"The most to list; {MOST_TOURS}.")
_AFTER = {
    "name": "after",
    "in": "query",
    "description": "The last page's `next`.",
    "schema": {"type": "string"},
}
_OSM = Credit("Map © OpenStreetMap contributors", "https://www.openstreetmap.org/copyright")


async def get_session(call: ApiCall) -> web.Response:
    """What your token opens."""
    settings, tiles = call.settings, None
    if url := settings.tiles_url:
        own_credit = url != OSM_TILES and settings.tiles_credit
        tiles = Tiles(url, settings.tiles != "ask", Credit(own_credit, None) if own_credit else _OSM)
    return json_response(Session(call.grant.role, call.grant.region, call.grant.tour, tiles))


async def list_regions(call: ApiCall) -> web.Response:
    """The regions' ids."""
    return json_response(Regions(sorted(await call.backend.regions())))


async def get_region(call: ApiCall) -> web.Response:
    """A region's time and weather, and the credits that its feeds ask for."""
    outlook, now = await call.region_cache.read(call.region)
    region = Region(
        region=call.region,
        timezone=outlook.timezone,
        currency=outlook.currency,
        language=outlook.catalog.region.language,
        clock=await call.backend.learn_clock(),
        now=datetime.fromtimestamp(now, ZoneInfo(outlook.timezone)),
        version=outlook.version,
        weather=outlook.weather,
        lines=outlook.lines,
        streets=outlook.catalog.streets is not None,
        credits=outlook.credits,
    )
    return json_response(region)


async def list_pois(call: ApiCall) -> web.Response:
    """A region's POIs, each with its status, wait and chance now."""
    outlook, _ = await call.region_cache.read(call.region)
    if "gzip" not in call.request.headers.get("Accept-Encoding", ""):
        return json_response(outlook.pois)
    response = json_response(outlook.zipped_pois)
    response.headers["Content-Encoding"] = "gzip"
    return response


async def list_tours(call: ApiCall) -> web.Response:
    """The ids of a region's tours, in order, a page at a time."""
    limit, after, tours = _LIMIT.read(call) or MOST_TOURS, call.request.query.get("after", ""), []
    while len(tours) <= limit and (named := await call.backend.tours(call.region, MOST_TOURS + 1, after)):
        tours += await call.backend.wished(call.region, named)
        after = named[-1]
    more = len(tours) > limit
    return json_response(Tours(tours[:limit], more, tours[limit - 1] if more else None))


async def get_tour(call: ApiCall) -> web.Response:
    """A tour's wishes: the `tour` event that holds. Post a later one to change them."""
    tour = await call.backend.tour(call.region, call.tour)
    if tour is None or tour.wishes is None:
        raise Refusal(404, f"region {call.region!r} has no tour {call.tour!r}")
    return json_response(encode_event(tour.wishes))


async def get_itinerary(call: ApiCall) -> web.Response:
    """A tour's latest itinerary, exactly as it is published."""
    return json_response(await _latest(call))


async def export_itinerary(call: ApiCall) -> web.Response:
    """A tour's latest itinerary as GeoJSON, GPX or iCalendar."""
    ending = call.request.match_info["format"]
    if ending not in EXPORTS:
        raise Refusal(404, f"format: {ending[:60]!r} is not one of {', '.join(EXPORTS)}")
    write, media_type = EXPORTS[ending]
    name = re.sub(r"[^A-Za-z0-9]+", "-", f"retour {call.region} {call.tour}")[:80].rstrip("-")
    return web.Response(
        text=write(Itinerary.from_json(await _latest(call))),
        content_type=media_type,
        headers={"Content-Disposition": f'attachment; filename="{name}.{ending}"'},
    )


async def _latest(call: ApiCall) -> bytes:
    if (itinerary := await call.backend.itinerary(call.region, call.tour)) is None:
        raise Refusal(404, f"tour {call.tour!r} of region {call.region!r} has no itinerary")
    return itinerary


_FORMAT = {"name": "format", "in": "path", "required": True, "schema": {"enum": list(EXPORTS)}}
ROUTES = [
    Route("GET", "/session", "token", get_session, {200: Session}),
    Route("GET", "/regions", "operator", list_regions, {200: Regions}),
    Route("GET", REGION, "region", get_region, {200: Region}),
    Route("GET", f"{REGION}/pois", "region", list_pois, {200: Pois}),
    Route(
        "GET", f"{REGION}/tours", "operator", list_tours, {200: Tours}, parameters=[_LIMIT.parameter, _AFTER]
    ),
    Route("GET", TOUR, "tour", get_tour, {200: TourEvent}),
    Route("GET", f"{TOUR}/itinerary", "tour", get_itinerary, {200: Itinerary}),
    Route(
        "GET",
        TOUR + "/itinerary.{format}",
        "tour",
        export_itinerary,
        {200: [export.media_type for export in EXPORTS.values()]},
        parameters=[_FORMAT],
    ),
]
