"""Finds the last plan's stops among a tour's options."""

from itertools import pairwise

from ..tour.plan import Stop
from .options import BREAK
from .tour_problem import TourProblem


def kept_route(tour: TourProblem) -> tuple[list[int], bool]:
    """The stops that are still to come as a route, and whether each of them has an option left."""
    progress, compiled = tour.progress, tour.compiled
    index, barred = progress.wishes.catalog.index, tour.options["barred_by"].tolist()
    stops = [stop for stop in progress.to_come if not stop.is_inside]
    if tour.first_night == compiled.poi_count + 1:  # each POI has one option, and there are no others
        row_of = {number: row for row, number in enumerate(tour.pois) if barred[row] < 0 and number >= 0}
        nodes = [row_of.pop(index.get(stop.poi, -1), 0) if stop.break_name is None else 0 for stop in stops]
    else:
        nodes = _options_for(tour, stops)
    route = [node for node in nodes if node]
    is_whole = len(route) == len(stops)
    if len(progress.days) > 1:
        timed = [(stop.leave, 0, node) for stop, node in zip(stops, nodes, strict=True) if node]
        timed += [(day.until, 1, node) for node, day in enumerate(progress.days[:-1], tour.first_night)]
        route = [node for *_, node in sorted(timed, key=lambda item: item[:2])]
    return [0, *route, tour.size - 1], is_whole


def _options_for(tour: TourProblem, stops: list[Stop]) -> list[int]:
    """For each stop the option that is most like it, or 0. No two are for the same visit or break."""
    wishes, to_come = tour.progress.wishes, tour.progress.to_come
    columns = "kind", "poi", "earlier_visits", "reservation", "break_wish", "is_next", "barred_by"
    kind, poi, nth, reservation, break_wish, is_next, barred = (
        tour.options[name].tolist() for name in columns
    )
    rows_at: dict[tuple[int, bool], list[int]] = {}
    for row in range(1, tour.first_night):
        if barred[row] < 0:
            rows_at.setdefault((poi[row], kind[row] == BREAK), []).append(row)
    inside = {id(host): stop for host, stop in pairwise(to_come) if stop.is_inside}
    first_visit = next((stop for stop in stops if stop.break_name is None), None)

    def unlikeness(row: int, stop: Stop) -> tuple[bool, ...]:
        held, which = inside.get(id(stop)), break_wish[row]
        is_reserved = reservation[row] >= 0 and wishes.reservations[reservation[row]].covers(stop.start)
        is_headed_for = stop is first_visit and tour.has_windows(row)
        return (
            not is_reserved if reservation[row] >= 0 else stop.reserved,
            not (held and wishes.breaks[which].is_met_by(held)) if which >= 0 else held is not None,
            not is_headed_for if is_next[row] else stop is first_visit and any(is_next),
        )

    nodes, filled = [0] * len(stops), set()
    # A reservation has one option, and so has a break inside; a plain visit can take any that is left.
    for n in sorted(range(len(stops)), key=lambda n: (not stops[n].reserved, id(stops[n]) not in inside)):
        stop = stops[n]
        rows = rows_at.get(
            (wishes.catalog.index.get(stop.poi, -2 if stop.poi else -1), stop.break_name is not None), []
        )
        if stop.break_name is None:
            free = [
                row for row in rows if (poi[row], nth[row]) not in filled and break_wish[row] not in filled
            ]
            nodes[n] = min(free, key=lambda row: (*unlikeness(row, stop), nth[row]), default=0)
            filled.add((poi[nodes[n]], nth[nodes[n]]))
        else:
            own = (row for row in rows if break_wish[row] not in filled)
            nodes[n] = next((row for row in own if wishes.breaks[break_wish[row]].is_met_by(stop)), 0)
        if break_wish[nodes[n]] >= 0:
            filled.add(break_wish[nodes[n]])
    return nodes
