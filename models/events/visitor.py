"""Defines a visitor's events: their wishes, their progress, and the erasure of their tour."""

from collections import Counter
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Annotated, Literal

from msgspec import Meta, field
from msgspec.structs import force_setattr

from ..hours.periods import check_hours
from ..times import DAY
from .fields import (
    Amount,
    BaseEvent,
    Id,
    Language,
    Latitude,
    Longitude,
    Minutes,
    Place,
    Score,
    Speed,
    Text,
    Time,
    check_field,
    check_place,
    line_name,
)
from .limits import (
    MAX_CHOICES,
    MAX_DAYS_PER_TOUR,
    MAX_LINES,
    MAX_MUST_VISITS,
    MAX_ORDER_PAIRS,
    MAX_PARTY,
    MAX_POIS_PER_REGION,
    MAX_WISHES_OF_A_KIND,
)
from .wishes import BreakWish, End, Reservation, TourDay

_FEW = Meta(max_length=MAX_WISHES_OF_A_KIND)
_ONE_A_POI = Meta(max_length=MAX_POIS_PER_REGION)


class TourEvent(BaseEvent, kw_only=True, frozen=True, forbid_unknown_fields=True, tag="tour"):
    """A visitor's wishes. A later one replaces them all and keeps the progress."""

    tour: Id
    start: Place
    end: End | None = None
    from_: Time | None = field(default=None, name="from")
    until: Time | None = None
    days: Annotated[tuple[TourDay, ...], Meta(max_length=MAX_DAYS_PER_TOUR)] = ()
    scores: Annotated[dict[str, Score], _ONE_A_POI] | None = None
    interests: Annotated[dict[str, Annotated[float, Meta(ge=0, le=1e6)]], _ONE_A_POI] = field(
        default_factory=dict
    )
    must_visit: Annotated[tuple[Id, ...], Meta(max_length=MAX_MUST_VISITS)] = ()
    exclude: Annotated[tuple[Id, ...], _ONE_A_POI] = ()
    before: Annotated[tuple[tuple[Id, Id], ...], Meta(max_length=MAX_ORDER_PAIRS)] = ()
    reservations: Annotated[tuple[Reservation, ...], _FEW] = ()
    breaks: Annotated[tuple[BreakWish, ...], _FEW] = ()
    repeats: Annotated[dict[Id, Annotated[int, Meta(ge=1)]], _FEW] = field(default_factory=dict)
    one_of: Annotated[tuple[Annotated[tuple[Id, ...], _FEW], ...], _FEW] = ()
    keep_order: Annotated[tuple[Id, ...], _FEW] = ()
    fill: bool = True
    lines: Annotated[tuple[Id, ...], Meta(max_length=MAX_LINES)] = ()
    hours: Annotated[dict[Id, Text], Meta(max_length=MAX_MUST_VISITS)] = field(default_factory=dict)
    max_walk_km: Amount | None = None
    modes: Annotated[tuple[Literal["walk", "transit"], ...], Meta(min_length=1, max_length=2)] = (
        "walk",
        "transit",
    )
    budget: Amount | None = None
    max_wait_minutes: Minutes | None = None
    speed_kmh: Speed | None = None
    travel_weight: Amount | None = None
    party: Annotated[int, Meta(ge=1, le=MAX_PARTY)] = 1
    cancelled: bool = False
    language: Language | None = None

    def __post_init__(self) -> None:
        self._check_days()
        self._check_order()
        self._check_counts()
        for poi, hours in self.hours.items():
            check_field(f"hours.{poi}", check_hours, hours)
        if self.lines:
            force_setattr(self, "lines", tuple(sorted(set(map(line_name, self.lines)))))

    def all_days(self) -> tuple[TourDay, ...]:
        if self.from_ and self.until:
            return (TourDay(from_=self.from_, until=self.until),)
        return self.days

    def named_pois(self) -> list[str]:
        """Every POI that a wish names, perhaps more than once."""
        ends = self.start, self.end, *(place for day in self.days for place in (day.start, day.end))
        named = [place.poi for place in ends if isinstance(place, Place) and place.poi]
        named += [*self.must_visit, *(it.poi for it in self.reservations), *self.exclude]
        named += [*(poi for pair in self.before for poi in pair), *(self.scores or ())]
        named += [*self.keep_order, *self.repeats, *self.hours]
        return named + [poi for choice in (*self.one_of, *(it.at for it in self.breaks)) for poi in choice]

    def _check_days(self) -> None:
        if self.days and (self.from_ or self.until):
            raise ValueError("give either `from` and `until`, or `days`, not both")
        days = self.all_days()
        if not days:
            missing = "`until`" if self.from_ else "`from`" if self.until else "`from` and `until`, or `days`"
            raise ValueError(f"missing {missing}")
        for number, (earlier, later) in enumerate(pairwise(days), 1):
            if later.from_.most_seconds_since(earlier.until) < 0:
                raise ValueError(f"days[{number}]: `from` is before the `until` of the day before it")
        if days[-1].until.seconds - days[0].from_.seconds > MAX_DAYS_PER_TOUR * DAY:
            raise ValueError(f"until: a tour may span at most {MAX_DAYS_PER_TOUR} days")

    def _check_order(self) -> None:
        order: TopologicalSorter[str] = TopologicalSorter()
        if twice := [poi for poi, count in Counter(self.keep_order).items() if count > 1]:
            raise ValueError(f"keep_order: {twice[0]!r} is there twice; `repeats` asks for a second visit")
        for first, second in (*self.before, *pairwise(self.keep_order)):
            order.add(second, first)
        try:
            order.prepare()
        except CycleError as cycle:
            names = "before: with `keep_order`," if self.keep_order else "before:"
            raise ValueError(f"{names} contains a cycle, {' -> '.join(cycle.args[1])}") from None

    def _check_counts(self) -> None:
        for poi, count in Counter(reservation.poi for reservation in self.reservations).items():
            if count > self.repeats.get(poi, 1):
                times = "twice" if count == 2 else f"{count} times"
                raise ValueError(f"reservations: {poi!r} is reserved {times}; allow that in `repeats`")
        for name, count, most, what in (
            (
                "repeats",
                sum(self.repeats.values()) - len(self.repeats),
                MAX_WISHES_OF_A_KIND,
                "further visits",
            ),
            ("one_of", sum(map(len, self.one_of)), MAX_CHOICES, "entries"),
            ("breaks", sum(len(wish.at) for wish in self.breaks), MAX_WISHES_OF_A_KIND, "entries of `at`"),
        ):
            if count > most:
                raise ValueError(f"{name}: there are {count:,} {what} in all; the limit is {most:,}")


class ProgressEvent(BaseEvent, kw_only=True, frozen=True, tag="progress"):
    """Where a visitor is, or what they did at a POI."""

    tour: Id
    action: Literal["position", "arrived", "left", "skipped", "heading", "abandoned", "undo"]
    poi: Id | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None

    def __post_init__(self) -> None:
        if self.poi is None and self.action in ("heading", "abandoned", "undo"):
            raise ValueError(f"poi: missing, and `{self.action}` needs it")
        check_place(self.poi, self.lat, self.lon)


class EraseEvent(BaseEvent, kw_only=True, frozen=True, tag="erase"):
    """Forgets a tour: its plans, and its wishes and progress up to `time`, even if they arrive later."""

    tour: Id
