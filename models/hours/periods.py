"""Evaluates opening hours in OpenStreetMap syntax to periods in epoch seconds.

The rules are combined here, a day at a time. The library would count a bare remark as open, knows no
regional holidays, and lets the next day's rule cut a night short. Here a night belongs to its evening.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import product
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from .calendars import check_country, country_at, holiday
from .opening_hours_py import DAY_MINUTES, Position, is_standard
from .rules import Rule, read_rules
from .selectors import DaySelector, HolidayKind, minutes_of, read_days

__all__ = [
    "HoursWarning",
    "Period",
    "check_country",
    "check_hours",
    "hours_warning",
    "joined",
    "open_periods",
]

Period = tuple[float, float]
HoursWarning = Literal["hours_unknown", "holidays_unknown"]
State = Literal["open", "unsure", "off", "remark"]
Piece = tuple[float, float, State]

_BY_APPOINTMENT = re.compile(
    r'"\W*((open )?(only )?(by|on|upon) (prior )?(appointment|arrangement|request)|appointments? only'
    r"|(nur )?nach (vereinbarung|absprache)|(uniquement )?sur (rendez|rdv)|(con )?cita previa"
    r"|su appuntamento|op afspraak|(temporarily |permanently )closed)",
    re.IGNORECASE,
)
_MOST_UNSURE_KINDS = 3  # each doubles the work


class Hours(NamedTuple):
    periods: tuple[Period, ...]
    warnings: tuple[tuple[HoursWarning, tuple[Period, ...]], ...]


def check_hours(text: str) -> None:
    """Raises ValueError, quoting the text, unless it can be read."""
    if not is_standard(text):
        raise ValueError(f'"{text}" is not in OpenStreetMap syntax, such as "Mo-Fr 09:00-17:00"')


def open_periods(
    text: str, zone: ZoneInfo, country: str | None, near: Position, begin: float, end: float
) -> tuple[Period, ...]:
    """Returns the periods between two instants in which a visit may be planned.

    `near` is the place's latitude and longitude.
    """
    return _hours(text, zone, *_setting(text, zone, country, near), begin, end).periods


def hours_warning(
    text: str, zone: ZoneInfo, country: str | None, near: Position, begin: float, end: float
) -> HoursWarning | None:
    """Returns a warning if the place may be closed between two instants, although its hours allow a visit."""
    day = DAY_MINUTES * 60
    whole_days = begin // day * day, (end // day + 1) * day
    for warning, periods in _hours(text, zone, *_setting(text, zone, country, near), *whole_days).warnings:
        if any(first <= begin < last or begin < first < end for first, last in periods):
            return warning
    return None


@lru_cache(maxsize=4096)
def may_warn(text: str) -> bool:
    """Says cheaply whether `hours_warning` can ever return a warning for these hours."""
    return any(state == "unsure" or days.holidays for _, days, state in _meanings(text))


def state_of(rule: Rule, is_only_one: bool) -> State:
    """Classifies a rule. A `remark` is not open: it gives no times, or asks for an appointment."""
    if rule.state == "off":
        return "off"
    if rule.state == "open":
        return "open"
    if _BY_APPOINTMENT.match(rule.remark):
        return "remark"
    if rule.spans or rule.days == "24/7":
        return (
            "unsure" if rule.state or rule.remark or any(span[-1] == "+" for span in rule.spans) else "open"
        )
    if is_only_one and rule.state == "unknown" and not rule.days:
        return "unsure"  # as an import writes hours that it cannot read
    return "remark" if rule.remark or (rule.separator == "||" and rule.state) else "unsure"


@lru_cache(maxsize=4096)
def _meanings(text: str) -> tuple[tuple[Rule, DaySelector, State], ...]:
    rules = read_rules(text).rules
    meanings = []
    for rule in rules:
        if (days := read_days(rule.days)) is None:
            return _meanings("unknown")
        meanings.append((rule, days, state_of(rule, len(rules) == 1)))
    return tuple(meanings)


def _setting(text: str, zone: ZoneInfo, country: str | None, near: Position) -> tuple[str | None, Position]:
    """The country and the position, as far as these hours depend on them, so that places share answers."""
    country = (country or country_at(near, zone.key)) if "PH" in text or "SH" in text else None
    is_solar = re.search("sun|dawn|dusk", text, re.IGNORECASE)
    return country, (round(near[0], 1), round(near[1], 1)) if is_solar else (0.0, 0.0)


@lru_cache(maxsize=16384)
def _hours(text: str, zone: ZoneInfo, country: str | None, near: Position, begin: float, end: float) -> Hours:
    meanings = _meanings(text)
    kinds = sorted({kind for _, days, _ in meanings for kind in days.holidays})
    first = datetime.fromtimestamp(begin, zone).date() - timedelta(days=1)
    last = datetime.fromtimestamp(end, zone).date()

    def pieces(day: date, holidays: Collection[HolidayKind]) -> list[Piece]:
        rules: list[tuple[Rule, State]] = [
            (rule, state) for rule, days, state in meanings if days.picks(day, holidays, first, last)
        ]
        midnight = datetime.combine(day, time(), zone)
        return [
            (
                (midnight + timedelta(minutes=a)).timestamp(),
                (midnight + timedelta(minutes=b)).timestamp(),
                state,
            )
            for a, b, state in _day(rules, day, zone, near)
        ]

    found: list[Piece] = []
    perhaps_shut: list[Period] = []
    for day in (first + timedelta(days=n) for n in range((last - first).days + 1)):
        known = {kind: holiday(kind[0], country, day - timedelta(days=kind[1])) for kind in kinds}
        likely = {kind for kind in kinds if known[kind].is_likely}
        found += (today := pieces(day, likely))
        for otherwise in _other_ways(likely, [kind for kind in kinds if not known[kind].is_sure]):
            perhaps_shut += _without(_open(today), _open(pieces(day, otherwise)))
    closures = joined((a, b) for a, b, state in found if state == "off")
    periods = _without(_open(found), closures)
    unsure = _without(joined((a, b) for a, b, state in found if state == "unsure"), closures)
    return Hours(
        tuple((max(a, begin), min(b, end)) for a, b in periods if b > begin and a < end),
        (("hours_unknown", tuple(unsure)), ("holidays_unknown", tuple(perhaps_shut))),
    )


def _other_ways(likely: set[HolidayKind], unsure: list[HolidayKind]) -> Iterator[set[HolidayKind]]:
    unsure = unsure[:_MOST_UNSURE_KINDS]
    for flips in product((False, True), repeat=len(unsure)):
        if any(flips):
            yield likely ^ {kind for kind, flip in zip(unsure, flips, strict=True) if flip}


def _day(rules: Iterable[tuple[Rule, State]], day: date, zone: ZoneInfo, near: Position) -> list[Piece]:
    """Combines the rules that match a day into pieces, in minutes from its midnight."""
    pieces: list[Piece] = []
    is_day_off = False
    for rule, state in rules:
        minutes = (minutes_of(span, day, zone, near) for span in rule.spans)
        spans: list[Period] = joined(filter(None, minutes)) if rule.spans else [(0, DAY_MINUTES)]
        if rule.separator == "||":
            if state in ("open", "unsure") and not is_day_off:
                pieces.extend((a, b, state) for a, b in _without(spans, joined(held[:2] for held in pieces)))
        elif state == "remark":
            if rule.separator == ";" and rule.days:
                pieces = []
        elif state == "off" and not rule.spans:
            pieces, is_day_off = [], True
        else:
            if rule.separator == ";" and state != "off":
                pieces = []
            pieces = [(*rest, held) for a, b, held in pieces for rest in _without([(a, b)], spans)]
            pieces.extend((a, b, state) for a, b in spans)
    return pieces


def _open(pieces: Iterable[Piece]) -> list[Period]:
    return joined((a, b) for a, b, state in pieces if state != "off")


def joined(periods: Iterable[Period]) -> list[Period]:
    """Sorts periods, and merges those that overlap or touch."""
    whole: list[Period] = []
    for begin, end in sorted(periods):
        if whole and begin <= whole[-1][1]:
            whole[-1] = whole[-1][0], max(end, whole[-1][1])
        elif end > begin:
            whole.append((begin, end))
    return whole


def _without(periods: Iterable[Period], gaps: list[Period]) -> list[Period]:
    """Subtracts the gaps from the periods. Each list is sorted, and has no overlaps."""
    left, at = [], 0
    for begin, end in periods:
        while at < len(gaps) and gaps[at][0] < end:
            if gaps[at][0] > begin:
                left.append((begin, gaps[at][0]))
            begin = max(begin, gaps[at][1])
            if gaps[at][1] > end:
                break
            at += 1
        if end > begin:
            left.append((begin, end))
    return left
