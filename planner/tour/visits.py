"""Makes the stop for a visit that has been reported, with the times that are to be expected."""

import math
from collections.abc import Sequence

from msgspec.structs import replace

from ...models.earth import Spot
from ...models.events.regional import STANDBY
from ...models.region.catalog import Catalog
from ...models.region.forecast.tables import Forecast
from ...models.region.snapshot import RegionSnapshot
from ...models.terms import State
from ...models.times import MINUTE
from .plan import Leg, Stop
from .wishes import LONGEST_AT_A_DOOR, ResolvedWishes


def spot_of(stop: Stop, catalog: Catalog) -> Spot:
    number = catalog.index.get(stop.poi)
    return Spot(stop.lat, stop.lon) if number is None else catalog.spots[number]


def unplanned_visit(wishes: ResolvedWishes, number: int) -> Stop:
    """A visit that was in no plan. Its times give only its length."""
    poi, name = wishes.catalog.pois[number], wishes.catalog.names[number]
    return Stop(
        poi.poi, name, poi.lat, poi.lon, "planned", 0, 0, int(poi.visit_minutes * MINUTE), price=poi.price
    )


def begun(
    snapshot: RegionSnapshot, wishes: ResolvedWishes, visit: Stop, arrived: float, past: Sequence[Stop]
) -> Stop:
    """The visit as it goes for one who arrives then. It ends at closing, if it has to.

    It is by a reservation, unless the time is nearer to that of a visit that was planned by the queue.
    """
    number = wishes.catalog.index[visit.poi]
    forecast, row = forecast_for(snapshot, wishes, number)
    unused = (wishes.reservations[n] for n in wishes.unused_reservations(past))
    early = min(LONGEST_AT_A_DOOR * MINUTE, math.inf if visit.reserved else abs(arrived - visit.arrive) - 1)
    own = (it for it in unused if it.poi == visit.poi and max(0, it.at - arrived) <= early)
    reservation = next((it for it in own if arrived <= it.lapses + 1), None)
    start = max(arrived, reservation.at if reservation else _after_the_queue(forecast, row, arrived))
    leave = start + wishes.catalog.visit.item(number) * MINUTE
    earlier = sum([stop.poi == visit.poi and stop.break_name is None for stop in past])
    return replace(
        timed(visit, "current", arrived, start, min(leave, closing(forecast, row, start))),
        score=wishes.score.item(number) / 2**earlier,
        line=None if reservation else forecast.line_of.get(row, STANDBY),
        reserved=reservation is not None,
    )


def forecast_for(snapshot: RegionSnapshot, wishes: ResolvedWishes, number: int) -> tuple[Forecast, int]:
    """A forecast of one POI as this visitor meets it, and the POI's row."""
    forecast, (row,) = snapshot.forecast([number], snapshot.now, snapshot.now)
    event = wishes.event
    return forecast.seen_with(event.lines, event.hours) if event.lines or event.hours else forecast, row


def closing(forecast: Forecast, row: int, time: float) -> float:
    """When a visit that is under way then has to be over."""
    if forecast.pois[row].admission == "finish_by_close":
        return next((end for begin, end in forecast.access[row].hours if begin <= time < end), math.inf)
    return math.inf


def likely_leg(wishes: ResolvedWishes, before: Stop | None, spot: Spot, arrived: float) -> Leg:
    """The leg that a visitor has probably made from the stop before, if it was no planned one."""
    catalog, day = wishes.catalog, next((day for day in wishes.days if arrived <= day.until), wishes.days[-1])
    origin, left = day.start, day.begin
    if before and (before.leave >= day.begin or day is wishes.days[0]):
        origin, left = spot_of(before, catalog), before.leave
    may_ride = "transit" in wishes.event.modes
    found = catalog.network.leg(origin, spot, wishes.event.speed_kmh, walk=not may_ride)
    minutes, taken = found.known_minutes, (arrived - left) / MINUTE
    # Whoever was far quicker than a walk has found a ride, and has walked for no longer than they took.
    if catalog.streets and may_ride and found.mode == "walk" and 0 < 2 * taken < minutes:
        return Leg(round(taken, 2), round(found.km * taken / minutes, 3), "ride")
    return Leg(round(minutes, 2), round(found.km, 3), found.mode, found.fare)


def timed(stop: Stop, state: State, arrive: float, start: float, leave: float) -> Stop:
    arrive = math.floor(arrive)
    start = max(arrive, math.floor(start))
    return replace(
        stop, state=state, arrive=arrive, start=start, leave=max(start, math.floor(leave)), probability=1.0
    )


def _after_the_queue(forecast: Forecast, row: int, arrived: float) -> float:
    poi, latest = forecast.pois[row], arrived + LONGEST_AT_A_DOOR * MINUTE
    for opening in forecast.openings(row, weather=False):
        last_start = opening.end - poi.visit_minutes * MINUTE * opening.finish_by_end
        if poi.showtimes:
            earliest = max(opening.begin, arrived - 1)
            if shows := [show for show in forecast.shows(row) if earliest <= show <= min(last_start, latest)]:
                return shows[0]
        elif arrived <= last_start and opening.begin < latest:
            arrived = max(arrived, opening.begin)
            break
    return arrived + forecast.wait_at(row, arrived) * MINUTE
