"""Serves previews: the itinerary that some wishes would get, with nothing stored or published."""

from aiohttp import web

from ....models.events.visitor import TourEvent
from ....models.itinerary import Itinerary
from ....models.times import DAY
from ..responses import Refusal, json_response
from .route import REGION, TOUR, ApiCall, Route
from .wishes import read_wishes

MOST_DAYS = 7
MOST_DEMANDS = 100
_WEIGHT = 5  # against the rate limit


async def preview(call: ApiCall) -> web.Response:
    """The itinerary that these wishes would get. Nothing is stored or published.

    A preview spans up to 7 days, and has up to 100 must-visits, repeats, reservations and breaks.
    """
    return await _preview(call, "preview", is_stored=False)


async def preview_change(call: ApiCall) -> web.Response:
    """The itinerary that this tour would get with other wishes. Nothing is stored or published.

    It starts from the tour's progress and its latest plan, so `changes` say what the wishes would cost.
    """
    return await _preview(call, call.tour, is_stored=True)


async def _preview(call: ApiCall, tour: str, is_stored: bool) -> web.Response:
    _, now = await call.region_cache.read(call.region)
    wishes, record = await read_wishes(call, tour, now)
    _check_size(wishes)
    return json_response(await call.previewer.plan(record, is_stored))


def _check_size(wishes: TourEvent) -> None:
    days = wishes.all_days()
    if len(days) > MOST_DAYS or days[-1].until.seconds - days[0].from_.seconds > (MOST_DAYS + 0.5) * DAY:
        raise Refusal(422, f"until: a preview may span at most {MOST_DAYS} days")
    demands = {*wishes.must_visit, *wishes.keep_order}, wishes.reservations, wishes.breaks
    if sum(map(len, demands)) + sum(wishes.repeats.values()) - len(wishes.repeats) > MOST_DEMANDS:
        raise Refusal(
            422, f"must_visit: a preview takes {MOST_DEMANDS} must-visits, repeats, reservations and breaks"
        )


ROUTES = [
    Route("POST", f"{REGION}/preview", "region", preview, {200: Itinerary}, "Wishes", weight=_WEIGHT),
    Route("POST", f"{TOUR}/preview", "tour", preview_change, {200: Itinerary}, "Wishes", weight=_WEIGHT),
]
