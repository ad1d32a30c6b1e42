"""A plan in plain numbers: what a visitor has been told, without the words. Times are whole epoch seconds."""

from collections.abc import Sequence

from msgspec import Struct

from ...models.journeys import Way
from ...models.terms import Mode, State, Status

Position = tuple[float, float]
VisitKey = str | tuple[str, int]

LONG_VISIT_MINUTES = 180  # a visit this long may have a break inside


class Visit(Struct, frozen=True, gc=False):
    poi: str
    name: str
    lat: float
    lon: float
    state: State
    arrive: int
    start: int
    leave: int
    travel_minutes: float
    wait_minutes: float
    probability: float
    score: float
    price: float
    mode: Mode
    fare: float
    walk_km: float = 0.0
    line: str | None = None
    reserved: bool = False
    way: Way = ()

    def holds(self, pause: "Pause") -> bool:
        """Whether the break is had during this visit."""
        is_inside = self.start <= pause.start < self.leave and pause.leave <= self.leave + 1
        return is_inside and pause.poi is None and self.leave - self.start >= LONG_VISIT_MINUTES * 60


class Pause(Struct, frozen=True, gc=False):
    """A break that has its time."""

    name: str
    start: int
    leave: int
    lat: float | None
    lon: float | None
    poi: str | None = None
    place: str | None = None
    travel_minutes: float = 0.0
    mode: Mode = "walk"
    fare: float = 0.0
    walk_km: float = 0.0
    way: Way = ()


class PlannedDay(Struct, frozen=True, gc=False):
    """A day, with its last leg."""

    begin: int
    until: int
    finish: int
    start: Position
    end: Position
    travel_minutes: float = 0.0
    mode: Mode = "walk"
    fare: float = 0.0
    walk_km: float = 0.0  # of the whole day
    way: Way = ()


class Ahead(Struct, frozen=True, gc=False):
    """The part of a plan that is still to come."""

    visits: Sequence[Visit]
    pauses: Sequence[Pause]
    days: Sequence[PlannedDay]


class Plan(Struct, frozen=True, gc=False):
    status: Status
    visits: tuple[Visit, ...]
    pauses: tuple[Pause, ...]
    days: tuple[PlannedDay, ...]
    wishes_time: int | None
    progress_time: int | None
    given_up: tuple[int, ...] = ()

    @property
    def finish(self) -> int:
        return self.days[-1].finish

    @property
    def is_closed(self) -> bool:
        return self.status in ("finished", "cancelled")


def by_key(visits: Sequence[Visit]) -> dict[VisitKey, Visit]:
    """A POI's first visit goes by its id, and a later one by its id and how many came before."""
    keyed: dict[VisitKey, Visit] = {visit.poi: visit for visit in visits}
    if len(keyed) == len(visits):
        return keyed
    keyed, counts = {}, {}
    for visit in visits:
        count = counts[visit.poi] = counts.get(visit.poi, -1) + 1
        keyed[(visit.poi, count) if count else visit.poi] = visit
    return keyed


def is_later(time: float | None, seen: int | None) -> bool:
    """Whether an event is later than the one that a plan took in, to the second."""
    return time is not None and (seen is None or time >= seen + 1)
