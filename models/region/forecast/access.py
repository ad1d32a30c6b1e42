"""When a POI lets visitors in: its opening hours, cut by what its status events say."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import islice
from operator import itemgetter
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from ...events.regional import AvailabilityEvent, PoiEvent
from ...events.subjects import precedence
from ...hours.periods import Period, open_periods
from ...times import DAY, midnight

_BEGIN, _END = itemgetter(0), itemgetter(1)


class Opening(NamedTuple):
    begin: float
    end: float
    finish_by_end: bool  # otherwise joining the queue by then is enough


class Status(NamedTuple):
    begin: float
    end: float
    kind: Literal["open", "closed", "down", "probability"]
    probability: float = 1.0


class Access(NamedTuple):
    """When a POI lets visitors in, in epoch seconds.

    `statuses` are in order and do not overlap. `openings` are the `hours` less the closures.
    """

    hours: tuple[Period, ...]
    statuses: list[Status]
    openings: list[Opening]

    def status_at(self, time: float) -> Status | None:
        at = bisect_right(self.statuses, time, key=_BEGIN) - 1
        return self.statuses[at] if at >= 0 and time < self.statuses[at].end else None

    def during(self, begin: float, end: float) -> "Access":
        return Access(
            self.hours, self.statuses, self.openings[_overlapping(self.openings, begin - 1, end + 1)]
        )


def access(
    poi: PoiEvent,
    events: Iterable[AvailabilityEvent],
    zone: ZoneInfo,
    country: str | None,
    now: float,
    span: Period,
) -> Access:
    """The POI's access over `span`."""

    def hours_over(begin: float, end: float) -> tuple[Period, ...]:
        if poi.opening_hours is None:
            return ((-math.inf, math.inf),)
        # Whole days, so that POIs and calls share the cached answer.
        days = max(0, begin // DAY - 2) * DAY, (end // DAY + 3) * DAY
        return open_periods(poi.opening_hours, zone, country, (poi.lat, poi.lon), *days)

    statuses: list[Status] = []
    events = list(events)
    for event in sorted(events, key=_rank) if len(events) > 1 else events:
        begin = event.from_.at(zone) if event.from_ else event.time
        end = (
            event.until.at(zone) if event.until else _period_end(event, begin, hours_over(begin, begin), zone)
        )
        status = _status(event, begin if event.from_ else min(begin, now), end)
        if not (event.from_ or event.outranks_feeds) and status.kind in ("open", "down"):
            # A live reading ends what has begun, and leaves announcements of later times standing.
            announced = statuses[bisect_right(statuses, event.time, key=_BEGIN) :]
            statuses = [status] if status.end > status.begin else []
            for held in announced:
                _lay_over(statuses, held)
        elif status.end > status.begin:
            _lay_over(statuses, status)
    hours = hours_over(*span)
    finish = poi.admission == "finish_by_close"
    openings = [Opening(*period, finish) for period in hours if period[1] >= span[0] and period[0] <= span[1]]
    if not poi.availability:
        vouched = [status for status in statuses if status.kind in ("open", "probability")]
        openings = _within(openings, vouched)
    closures = [status[:2] for status in statuses if status.kind == "closed"]
    return Access(hours, statuses, outside(openings, closures) if closures else openings)


def _rank(event: AvailabilityEvent) -> tuple[bool, str]:
    return event.outranks_feeds, precedence(event)


def _status(event: AvailabilityEvent, begin: float, end: float) -> Status:
    if event.status is None:
        return Status(begin, end, "probability" if event.probability else "closed", event.probability or 0)
    return Status(begin, end, "closed" if event.status == "down" and event.until else event.status)


def _period_end(event: AvailabilityEvent, time: float, hours: tuple[Period, ...], zone: ZoneInfo) -> float:
    """When an event without `until` lapses. Outside opening hours a status lapses at once."""
    for opens, closes in islice(hours, bisect_right(hours, time, key=_END), None):
        # A probability or a hold that is given in the morning is about the day ahead.
        about_later = (event.status is None or event.outranks_feeds) and opens < midnight(time, zone, 1)
        if time < closes and (opens <= time or about_later):
            return closes if closes - opens <= DAY else min(closes, midnight(time, zone, 1))
    return -math.inf


def _overlapping(spans: Sequence[Status | Opening | Period], begin: float, end: float) -> slice:
    return slice(bisect_right(spans, begin, key=_END), bisect_left(spans, end, key=_BEGIN))


def _lay_over(statuses: list[Status], status: Status) -> None:
    """Puts a status in its place, and cuts away what it covers."""
    where = _overlapping(statuses, status.begin, status.end)
    covered = statuses[where]
    before = [held._replace(end=status.begin) for held in covered[:1] if held.begin < status.begin]
    after = [held._replace(begin=status.end) for held in covered[-1:] if held.end > status.end]
    statuses[where] = [*before, status, *after]


def outside(openings: list[Opening], closures: Sequence[Period]) -> list[Opening]:
    """The openings without some spans, which are in order. No visit may run into one."""
    left: list[Opening] = []
    for opening in openings:
        begin = opening.begin
        for shuts, reopens in closures[_overlapping(closures, begin, opening.end)]:
            if begin < shuts:
                left.append(opening._replace(begin=begin, end=shuts, finish_by_end=True))
            begin = reopens
        if begin < opening.end:
            left.append(opening._replace(begin=begin))
    return left


def _within(openings: list[Opening], statuses: list[Status]) -> list[Opening]:
    pieces = (
        opening._replace(begin=max(opening.begin, status.begin), end=min(opening.end, status.end))
        for opening in openings
        for status in statuses[_overlapping(statuses, opening.begin, opening.end)]
    )
    return [piece for piece in pieces if piece.end > piece.begin]
