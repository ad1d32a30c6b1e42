"""One itinerary from a heap of events, for `retour plan`."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from ..models.errors import InputError
from ..models.events import Event, RegionalEvent, VisitorEvent
from ..models.events.limits import MAX_DAYS_PER_TOUR, MAX_MUST_VISITS
from ..models.events.regional import PoiEvent, RegionEvent, TravelEvent
from ..models.events.streets import StreetsEvent
from ..models.events.visitor import EraseEvent, ProgressEvent, TourEvent
from ..models.itinerary import Itinerary
from ..models.region.state import RegionState, TourState
from ..models.times import DAY, HOUR, MINUTE, Moment
from .tour_planner import TourPlanner

_TRAVEL_FIRST = 0.1  # the best score for each ten minutes, so that the shortest order wins
_HOURS_TO_GET_BACK = (0.5, 1, 2, 4)
_DAYS = (1, 2, 4, 8, MAX_DAYS_PER_TOUR - 1)


def region_state(events: Iterable[Event], region: str, now: float) -> RegionState:
    """The catalog counts whenever it was stamped, and the feeds up to `now`."""
    state = RegionState(region)
    for event in events:
        is_known = event.time <= now or isinstance(event, RegionEvent | PoiEvent | TravelEvent | StreetsEvent)
        if event.region == region and isinstance(event, RegionalEvent) and is_known:
            state.check_poi_limit(event)
            state.apply(event)
    return state


def without_erased(events: Sequence[Event]) -> list[Event]:
    """The events that no `erase` among them has forgotten."""
    erasures = sorted((event for event in events if isinstance(event, EraseEvent)), key=lambda it: it.time)
    erased_at = {(event.region, event.tour): event.time for event in erasures}
    return [
        event
        for event in events
        if not isinstance(event, VisitorEvent)
        or event.time > erased_at.get((event.region, event.tour), -math.inf)
    ]


def plan_once(planner: TourPlanner, events: Sequence[Event], wishes: TourEvent, now: float) -> Itinerary:
    return _plan(planner, region_state(events, wishes.region, now), events, wishes, now)


def _plan(
    planner: TourPlanner, state: RegionState, events: Sequence[Event], wishes: TourEvent, now: float
) -> Itinerary:
    tour = TourState(wishes.tour)
    tour.apply(wishes)
    for event in without_erased(events):
        if isinstance(event, ProgressEvent) and (event.region, event.tour) == (wishes.region, wishes.tour):
            if event.time <= now:
                tour.apply(event)
    if (plan := planner.first_itinerary(state, tour, now)) is None:
        raise InputError(
            f"tour {wishes.tour!r} starts or ends at a POI that is not in region {wishes.region!r}"
        )
    return plan


def plan_all(
    planner: TourPlanner, events: Sequence[Event], wishes: TourEvent, now: float, open_ended: bool
) -> Itinerary:
    """Orders every POI. An `open_ended` tour is lengthened until all wishes fit, if that helps."""
    state = region_state(events, wishes.region, now)
    pois = [poi for poi in state.pois.values() if not poi.removed and poi.poi not in wishes.exclude]
    if len(pois) > MAX_MUST_VISITS:
        raise InputError(f"--visit-all takes up to {MAX_MUST_VISITS:,} places, and there are {len(pois):,}")
    weight = _TRAVEL_FIRST * (max([0, *(poi.score for poi in pois), *(wishes.scores or {}).values()]) or 1)
    wishes = replace(
        wishes, must_visit=tuple(poi.poi for poi in pois), travel_weight=wishes.travel_weight or weight
    )
    best = _plan(planner, state, events, wishes, now)
    begin = wishes.all_days()[0].from_
    for until in _later_ends(best, wishes, state) if open_ended else ():
        if not _shortfall(best, wishes):
            break
        longer = _plan(
            planner, state, events, replace(wishes, from_=begin, until=Moment(until), days=()), now
        )
        best = min(best, longer, key=lambda plan: (_shortfall(plan, wishes), -len(plan.stops)))
    return best


def _shortfall(plan: Itinerary, wishes: TourEvent) -> int:
    """How many places and wishes the plan lacks that more time might bring."""
    hopeless = {entry.poi for entry in plan.unplanned if entry.reason in ("unreachable", "budget")}
    visits = Counter(stop.poi for stop in plan.stops)
    wanted = [poi for poi in wishes.must_visit if poi not in hopeless]
    missing = sum(max(0, wishes.repeats.get(poi, 1) - visits[poi]) for poi in wanted)
    reservations = sum(reservation.poi not in hopeless for reservation in wishes.reservations)
    missing += max(0, reservations - sum(stop.reserved for stop in plan.stops))
    return missing + max(0, len(wishes.breaks) - len(plan.breaks)) + (plan.status == "late")


def _later_ends(plan: Itinerary, wishes: TourEvent, state: RegionState) -> list[float]:
    """The ends to try. Some lie just past the last reservation or break, so that no stop is put after it."""
    day = plan.days[0]
    last = max(_timed_wish_ends(wishes, state), default=0)
    ends = [last + hours * HOUR for hours in _HOURS_TO_GET_BACK]
    ends += [day.begin.timestamp() + days * DAY for days in _DAYS]
    latest = day.begin.timestamp() + _DAYS[-1] * DAY
    return sorted(end for end in ends if day.until.timestamp() < end <= latest)


def _timed_wish_ends(wishes: TourEvent, state: RegionState) -> Iterator[float]:
    assert state.region is not None
    zone = ZoneInfo(state.region.timezone)
    for reservation in wishes.reservations:
        if poi := state.pois.get(reservation.poi):
            yield reservation.at.at(zone) + poi.visit_minutes * MINUTE
    for wish in wishes.breaks:
        yield wish.from_.at(zone) + wish.minutes * MINUTE
