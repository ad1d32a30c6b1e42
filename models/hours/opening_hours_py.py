"""Wraps the library opening-hours-py: syntax checks, calendar days, sun times, and a position's time zone.

It is written in Rust, and its panics do not derive from Exception.
"""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from opening_hours import OpeningHours, State

Position = tuple[float, float]
DAY_MINUTES = 24 * 60


@lru_cache(maxsize=4096)
def is_standard(text: str) -> bool:
    """Whether the text is in OpenStreetMap syntax."""
    try:
        list(_plain(text).intervals(datetime(2024, 2, 27), datetime(2024, 3, 5)))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        return False
    return True


@lru_cache(maxsize=4096)
def matching_days(selector: str, first: date, last: date) -> frozenset[date]:
    """Returns the days that a selector without holidays, such as `Apr-Oct Mo-Fr`, matches."""
    return frozenset(_open_days(_plain(selector or "24/7"), first, last))


def national_holidays(country: str, year: int) -> set[date]:
    try:
        hours = OpeningHours("PH", country=country)
    except Exception:  # it has about half of the countries
        return set()
    return set(_open_days(hours, date(year, 1, 1), date(year, 12, 31)))


@lru_cache(maxsize=16384)
def sun_span(span: str, day: date, zone: ZoneInfo, near: Position) -> tuple[int, int] | None:
    """Converts a span such as `08:00-sunset` to minutes from that day's midnight; None in a polar night."""
    month = "JanFebMarAprMayJunJulAugSepOctNovDec"[3 * day.month - 3 : 3 * day.month]
    midnight = datetime.combine(day, time())
    try:
        # Without `auto_timezone` the position is ignored, and the sun rises at 07:00. The zone given wins.
        hours = OpeningHours(
            f"{day.year} {month} {day.day:02} {span}",
            zone,
            None,
            near,
            auto_country=False,
            auto_timezone=True,
        )
        found = list(hours.intervals(midnight, midnight + timedelta(days=2)))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        return None
    for opens, closes, state, _ in found:
        if state == State.OPEN and closes:
            first, last = (
                (end.replace(tzinfo=None) - midnight) // timedelta(minutes=1) for end in (opens, closes)
            )
            return first, last
    return None


@lru_cache(maxsize=16384)
def zone_at(lat: float, lon: float) -> str:
    """Returns the IANA zone of a position. At sea it starts with `Etc/`."""
    hours = OpeningHours("10:00-11:00", coords=(lat, lon), auto_country=False)
    change = hours.next_change(datetime(2026, 1, 1))
    return getattr(change and change.tzinfo, "key", "UTC")


def _plain(text: str) -> OpeningHours:
    return OpeningHours(text, auto_country=False, auto_timezone=False)


def _open_days(hours: OpeningHours, first: date, last: date) -> Iterator[date]:
    begin, end = datetime.combine(first, time()), datetime.combine(last + timedelta(days=1), time())
    for opens, closes, state, _ in hours.intervals(begin, end):
        if state == State.OPEN:
            yield from (opens.date() + timedelta(days=n) for n in range(((closes or end) - opens).days))
