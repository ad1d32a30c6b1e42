"""What a visitor is told of the streets: legs, rides that have changed, and where the data runs out."""

from collections.abc import Iterator
from datetime import date, datetime
from zoneinfo import ZoneInfo

from msgspec.structs import asdict

from ...models.itinerary import Caution, Change, Leg, LineString
from ...models.journeys import Step, Way, rides_in, same_rides
from ...models.language.voice import Voice
from ..tour.plan import Plan, PlannedDay
from ..tour.progress import Standing
from .clock import clock, moment
from .messages import voice_of

_MOST_NAMED = 20  # of the places that are off the map


def legs_of(way: Way, zone: ZoneInfo, is_drawn: bool = True) -> tuple[Leg, ...]:
    def leg(step: Step) -> Leg:
        fields = asdict(step)
        fields.update(depart=moment(step.depart, zone), arrive=moment(step.arrive, zone))
        shape = fields.pop("shape")
        return Leg(**fields, geometry=LineString(shape) if shape and is_drawn else None)

    return tuple(map(leg, way))


def way_of(legs: tuple[Leg, ...]) -> Way:
    def step(leg: Leg) -> Step:
        fields = asdict(leg)
        fields.update(depart=int(leg.depart.timestamp()), arrive=int(leg.arrive.timestamp()))
        geometry = fields.pop("geometry")
        return Step(**fields, shape=geometry.coordinates if geometry else ())

    return tuple(map(step, legs)) if legs else ()


def is_stranded(standing: Standing, day: PlannedDay) -> bool:
    is_wayless = day.finish > day.until and day.mode == "walk" and not day.way
    streets = standing.agenda.catalog.streets
    return bool(is_wayless and day.travel_minutes and streets and streets.estimates)


def ride_changes(last: Plan, plan: Plan, standing: Standing) -> Iterator[Change]:
    """For each stop, and for today's end, that is reached by other rides than the visitor was told."""
    done, voice, zone = len(standing.past), voice_of(standing), standing.instance.zone
    told = {visit.poi: visit.way for visit in reversed(standing.still_to_come(last))}
    legs = [(visit.poi, visit.name, told.get(visit.poi), visit.way) for visit in plan.visits[done:]]
    legs = [leg for n, leg in enumerate(legs) if all(leg[0] != other[0] for other in legs[:n])]
    if (today := len(standing.past_days)) < min(len(last.days), len(plan.days)):
        legs.append(("", voice.say("the end"), last.days[today].way, plan.days[today].way))
    for number, (poi, name, old, new) in enumerate(legs):
        if not (old and new) or same_rides(old, new):
            continue
        was = {(ride.trip_id, ride.depart) for ride in rides_in(old)}
        ride = next((ride for ride in rides_in(new) if (ride.trip_id, ride.depart) not in was), None)
        if ride:
            time = clock(voice, ride.depart, zone)
            text = voice.say(
                "For {place}, take {line} from {stop} at {time}.",
                place=name,
                line=ride.route,
                stop=ride.from_,
                time=time,
            )
        elif rides_in(new):
            text = voice.say(
                "You now reach {place} at {time}.", place=name, time=clock(voice, new[-1].arrive, zone)
            )
        else:
            text = voice.say("Walk to {place}, and take no ride.", place=name)
        is_next = number == 0 and bool(rides_in(old)) and new[0].depart < standing.instance.now + 1800
        yield Change(kind="retimed", poi=poi, reason="transit", message=text, important=is_next)


def with_ride_changes(changes: tuple[Change, ...], rides: Iterator[Change]) -> tuple[Change, ...]:
    """A ride's own words take the place of a bare new time."""
    own = {change.poi: change for change in rides}
    return (*[it for it in changes if not (it.kind == "retimed" and it.poi in own)], *own.values())


def street_cautions(voice: Voice, standing: Standing, plan: Plan) -> Iterator[Caution]:
    catalog, agenda = standing.agenda.catalog, standing.agenda
    if catalog.streets is None or plan.is_closed:
        return
    if (estimates := catalog.streets.estimates) is None:
        text = voice.say("The streets could not be loaded, so travel is by straight lines.")
        yield Caution(code="streets_unavailable", message=text)
        return
    streets = estimates.streets
    if any(is_stranded(standing, day) for day in plan.days[len(standing.past_days) :]):
        yield Caution(code="no_way_back", message=voice.say("There is no way back today."))
    own = [standing.spot, *[spot for day in standing.days for spot in (day.start, day.end)]]
    if not all(streets.is_on_map(spot[:2]) for spot in own):
        text = voice.say("You, your start or your end lie off the map, so the way from there is a guess.")
        yield Caution(code="off_map", message=text)
    wanted = {*agenda.wanted, *agenda.demanded} if estimates.off_map else ()
    for number in [number for number in estimates.off_map if number in wanted][:_MOST_NAMED]:
        text = voice.say("{place} lies off the map.", place=catalog.names[number])
        yield Caution(code="off_map", message=text, poi=catalog.pois[number].poi)
    days = [datetime.fromtimestamp(day.begin, streets.zone).toordinal() for day in standing.days]
    for feed in streets.timetable.feeds if streets.timetable and "transit" in agenda.wishes.modes else ():
        if not all(feed.first_day <= day <= feed.last_day for day in days):
            first, last = (date.fromordinal(day).isoformat() for day in (feed.first_day, feed.last_day))
            text = voice.say(
                "The timetable {feed} runs from {first} to {last}, so it is not used on other days.",
                feed=feed.name,
                first=first,
                last=last,
            )
            yield Caution(code="timetable_dates", message=text)
