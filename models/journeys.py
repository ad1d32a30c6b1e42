"""The way from one place to the next, in plain numbers. Times are whole epoch seconds."""

from typing import Literal

from msgspec import Struct

from .terms import Vehicle

Shape = tuple[tuple[float, float], ...]  # longitude first

RIDE_MUST_SAVE, CHANGE_MUST_SAVE = 60, 180  # seconds, against a walk and against one ride fewer
TO_CHANGE = 60  # seconds besides the walk, where the feed has no rule


class Step(Struct, frozen=True, gc=False, kw_only=True):
    """A walk, or a ride in one vehicle: an itinerary's `Leg`."""

    mode: Literal["walk", "transit"]
    depart: int
    arrive: int
    km: float
    from_: str | None = None
    to: str | None = None
    route: str | None = None
    vehicle: Vehicle | None = None
    headsign: str | None = None
    feed: str | None = None
    trip_id: str | None = None
    from_stop_id: str | None = None
    to_stop_id: str | None = None
    delay_minutes: float = 0.0
    shape: Shape = ()

    @property
    def origin(self) -> tuple[float, float]:
        """This and the next are a latitude and a longitude, and need a shape."""
        return self.shape[0][1], self.shape[0][0]

    @property
    def end(self) -> tuple[float, float]:
        return self.shape[-1][1], self.shape[-1][0]


Way = tuple[Step, ...]


def km_by(mode: str, way: Way) -> float:
    return sum([step.km for step in way if step.mode == mode])


def rides_in(way: Way) -> list[Step]:
    return [step for step in way if step.mode == "transit"]


def cost(way: Way) -> int:
    """Of two ways, the one with less is taken."""
    return way[-1].arrive + bother(len(rides_in(way)))


def bother(rides: int) -> int:
    """The seconds that so many rides have to save."""
    return rides and RIDE_MUST_SAVE + CHANGE_MUST_SAVE * (rides - 1)


def same_rides(told: Way, way: Way) -> bool:
    """Whether a visitor who follows the one also follows the other, to within a minute."""
    old, new = rides_in(told), rides_in(way)
    return len(old) == len(new) and all(
        (a.feed, a.trip_id, a.from_stop_id, a.to_stop_id) == (b.feed, b.trip_id, b.from_stop_id, b.to_stop_id)
        and -60 < b.arrive - a.arrive < 60
        and 0 <= b.depart - a.depart < 60
        for a, b in zip(old, new, strict=True)
    )
