"""Works out which days a rule of opening hours applies to, and which minutes of them."""

import re
from collections.abc import Collection
from datetime import date
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from .opening_hours_py import DAY_MINUTES, Position, is_standard, matching_days, sun_span
from .rules import WEEKDAY, fixed_span

_WEEKDAYS = rf"(?i:{WEEKDAY}(?:-{WEEKDAY}|\[[-\d,]+\](?: [+-]\d+ days?)?)?)"
_WEEKDAYS = rf"{_WEEKDAYS}(?:,{_WEEKDAYS})*"
_HOLIDAY = r"([PS]H)(?: ([+-]\d+) days?)?"
_WITH_HOLIDAYS = re.compile(
    rf"(?P<season>.*?)(?:(?P<before>{_WEEKDAYS})(?P<joint>[, ]))?(?P<holidays>{_HOLIDAY}(?:,{_HOLIDAY})*)"
    rf"(?:(?P<joint_after>[, ])(?P<after>{_WEEKDAYS}))?"
)
_LONGEST_OFFSET = 366

HolidayKind = tuple[str, int]
"""PH or SH, and how many days after one."""


class DaySelector(NamedTuple):
    """A rule's days, as two selectors without holidays: one for any day, and one for holidays only."""

    anyway: str | None
    on_holidays: str | None = None
    holidays: tuple[HolidayKind, ...] = ()

    def picks(self, day: date, holidays: Collection[HolidayKind], first: date, last: date) -> bool:
        """Says whether it matches a day between `first` and `last`, which is these kinds of holiday."""
        is_holiday = any(kind in holidays for kind in self.holidays)
        selectors = (self.anyway, self.on_holidays if is_holiday else None)
        return any(text is not None and day in matching_days(text, first, last) for text in selectors)


@lru_cache(maxsize=4096)
def read_days(selector: str) -> DaySelector | None:
    """Parses a selector, or returns None if it cannot be evaluated."""
    days = DaySelector(selector)
    if found := _WITH_HOLIDAYS.fullmatch(selector):
        season, weekdays = found["season"].strip(" :"), found["before"] or found["after"]
        kinds = tuple(
            (kind, max(-_LONGEST_OFFSET, min(int(offset or 0), _LONGEST_OFFSET)))
            for kind, offset in re.findall(_HOLIDAY, found["holidays"])
        )
        both = f"{season} {weekdays}".strip()
        # `SH Mo-Fr` is the holidays' weekdays. But who writes `PH Su` means holidays and Sundays.
        is_weekend = re.fullmatch(r"(Sa|Su|[,-])+", weekdays or "", re.IGNORECASE) and "SH" not in selector
        if not weekdays:
            days = DaySelector(None, season, kinds)
        elif is_weekend or "," in (found["joint"], found["joint_after"]):
            days = DaySelector(both, season, kinds)
        else:
            days = DaySelector(None, both, kinds)
    return days if all(is_standard(text) for text in days[:2] if text) else None


def minutes_of(span: str, day: date, zone: ZoneInfo, near: Position) -> tuple[int, int] | None:
    """Returns a span in minutes from that day's midnight, or None if the sun's times leave it empty."""
    if fixed := fixed_span(span):
        return fixed
    if (minutes := sun_span(span, day, zone, near)) is None:
        return None
    # `16:00-sunset`, on a day when the sun sets at 15:30, is not open until tomorrow's.
    is_backwards = minutes[1] > DAY_MINUTES + 3 * 60 and minutes[1] - minutes[0] > 16 * 60
    is_night = re.match(r"\(?(sunset|dusk).*-\(?(sunrise|dawn)", span)
    return None if is_backwards and not is_night else minutes
