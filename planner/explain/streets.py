"""Tells a visitor of rides that have changed, and of where the map or the timetable runs out."""

from collections.abc import Iterator
from datetime import date, datetime

from ...models.itinerary import Change, PlanWarning
from ...models.journeys import rides_in, same_rides
from ..tour.plan import Plan, PlannedDay
from .reasons import Reasons

_MOST_NAMED = 20  # of the places that are off the map
_SOON = 1800  # seconds


def with_ride_changes(changes: list[Change], last: Plan, plan: Plan, words: Reasons) -> list[Change]:
    """A ride's own words take the place of a bare new time."""
    own = {change.poi: change for change in _ride_changes(last, plan, words)}
    return [*[it for it in changes if not (it.kind == "retimed" and it.poi in own)], *own.values()]


def _ride_changes(last: Plan, plan: Plan, words: Reasons) -> Iterator[Change]:
    """For each stop, and for today's end, that is reached by other rides than the visitor was told."""
    progress = words.progress
    told = {(stop.poi, stop.break_name): stop.leg.way for stop in reversed(progress.to_come)}
    ahead = [stop for stop in plan.stops[len(progress.past) :] if stop.poi and not stop.is_inside]
    legs = [
        (stop.poi, stop.name, told.pop((stop.poi, stop.break_name), None), stop.leg.way) for stop in ahead
    ]
    if (today := len(progress.past_days)) < min(len(last.days), len(plan.days)):
        legs.append(("", words.say("the end"), last.days[today].leg.way, plan.days[today].leg.way))
    for number, (poi, name, old, new) in enumerate(legs):
        if not (old and new) or same_rides(old, new):
            continue
        was = {(ride.trip_id, ride.depart) for ride in rides_in(old)}
        if ride := next((ride for ride in rides_in(new) if (ride.trip_id, ride.depart) not in was), None):
            text = words.say(
                "For {place}, take {line} from {stop} at {time}.",
                place=name,
                line=ride.route,
                stop=ride.from_,
                time=words.clock(ride.depart),
            )
        elif rides_in(new):
            text = words.say("You now reach {place} at {time}.", place=name, time=words.clock(new[-1].arrive))
        else:
            text = words.say("Walk to {place}, and take no ride.", place=name)
        is_next = number == 0 and bool(rides_in(old)) and new[0].depart < progress.snapshot.now + _SOON
        yield Change(kind="retimed", poi=poi, reason="transit", message=text, important=is_next)


def _is_stranded(day: PlannedDay, has_timetable: bool) -> bool:
    """Only a ride by the fare rule, which a timetable replaces, is a leg with no way."""
    has_way = day.leg.way or (day.leg.mode == "ride" and not has_timetable)
    return day.finish > day.until and day.leg.minutes > 0 and not has_way


def street_warnings(words: Reasons, plan: Plan) -> Iterator[PlanWarning]:
    progress, wishes, catalog = words.progress, words.progress.wishes, words.progress.wishes.catalog
    if catalog.streets is None or plan.is_closed:
        return
    if (estimates := catalog.streets.estimates) is None:
        text = words.say("The streets could not be loaded, so travel is by straight lines.")
        yield PlanWarning(code="streets_unavailable", message=text)
        return
    streets = estimates.streets
    if any(_is_stranded(day, bool(streets.timetable)) for day in plan.days[len(progress.past_days) :]):
        yield PlanWarning(code="no_way_back", message=words.say("There is no way back today."))
    own = [progress.spot, *[spot for day in progress.days for spot in (day.start, day.end)]]
    if not all(streets.is_on_map(spot[:2]) for spot in own):
        text = words.say("You, your start or your end lie off the map, so the way from there is a guess.")
        yield PlanWarning(code="off_map", message=text)
    wanted = {*wishes.wanted, *wishes.numbers(wishes.demanded)} if estimates.off_map else ()
    for number in [number for number in estimates.off_map if number in wanted][:_MOST_NAMED]:
        text = words.say("{place} lies off the map.", place=catalog.names[number])
        yield PlanWarning(code="off_map", message=text, poi=catalog.pois[number].poi)
    days = [datetime.fromtimestamp(day.begin, streets.zone).toordinal() for day in progress.days]
    for feed in streets.timetable.feeds if streets.timetable and "transit" in wishes.event.modes else ():
        if not all(feed.first_day <= day <= feed.last_day for day in days):
            first, last = (date.fromordinal(day).isoformat() for day in (feed.first_day, feed.last_day))
            text = words.say(
                "The timetable {feed} runs from {first} to {last}, so it is not used on other days.",
                feed=feed.name,
                first=first,
                last=last,
            )
            yield PlanWarning(code="timetable_dates", message=text)
