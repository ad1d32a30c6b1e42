"""Writes a tour's chosen route out as the stops and days of a plan."""

from collections.abc import Mapping

from ...models.events.regional import STANDBY
from ...models.journeys import Way
from ...models.times import MINUTE
from ..compile.legs import spots_of
from ..compile.options import BREAK, VISIT
from ..compile.tour_problem import TourProblem
from ..compile.tour_workspace import TourWorkspace
from ..compile.windows import row_of
from ..search.schedule import JOIN, LEAVE, interpolate, time_route
from ..search.workspace import routine
from ..tour.breaks import break_inside
from ..tour.plan import NO_LEG, Leg, Plan, Stop


@routine
def time_stops(t: TourWorkspace) -> None:
    """Fills a row of `t.stops` for each node of the chosen route after the first, rounded as it is published.

    `plan_of` names the columns. Times are rounded as `TourProblem.seconds` does.
    """
    tables, stops, place = t.tables, t.stops, 0
    time_route(t.search, t.chosen, t.chosen_length, t.times)
    for i in range(t.chosen_length - 1):
        node = t.chosen[i + 1]
        option, join = t.options[node], t.times[i + 1, JOIN]
        row, minutes = row_of(tables, option), 0.0 if option["is_placeless"] else t.leg_minutes[place, node]
        chance = interpolate(tables.chance, row, join / tables.slot) if row >= 0 else 1.0
        stops[i, 0], stops[i, 1], stops[i, 2] = node, -1 if option["is_placeless"] else place, option["kind"]
        stops[i, 3], stops[i, 4], stops[i, 5] = (
            option["reservation"],
            option["break_wish"],
            int(chance * 1000 + 0.5),
        )
        stops[i, 6], stops[i, 7] = (
            int(min(minutes, 1e9) * 100 + 0.5),
            int(min(minutes, 1e9) * t.km_a_minute * 1000 + 0.5),
        )
        for column in range(LEAVE + 1):
            stops[i, 8 + column] = int(t.times[i + 1, column] * MINUTE + (tables.origin + 1e-3))
        place = place if option["is_placeless"] else node


def plan_of(tour: TourProblem, ways: Mapping[int, Way]) -> Plan:
    """The whole plan, with what lies behind the visitor."""
    progress, wishes, legs, pois = tour.progress, tour.progress.wishes, tour.legs, tour.pois
    catalog, score, line_of = wishes.catalog, wishes.score.item, tour.forecast.line_of
    stops, days, made = [], [], dict(progress.visited)
    here, walked, behind = progress.spot, progress.km_to_last_stop, progress.travelled
    is_on_foot = legs.ridden is None and not ways
    for row in tour.buffers.stops[: tour.workspace.chosen_length - 1].tolist():
        node, origin, kind, reservation, which, permille, hundredths, metres, arrive, join, start, leave = row
        if is_on_foot or origin < 0:
            leg = Leg(hundredths / 100, metres / 1000)
        else:
            minutes, km = round(legs.minutes.item(origin, node), 2), round(legs.km(origin, node), 3)
            leg = Leg(minutes, km, legs.mode(origin, node), legs.paid(origin, node), ways.get(node, ()))
        if behind is not NO_LEG and (origin >= 0 or not behind.way):
            leg, behind = _with_travelled(leg, behind), NO_LEG
        walked, number = walked + leg.km, pois[node]

        if kind == VISIT:
            poi, here = catalog.pois[number], catalog.spots[number]
            count = made[poi.poi] = made.get(poi.poi, 0) + 1
            line = line_of.get(tour.forecast_row(node), STANDBY) if line_of else STANDBY
            place = poi.poi, catalog.names[number], poi.lat, poi.lon
            terms, is_reserved = (permille / 1000, score(number) * 2 / 2**count, poi.price), reservation >= 0
            stop = Stop(
                *place, "planned", join, start, leave, leg, *terms, None if is_reserved else line, is_reserved
            )
            stops += (stop,) if which < 0 else (stop, break_inside(stop, wishes.breaks[which]))
        elif kind == BREAK:
            here = here if origin < 0 else spots_of(progress, tour.table)[node]
            names = (catalog.pois[number].poi, catalog.names[number]) if number >= 0 else ("", "")
            name = wishes.breaks[which].name
            stops.append(
                Stop(*names, here.lat, here.lon, "planned", start, start, leave, leg, break_name=name)
            )
        else:
            days.append(progress.days[len(days)].planned(arrive, here, leg, walked))
            here, walked = progress.days[min(len(days), len(progress.days) - 1)].start, 0.0
    return progress.whole_plan("late" if tour.late_days else "active", stops, days)


def _with_travelled(leg: Leg, behind: Leg) -> Leg:
    """The first leg's distance and fare cover the whole way, and its minutes only what is left."""
    mode = "ride" if behind.mode == "ride" else leg.mode
    return Leg(leg.minutes, round(leg.km + behind.km, 3), mode, round(leg.fare + behind.fare, 6), leg.way)
