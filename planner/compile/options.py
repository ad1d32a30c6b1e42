"""The table of a tour's options. An option is one way to spend time, and a node of the search's problem.

Wishes add, edit and bar its rows, and set limits on counters. Each leaves the `Cause` of what it rules out.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...models.earth import Spot
from ...models.terms import Reason
from ..tour.wishes import ResolvedWishes

START, VISIT, BREAK, DAY_END = range(4)  # kinds of option
MUST_VISIT_BIT, BREAK_BIT, RESERVATION_BIT, HEADING_BIT = 1, 2, 4, 8  # a higher one outranks all lower ones

# Each column with its type and its default. Times are epoch seconds, and lengths are minutes.
_COLUMNS: dict[str, tuple[str, float]] = {
    "minutes": ("f8", 0),
    "prize": ("f8", 0),  # in stops
    "opens": ("f8", -math.inf),  # the earliest time to join it
    "closes": ("f8", math.inf),  # the latest time to start it
    "starts": ("f8", -math.inf),  # of a day's end: when the next day begins
    "grace": ("f4", -1),  # for one who cannot be in time; negative where it is never late or cut short
    "max_wait": ("f4", math.inf),
    "poi": ("i4", -1),  # its number in the catalog
    "earlier_visits": ("i2", 0),  # to that POI, which are worth more
    "reservation": ("i2", -1),  # this and the next are indices into `ResolvedWishes`
    "break_wish": ("i2", -1),  # the break that it is, or has inside
    "barred_by": ("i2", -1),  # this and the next are indices into `OptionTable.causes`
    "narrowed_by": ("i2", -1),  # what has set `opens` or `closes`
    "kind": ("i1", VISIT),
    "priority": ("i1", 0),  # bits
    "queues": ("?", True),  # it waits in the POI's queue, and keeps to its showtimes
    "minds_weather": ("?", True),
    "is_placeless": ("?", False),  # it is had wherever the visitor is
    "is_next": ("?", False),  # it is of use only if it can be joined on going straight there
}
OPTION = np.dtype([(name, kind) for name, (kind, _) in _COLUMNS.items()], align=True)
Options = np.ndarray[Any, np.dtype[np.void]]
_BLANK = np.array([tuple(default for _, default in _COLUMNS.values())], OPTION).tobytes()


class Cause(NamedTuple):
    """Why a POI is left out. `text` is a message with `{place}`, and perhaps with `{other}`."""

    reason: Reason
    text: str
    other: str = ""


class Counter(NamedTuple):
    """Something of which a tour may use only so much. `today` takes the place of `daily` on the first day."""

    limit: float = math.inf
    daily: float = math.inf
    today: float | None = None
    too_much: Cause | None = None  # for an option that exceeds the limit by itself
    too_much_with_legs: Cause | None = None  # for one that does so with the way there and back
    used_up: Cause | None = None  # for one that the other stops leave no room; `{other}` is one of them


class OptionTable:
    """Row 0 is the visitor's place. `counters` begins with `MONEY` and `DISTANCE`, which legs use too."""

    __slots__ = ("_alternatives", "before", "causes", "counters", "rows", "spots", "uses", "wishes")

    def __init__(self, wishes: ResolvedWishes, rows: Options | None = None) -> None:
        self.wishes = wishes
        self.rows = blank_rows(1, kind=START) if rows is None else rows
        # These are replaced and never changed, so that a copy can share them.
        self.causes: tuple[Cause, ...] = ()
        self.counters: tuple[Counter, ...] = NO_LIMITS
        self.uses: tuple[tuple[int, int, float], ...] = ()  # each a row, a counter and an amount
        self.before: tuple[tuple[int, int], ...] = ()  # rows, of which the first comes first
        self.spots: tuple[tuple[int, Spot], ...] = ()  # of the rows that have a place and no POI
        self._alternatives: tuple[tuple[int, int], ...] = ()  # a row, and the counter of its alternatives

    def copy(self) -> "OptionTable":
        twin = OptionTable(self.wishes, _from_bytes(self.rows.tobytes()))
        twin.causes, twin.counters, twin.uses, twin.before = (
            self.causes,
            self.counters,
            self.uses,
            self.before,
        )
        twin.spots, twin._alternatives = self.spots, self._alternatives
        return twin

    def visits_to(self, numbers: Iterable[int]) -> list[int]:
        """The rows of the visits to these POIs."""
        wanted, columns = (
            set(numbers),
            zip(self.rows["poi"].tolist(), self.rows["kind"].tolist(), strict=True),
        )
        return [row for row, (poi, kind) in enumerate(columns) if poi in wanted and kind == VISIT]

    def visits_by_poi(self) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for row, (poi, kind) in enumerate(
            zip(self.rows["poi"].tolist(), self.rows["kind"].tolist(), strict=True)
        ):
            if kind == VISIT:
                found.setdefault(poi, []).append(row)
        return found

    def add(self, rows: Options) -> list[int]:
        first, self.rows = len(self.rows), _from_bytes(self.rows.tobytes() + rows.tobytes())
        return list(range(first, len(self.rows)))

    def add_copies(self, originals: Sequence[int]) -> list[int]:
        """New rows that use the same counters, and keep the same order, as the originals."""
        rows = self.add(self.rows[list(originals)])
        copies: dict[int, list[int]] = {}
        for original, row in zip(originals, rows, strict=True):
            copies.setdefault(original, []).append(row)
        self.uses += tuple((copy, *use) for row, *use in self.uses for copy in copies.get(row, ()))  # pyright: ignore
        self._alternatives += tuple(
            (copy, it) for row, it in self._alternatives for copy in copies.get(row, ())
        )
        self.before += tuple((copy, b) for a, b in self.before for copy in copies.get(a, ()))
        self.before += tuple((a, copy) for a, b in self.before for copy in copies.get(b, ()))
        return rows

    def add_alternatives(self, originals: Sequence[int]) -> list[int]:
        """Copies of rows, of which a route takes either the original or one copy."""
        for row in sorted(set(originals).difference(row for row, _ in self._alternatives)):
            self._alternatives += ((row, self.limit([row], Counter(1))),)
        return self.add_copies(originals)

    def limit(self, rows: Iterable[int], counter: Counter) -> int:
        """Adds a counter of which each of the rows uses one, and gives its number."""
        number, self.counters = len(self.counters), (*self.counters, counter)
        self.uses += tuple((row, number, 1.0) for row in rows)
        return number

    def set_counter(self, number: int, counter: Counter) -> None:
        self.counters = (*self.counters[:number], counter, *self.counters[number + 1 :])

    def bar(self, rows: Any, cause: Cause) -> None:
        """Rules some rows out, given by their numbers or as a mask. A row keeps its first cause."""
        column = self.rows["barred_by"]
        if len(held := column[rows]):
            column[rows] = np.where(held < 0, self._number_of(cause), held)

    def narrow(self, rows: Any, opens: Any, closes: Any, cause: Cause | None = None) -> None:
        """Keeps some rows within a span of time."""
        self.rows["opens"][rows] = np.maximum(self.rows["opens"][rows], opens)
        self.rows["closes"][rows] = np.minimum(self.rows["closes"][rows], closes)
        if cause:
            self.rows["narrowed_by"][rows] = self._number_of(cause)

    def demand(self, rows: Sequence[int], bit: int) -> None:
        """Puts some visits before any sum of scores, in any weather. Each is worth at least a usual stop."""
        options = self.rows
        options["priority"][rows] |= bit
        options["minds_weather"][rows] = False
        options["prize"][rows] = np.maximum(options["prize"][rows], 0.5 ** options["earlier_visits"][rows])

    def _number_of(self, cause: Cause) -> int:
        if cause not in self.causes:
            self.causes += (cause,)
        return self.causes.index(cause)


NO_LIMITS = Counter(), Counter()


def blank_rows(count: int, **columns: Any) -> Options:
    """Rows with the given columns, and the defaults in the others."""
    rows = _from_bytes(_BLANK * count)
    for name, values in columns.items():
        rows[name] = values
    return rows


def _from_bytes(data: bytes) -> Options:
    """numpy copies and joins records field by field, which takes many times as long."""
    return np.frombuffer(bytearray(data), OPTION)
