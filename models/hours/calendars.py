"""Looks up public and school holidays, and the country that a position lies in."""

import re
import warnings
from collections import Counter
from datetime import date
from functools import cache, lru_cache
from importlib.resources import files
from typing import NamedTuple

from .opening_hours_py import Position, national_holidays, zone_at

_FEWEST_SCHOOL_DAYS = 30  # a year with fewer has not been published, or lists a day off or two


class Holiday(NamedTuple):
    """Whether a day is taken for a holiday, and whether that is certain."""

    is_likely: bool
    is_sure: bool


def check_country(code: str) -> None:
    if not re.fullmatch(r"[A-Za-z]{2}(-.+)?", code):
        raise ValueError(f"{code[:60]!r} is not a two-letter ISO code such as FR, or a part's such as DE-BY")


def country_warning(code: str) -> str | None:
    """Returns a warning if a well-formed code is unknown. It is no error, as the lists change."""
    country, part = _split(code)
    if (parts := _parts(country)) is None:
        return f"the holidays of {country!r} are not known"
    if "-" in code and not part:
        known = f"its parts are {', '.join(parts)}" if parts else "its holidays are the same everywhere"
        return f"{country} has no part {code[3:60]!r}; {known}"
    return None


def country_at(near: Position, otherwise_zone: str = "") -> str | None:
    """Finds a position's country by its time zone, since each IANA zone lies in one country."""
    countries = _countries_of_zones()
    return countries.get(zone_at(*near)) or countries.get(otherwise_zone)


def holiday(kind: str, code: str | None, day: date) -> Holiday:
    """Says whether a day is a holiday of this `kind`, PH or SH.

    If the code names no subdivision of the country, the majority of its subdivisions decides.
    """
    shares = _shares(kind, code, day.year) if code else None
    if shares is None:
        return Holiday(False, False)
    share = shares.get(day, 0)
    return Holiday(share > 0.5, share in (0, 1))


@lru_cache(maxsize=512)
def _shares(kind: str, code: str, year: int) -> dict[date, float] | None:
    """For each day, the share of the country's parts in which it is a holiday. None if unknown."""
    country, part = _split(code)
    if (parts := _parts(country)) is None:
        return None
    calendars = [_days(kind, country, each, year) for each in ([part] if part else parts or [None])]
    if kind == "SH":
        calendars = [days for days in calendars if len(days) >= _FEWEST_SCHOOL_DAYS]
    if not any(calendars):
        return None
    counts = Counter(day for days in calendars for day in days)
    shares = {day: count / len(calendars) for day, count in counts.items()}
    if kind == "PH":
        everywhere = national_holidays(country, year) | (set() if part else _days(kind, country, None, year))
        shares |= dict.fromkeys(everywhere, 1.0)
    return shares


def _days(kind: str, country: str, part: str | None, year: int) -> set[date]:
    import holidays

    wanted = ("school",) if kind == "SH" else ("public", "de_facto")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about years that it knows only in part
        offered = holidays.country_holidays(country).supported_categories
        if categories := tuple(category for category in wanted if category in offered):
            return set(holidays.country_holidays(country, part, year, categories=categories))
    return set()


def _split(code: str) -> tuple[str, str | None]:
    """The country, and its part if that is a known one."""
    country = code[:2].upper().replace("UK", "GB")
    parts = {part.casefold(): part for part in _parts(country) or ()}
    return country, parts.get(code[3:].casefold())


@cache
def _parts(country: str) -> tuple[str, ...] | None:
    import holidays  # here, as few hours name holidays

    try:
        return tuple(holidays.country_holidays(country).subdivisions)
    except NotImplementedError:
        return None


@cache
def _countries_of_zones() -> dict[str, str]:
    lines = (files("tzdata") / "zoneinfo" / "zone.tab").read_text(encoding="utf-8").splitlines()
    rows = (line.split("\t") for line in lines if line and not line.startswith("#"))
    return {row[2]: row[0] for row in rows}
