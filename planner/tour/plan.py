"""A plan in plain numbers: what an itinerary says, without the words. Times are whole epoch seconds.

These types are stored in the tour's record by position, so a new field goes last and has a default.
"""

from collections.abc import Iterable

from msgspec import Struct

from ...models.journeys import Way
from ...models.terms import Mode, State, Status

Position = tuple[float, float]
VisitKey = tuple[str, int]  # a POI, and how many visits to it come earlier

LONG_VISIT_MINUTES = 180  # a visit this long may have a break inside


class Leg(Struct, frozen=True, gc=False, array_like=True):
    """The travel from one stop to the next."""

    minutes: float = 0.0
    km: float = 0.0  # on foot
    mode: Mode = "walk"
    fare: float = 0.0
    way: Way = ()  # its walks and rides, where the streets are known


NO_LEG = Leg()


class Stop(Struct, frozen=True, gc=False, array_like=True):
    """A visit or a break, with the leg that leads to it."""

    poi: str  # empty for a break that is at no POI
    name: str  # of the POI
    lat: float
    lon: float
    state: State
    arrive: int
    start: int
    leave: int
    leg: Leg = NO_LEG
    probability: float = 1.0
    score: float = 0.0
    price: float = 0.0
    line: str | None = None
    reserved: bool = False
    break_name: str | None = None  # None for a visit
    is_inside: bool = False  # a break that is had during the visit before it

    @property
    def has_own_place(self) -> bool:
        """Otherwise it is a break that is had wherever the visitor happens to be."""
        return not self.is_inside and bool(self.poi or self.leg.minutes)

    @property
    def wait_minutes(self) -> float:
        return ((self.start - self.arrive) * 100 + 30) // 60 / 100

    @property
    def set_off(self) -> int:
        return self.arrive - int(self.leg.minutes * 60 + 0.5)


class PlannedDay(Struct, frozen=True, gc=False, array_like=True):
    """A day, with the leg to its end."""

    begin: int
    until: int
    finish: int
    start: Position
    end: Position
    leg: Leg = NO_LEG
    walk_km: float = 0.0  # of the whole day


class Plan(Struct, frozen=True, gc=False, array_like=True):
    status: Status
    stops: list[Stop]  # those behind the visitor, then those ahead
    days: list[PlannedDay]
    wishes_time: int | None
    progress_time: int | None
    given_up: tuple[int, ...] = ()  # when the queues were joined that were left without a visit

    @property
    def visits(self) -> list[Stop]:
        return [stop for stop in self.stops if stop.break_name is None]

    @property
    def breaks(self) -> list[Stop]:
        return [stop for stop in self.stops if stop.break_name is not None]

    @property
    def finish(self) -> int:
        return self.days[-1].finish

    @property
    def is_closed(self) -> bool:
        return self.status in ("finished", "cancelled")

    def break_inside(self, visit: Stop) -> Stop | None:
        following = self.stops[self.stops.index(visit) + 1 :]
        return following[0] if following and following[0].is_inside else None


def visits_by_key(stops: Iterable[Stop]) -> dict[VisitKey, Stop]:
    """The visits under the keys by which two revisions' visits are matched."""
    keyed: dict[VisitKey, Stop] = {}
    for stop in stops:
        if stop.break_name is None:
            key = stop.poi, 0
            while key in keyed:
                key = stop.poi, key[1] + 1
            keyed[key] = stop
    return keyed


def is_later(time: float | None, seen: int | None) -> bool:
    """Whether an event is later than the one that a plan took in, to the second."""
    return time is not None and (seen is None or time >= seen + 1)
