"""When each of a tour's nodes may be joined: a POI's own windows, narrowed by the wishes about time."""

import math
from array import array
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...models.arrays import Floats, Ints
from ...models.region.forecast.tables import Forecast
from ...models.region.forecast.windows import Window, within
from ..tour.progress import Standing
from ..tour.wishes import LONGEST_AT_A_DOOR, Ticket
from .nodes import Halt, Nodes

# A node's windows are held as bytes, which join far more quickly than small arrays do.
_WINDOW_BYTES = 8 * len(Window._fields)
_usual: WeakKeyDictionary[Forecast, dict[float | None, dict[int, bytes]]] = WeakKeyDictionary()
AFTER_GIVING_UP = 15  # minutes in which nobody is sent back into the queue that they have just left


class Terms(NamedTuple):
    windows: Sequence[Window]
    minutes: float  # of the visit


def windows_table(standing: Standing, nodes: Nodes, own: dict[int, Terms]) -> tuple[Ints, Floats]:
    """The problem's `first_window` and `windows`. The nodes that are not in `own` have the usual ones."""
    parts = [b"", *_usual_windows(nodes.forecast, nodes.rows, standing.agenda.wishes.max_wait_minutes)]
    for node, terms in own.items():
        parts[node] = packed(terms.windows)
    parts += [packed(break_windows(standing, nodes, halt)) for halt in nodes.breaks]
    nights = zip(nodes.deadlines, nodes.departs[1:], strict=False)
    parts += [packed([Window(-math.inf, dusk, dawn)]) for dusk, dawn in nights]
    return joined([*parts, b""])


def terms_of(
    standing: Standing, nodes: Nodes, node: int, soonest: float, *, queue: bool = True, weather: bool = True
) -> Terms:
    """For a visitor who can be there at `soonest`. What is demanded is visited in any weather."""
    call, row, forecast = nodes.call(node), nodes.rows[node - 1], nodes.forecast
    rest = None if call.holds is None else standing.rests[call.holds]
    visit, longer = forecast.pois[row].visit_minutes, rest.minutes if rest else 0
    if call.ticket:
        windows, minutes = _ticket_terms(nodes, row, call.ticket, visit + longer, soonest)
    else:
        is_next = call.number == standing.heading
        max_wait = standing.agenda.wishes.max_wait_minutes if queue and not is_next else None
        weather = weather and not (call.is_required or is_next)
        windows = forecast.windows(row, queue=queue, weather=weather, max_wait=max_wait, longer=longer)
        minutes = visit + longer
        if call.number in standing.abandoned and not is_next:
            back = nodes.minutes(standing.abandoned[call.number]) + AFTER_GIVING_UP
            windows = within(windows, [(back, math.inf)])
    if rest:
        wait = 0 if call.ticket else forecast.wait[row].max()
        span = nodes.minutes(rest.begin) - visit, nodes.minutes(rest.until) - longer - wait
        windows = within(windows, [span]) if minutes == visit + longer and span[0] <= span[1] else ()
    return Terms(windows, minutes)


def for_going_now(terms: Terms, soonest: float) -> Terms | None:
    """The terms of a call that comes next, or None if it would mean hours at the door."""
    windows = [
        w for w in terms.windows if w.closes >= soonest - 1e-9 and w.opens <= soonest + LONGEST_AT_A_DOOR
    ]
    return Terms(windows, terms.minutes) if windows else None


def break_windows(standing: Standing, nodes: Nodes, halt: Halt) -> list[Window]:
    rest = standing.rests[halt.rest]
    spans = [(rest.begin, rest.until)]
    if halt.row >= 0:
        openings = nodes.forecast.openings(halt.row, weather=False)
        spans = [(max(rest.begin, opening.begin), min(rest.until, opening.end)) for opening in openings]
    windows = [Window(nodes.minutes(begin), nodes.minutes(end) - rest.minutes) for begin, end in spans]
    windows = [window for window in windows if window.closes >= window.opens - 1e-9]
    has_last_entry = halt.row >= 0 and nodes.forecast.pois[halt.row].last_entry_minutes
    return within(windows, nodes.forecast.entries(halt.row)) if has_last_entry else windows


def packed(windows: Iterable[Sequence[float]]) -> bytes:
    return array("d", chain.from_iterable(windows)).tobytes()


def joined(parts: Sequence[bytes]) -> tuple[Ints, Floats]:
    """Where each part's windows begin, and all of them."""
    firsts = np.fromiter(accumulate(map(len, parts), initial=0), np.int64, len(parts) + 1) // _WINDOW_BYTES
    return firsts, np.frombuffer(bytearray().join(parts)).reshape(-1, len(Window._fields))


def _ticket_terms(nodes: Nodes, row: int, ticket: Ticket, visit: float, soonest: float) -> Terms:
    """A whole visit within the ticket's time if there can be one; else as soon as can be, until closing."""
    forecast = nodes.forecast
    at, until, lapses = map(nodes.minutes, (ticket.at, ticket.until, ticket.lapses))
    # A breakdown is mostly over by a set time, and with a window there is the choice of going later.
    openings = forecast.openings(row, weather=False) if until > at else forecast.access[row].openings
    entries = forecast.entries(row) if forecast.pois[row].last_entry_minutes else [(-math.inf, math.inf)]
    whole, makeshift = [], None
    for opening in openings:
        begin, end = max(at, nodes.minutes(opening.begin)), nodes.minutes(opening.end)
        last = min(until, end - visit if opening.finish_by_end else end)
        if max(begin, soonest) <= last + 1e-9:
            whole += within([Window(begin, max(begin, last), begin)], entries)
        start = max(begin, soonest)
        if not makeshift and start <= min(lapses, max(until, soonest)) + 1e-9 and start < end:
            if windows := within([Window(start, start, start)], entries):
                makeshift = Terms(windows, min(visit, end - start) if opening.finish_by_end else visit)
    is_in_time = any(window.closes >= soonest - 1e-9 for window in whole)
    return Terms(whole, visit) if is_in_time or not makeshift else makeshift


def _usual_windows(forecast: Forecast, rows: Sequence[int], max_wait: float | None) -> list[bytes]:
    known = _usual.setdefault(forecast, {}).setdefault(max_wait, {})
    for row in rows:
        if row not in known:
            known[row] = packed(forecast.windows(row, max_wait=max_wait))
    return [known[row] for row in rows]
