"""Writes a tour's chosen route out as the stops and days of a plan."""

from collections.abc import Mapping

import numpy as np

from ...models.events.regional import STANDBY
from ...models.journeys import Way
from ...models.times import MINUTE
from ..compile.legs import spots_of
from ..compile.options import BREAK, VISIT
from ..compile.tour_problem import TourProblem
from ..tour.breaks import break_inside
from ..tour.plan import NO_LEG, Leg, Plan, Stop
from .batch import CHANCE


def plan_of(tour: TourProblem, ways: Mapping[int, Way]) -> Plan:
    """The whole plan, with what lies behind the visitor."""
    progress, legs, wishes, route = tour.progress, tour.legs, tour.progress.wishes, tour.chosen
    catalog, score, line_of = wishes.catalog, wishes.score, tour.forecast.line_of
    times, options = tour.times[1 : len(route)], tour.options[route[1:]]
    seconds = (times * MINUTE + (tour.origin + 1e-3)).astype(np.int64).tolist()  # as `tour.seconds` rounds
    columns = [
        options[name].tolist() for name in ("kind", "poi", "reservation", "break_wish", "is_placeless")
    ]
    stops, days, made = [], [], dict(progress.visited)
    place, here, walked, behind = 0, progress.spot, progress.km_to_last_stop, progress.travelled
    is_walked, leg_minutes, leg_km = legs.ridden is None, legs.minutes.item, legs.km
    rows = zip(route[1:].tolist(), seconds, times[:, CHANCE].round(3).tolist(), *columns, strict=True)
    for node, (arrive, join, start, leave, _), chance, kind, number, reservation, which, is_placeless in rows:
        leg = NO_LEG
        if not is_placeless:
            # Hundredths and thousandths, as `round` gives them in thrice the time.
            minutes, km = (
                (leg_minutes(place, node) * 100 + 0.5) // 1 / 100,
                (leg_km(place, node) * 1000 + 0.5) // 1 / 1000,
            )
            if is_walked and not ways:
                leg = Leg(minutes, km)
            else:
                leg = Leg(minutes, km, legs.mode(place, node), legs.paid(place, node), ways.get(node, ()))
            place = node
        if behind is not NO_LEG and (not is_placeless or not behind.way):
            leg, behind = _with_travelled(leg, behind), NO_LEG
        walked += leg.km

        if kind == VISIT:
            poi, here = catalog.pois[number], catalog.spots[number]
            earlier = made.get(poi.poi, 0)
            made[poi.poi], worth = earlier + 1, score.item(number) / 2**earlier
            line = (
                None
                if reservation >= 0
                else line_of.get(tour.forecast_row(node), STANDBY)
                if line_of
                else STANDBY
            )
            where, when = (poi.poi, catalog.names[number], poi.lat, poi.lon), (join, start, leave)
            stops.append(
                Stop(*where, "planned", *when, leg, chance, worth, poi.price, line, reservation >= 0)
            )
            if which >= 0:
                stops.append(break_inside(stops[-1], wishes.breaks[which]))
        elif kind == BREAK:
            here = here if is_placeless else spots_of(progress, tour.table)[node]
            names = (catalog.pois[number].poi, catalog.names[number]) if number >= 0 else ("", "")
            stops.append(
                Stop(
                    *names,
                    *here[:2],
                    "planned",
                    start,
                    start,
                    leave,
                    leg,
                    break_name=wishes.breaks[which].name,
                )
            )
        else:
            days.append(progress.days[len(days)].planned(arrive, here, leg, walked))
            here, walked = progress.days[min(len(days), len(progress.days) - 1)].start, 0.0
    return progress.whole_plan("late" if tour.late_days else "active", stops, days)


def _with_travelled(leg: Leg, behind: Leg) -> Leg:
    """The first leg's distance and fare cover the whole way, and its minutes only what is left."""
    mode = "ride" if behind.mode == "ride" else leg.mode
    return Leg(leg.minutes, round(leg.km + behind.km, 3), mode, round(leg.fare + behind.fare, 6), leg.way)
