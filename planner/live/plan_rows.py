"""A published plan as rows of numbers, which the screen re-times without the tour's events."""

import math
import struct
from typing import NamedTuple

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from ...models.arrays import Ints
from ...models.region.travel import Spot
from ...models.times import MINUTE
from ..compile.legs import walked_km
from ..compile.tour_problem import Layout
from ..compile.windows import AFTER_GIVING_UP
from ..problem import CLOSES
from ..tour.plan import Plan
from ..tour.progress import Standing, walk_in
from ..tour.wishes import Agenda
from .stability import has_moved_on

# Kinds of row: a stop that bad weather rules out, one that it does not, and those whose times are their own.
OPTIONAL, DEMANDED, RESERVED, BREAK, BREAK_IN_PLACE, END = range(6)

# Times are epoch seconds, and lengths are minutes.
HEAD = np.dtype(
    [
        ("rows", "i8"),
        ("lapses", "f8"),  # when the clock alone changes where the tour stands
        ("free", "f8"),  # from when the visitor can go on
        ("set_off", "f8"),  # when they began the first leg; inf if they have not
        ("first_leg", "f8"),
        ("max_wait", "f8"),
    ]
)
ROW = np.dtype(
    [
        ("kind", "i4"),
        ("poi", "i4"),  # its number in the catalog, or -1
        ("leg", "f8"),
        ("stay", "f8"),
        ("opens", "f8"),  # this and the next are the window of a row whose times are its own
        ("closes", "f8"),
        ("arrive", "f8"),  # this and the next two are as published
        ("start", "f8"),
        ("chance", "f8"),
    ]
)
_pack_head, _pack_row = struct.Struct("=q5d").pack, struct.Struct("=2i7d").pack


class Passes(NamedTuple):
    """What makes a visitor's waits and openings differ from everybody's."""

    lines: tuple[str, ...] = ()
    hours: tuple[tuple[str, str], ...] = ()


class Track(Struct, frozen=True, gc=False):
    """Rows are held as bytes, so that those of all a region's tours are joined in one step."""

    head: bytes
    rows: bytes
    agenda: Agenda
    behind: tuple[int, int, int]  # how many stops, breaks and days
    first_spot: Spot  # where the first leg leads
    passes: Passes | None = None
    lines: tuple[tuple[int, str], ...] = ()  # each POI's number and the line to join, where there is a choice
    later_km: float = 0.0  # on foot today, after the first leg


def track_of(layout: Layout, route: Ints, plan: Plan) -> Track | None:
    """`plan` is the published one, whose stops and breaks to come are those of `route`. It fails no wish."""
    standing, nodes, legs = layout.standing, layout.nodes, layout.legs.minutes
    agenda, catalog, inf = standing.agenda, standing.agenda.catalog, math.inf
    if _is_beyond_the_screen(layout, route, plan):
        return None
    visits = iter(plan.visits[len(standing.past) :])
    pauses = iter(plan.pauses[len(plan.pauses) - len(standing.rests) :])
    rows, place, first = [], 0, 0
    for node in route.tolist()[1:]:
        leg = legs.item(place, node)
        if node < nodes.first_break:
            visit, number, kind, span = next(visits), nodes.pois[node - 1], OPTIONAL, (0.0, 0.0)
            stay = catalog.pois[number].visit_minutes
            if (call := nodes.calls.get(node)) and call.ticket:
                kind, span, stay = (
                    RESERVED,
                    _window(layout, node, visit.start),
                    layout.problem.visit.item(node),
                )
            elif call and call.is_required:
                kind = DEMANDED
            rows.append(
                _pack_row(kind, number, leg, stay, *span, visit.arrive, visit.start, visit.probability)
            )
        elif node < nodes.first_night:
            (which, spot, row), start = nodes.breaks[node - nodes.first_break], next(pauses).start
            kind, number = BREAK if spot else BREAK_IN_PLACE, spot.poi if spot and row >= 0 else -1
            chance = (
                np.interp(nodes.minutes(start), nodes.forecast.minutes, nodes.forecast.chance[row])
                if row >= 0
                else 1
            )
            stay, span = standing.rests[which].minutes, _window(layout, node, start)
            rows.append(_pack_row(kind, number, leg, stay, *span, start, start, chance))
            if kind == BREAK_IN_PLACE:
                continue
        else:
            until = standing.days[node - nodes.first_night].until
            rows.append(_pack_row(END, -1, leg, 0, -inf, until, until, until, 1))
        place, first = node, first or node
    spot = _spot_of(layout, first)
    head = _head(standing, plan, len(rows), spot, legs.item(0, first))
    track = Track(head, b"".join(rows), agenda, _behind(standing), spot)
    wishes = agenda.wishes
    if wishes.lines or wishes.hours:
        ahead = plan.visits[len(standing.past) :] if wishes.lines else ()
        lines = tuple([(catalog.index[visit.poi], visit.line) for visit in ahead if visit.line])
        track = replace(track, passes=Passes(wishes.lines, tuple(sorted(wishes.hours.items()))), lines=lines)
    return track if wishes.max_walk_km is None else replace(track, later_km=_later_km(layout, route))


