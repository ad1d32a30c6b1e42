"""Defines the parts of a `tour` event: its days, reservations and breaks."""

from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from ..times import DAY, HOUR, MINUTE
from .fields import Id, Minutes, Place, Text, Time, check_span
from .limits import MAX_GRACE_MINUTES, MAX_WISHES_OF_A_KIND

End = Place | Literal["anywhere"]


class TourDay(Struct, kw_only=True, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """One day of a tour. By default it starts where the last one ended, and ends at the tour's `end`."""

    from_: Time = field(name="from")
    until: Time
    start: Place | None = None
    end: End | None = None

    def __post_init__(self) -> None:
        check_span(self.from_, self.until)


class Reservation(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A visit that starts at `at`, or between `at` and `until`, without the queue."""

    poi: Id
    at: Time
    until: Time | None = None
    grace_minutes: Annotated[float, Meta(ge=0, le=MAX_GRACE_MINUTES)] = (
        0  # for one who is late, never planned for
    )

    def __post_init__(self) -> None:
        if self.until and self.until.most_seconds_since(self.at) < 0:
            raise ValueError("`until` must not be before `at`")


class BreakWish(Struct, kw_only=True, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A break that lies wholly between `from` and `until`, at one of the POIs `at` if there are any."""

    minutes: Minutes
    from_: Time = field(name="from")
    until: Time
    name: Text = "break"
    at: Annotated[tuple[Id, ...], Meta(max_length=MAX_WISHES_OF_A_KIND)] = ()

    def __post_init__(self) -> None:
        check_span(self.from_, self.until)
        # An hour's grace where the span is local, since the clocks may go back in it.
        grace = HOUR if self.from_.is_local and self.from_.seconds % DAY < 4 * HOUR else 0
        if self.until.most_seconds_since(self.from_) + grace < self.minutes * MINUTE:
            raise ValueError("`minutes` is longer than the time between `from` and `until`")