def _later_km(layout: Layout, route: Ints) -> float:
    places = [node for node in route.tolist()[1:] if not layout.problem.placeless[node]]
    today = places[: places.index(layout.nodes.first_night) + 1]
    return sum(map(layout.legs.km, today, today[1:]))


def _is_beyond_the_screen(layout: Layout, route: Ints, plan: Plan) -> bool:
    """Whether the plan rests on terms that move with the clock."""
    standing, calls, wishes = layout.standing, layout.nodes.calls, layout.standing.agenda.wishes
    if standing.heading is not None or _ends_here(layout, route):
        return True
    if (
        standing.abandoned
        and max(standing.abandoned.values()) + AFTER_GIVING_UP * MINUTE > standing.instance.now
    ):
        return True
    if wishes.breaks and any(
        standing.instance.is_reported_shut(pause.poi) for pause in plan.pauses if pause.poi
    ):
        return True
    for node in route.tolist() if calls else ():
        if (call := calls.get(node)) and (
            call.holds is not None or (call.ticket and _is_tight(layout, node))
        ):
            return True
    return False


def _ends_here(layout: Layout, route: Ints) -> bool:
    """An open end with no stop before it is wherever the visitor goes."""
    nodes = layout.nodes
    return layout.standing.days[0].ends_anywhere and nodes.first_night == next(
        node for node in route.tolist()[1:] if not layout.problem.placeless[node]
    )


def _is_tight(layout: Layout, node: int) -> bool:
    """Whether a reservation is only kept by its grace, by a shorter visit or after a breakdown."""
    call, nodes, problem = layout.nodes.calls[node], layout.nodes, layout.problem
    poi, last = layout.standing.agenda.catalog.pois[call.number], problem.first_window[node + 1] - 1
    is_late = (
        call.ticket is not None and problem.windows[last, CLOSES] > nodes.minutes(call.ticket.until) + 1e-6
    )
    return (
        is_late
        or problem.visit[node] < poi.visit_minutes
        or layout.standing.instance.is_reported_shut(poi.poi)
    )


def _window(layout: Layout, node: int, start: float) -> tuple[float, float]:
    """The one in which a node starts then, in epoch seconds."""
    problem, nodes = layout.problem, layout.nodes
    own = problem.windows[problem.first_window[node] : problem.first_window[node + 1]].tolist()
    opens, closes, _ = next(
        (window for window in own if nodes.minutes(start) <= window[CLOSES] + 1e-3), own[-1]
    )
    return nodes.forecast.origin + opens * MINUTE, nodes.forecast.origin + closes * MINUTE


def followed(track: Track, standing: Standing, plan: Plan) -> Track | None:
    """The track from where the visitor has been seen since. None if more has changed than the first leg."""
    agenda = standing.agenda
    if agenda is not track.agenda or _behind(standing) != track.behind or has_moved_on(standing, plan):
        return None
    # A fare from elsewhere may break the budget. At an entrance, the visitor has a choice to make.
    if standing.is_at_entrance or (agenda.catalog.region.fare and agenda.wishes.budget is not None):
        return None
    leg = agenda.catalog.network.leg(standing.spot, track.first_spot, agenda.wishes.speed_kmh)
    most = agenda.wishes.max_walk_km
    if most is not None and walked_km(standing) + leg.km + track.later_km > most:
        return None
    return replace(
        track, head=_head(standing, plan, len(track.rows) // ROW.itemsize, track.first_spot, leg.minutes)
    )


def _head(standing: Standing, plan: Plan, rows: int, first_spot: Spot, first_leg: float) -> bytes:
    walk, max_wait = walk_in(standing, plan), standing.agenda.wishes.max_wait_minutes
    set_off = walk.since if walk and walk.toward[:2] == first_spot[:2] else math.inf
    limit = math.inf if max_wait is None else max_wait
    return _pack_head(rows, _lapses(standing, plan), standing.free_since, set_off, first_leg, limit)


def _lapses(standing: Standing, plan: Plan) -> float:
    now, day, past = standing.instance.now, standing.days[0], standing.past
    times = [day.until, *[pause.start for pause in plan.pauses if pause.start >= now][:1]]
    if now < day.begin:
        times.append(day.begin - 1e-3)
    if past and past[-1].state == "current" and (standing.progress_time is None or now < day.begin):
        times.append(past[-1].leave - 1e-3)
    if standing.progress_time is None and len(plan.visits) > len(past):
        times.append(plan.visits[len(past)].arrive)
    return min(times)


def _behind(standing: Standing) -> tuple[int, int, int]:
    return len(standing.past), len(standing.past_pauses), len(standing.past_days)


def _spot_of(layout: Layout, node: int) -> Spot:
    standing, nodes = layout.standing, layout.nodes
    if node < nodes.first_break:
        return standing.agenda.catalog.spots[nodes.pois[node - 1]]
    return [*(halt.spot for halt in nodes.breaks), standing.days[0].end][
        node - nodes.first_break
    ] or standing.spot
