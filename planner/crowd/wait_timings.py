"""Finds the waits that a visitor has timed, by reporting both `arrived` and `left`."""

import math
import zlib
from collections.abc import Iterable

from ...models.events.regional import STANDBY
from ...models.region.forecast.timings import KEPT, Timing, is_credible
from ...models.region.snapshot import RegionSnapshot
from ...models.region.state import TourState
from ...models.times import MINUTE
from ..tour.plan import Plan


def timings_of(instance: RegionSnapshot, tour: TourState, last: Plan | None, plan: Plan) -> list[Timing]:
    """Of the stops that have been begun or done since `last`. One that is under way has no real wait yet."""
    if plan.progress_time is None or (last and last.progress_time == plan.progress_time):
        return []
    known = {(visit.poi, visit.arrive, visit.state) for visit in last.visits} if last else ()
    taps = {(report.action, math.floor(report.time)) for report in tour.reports.values()}
    catalog, timings = instance.catalog, []
    for visit in plan.visits:
        if visit.state == "planned" or (visit.poi, visit.arrive, visit.state) in known:
            continue
        number, is_done = catalog.index.get(visit.poi), visit.state == "done"
        is_plain = not visit.reserved and visit.line in (None, STANDBY) and not plan.break_inside(visit)
        if number is None or not is_plain or catalog.pois[number].showtimes:
            continue
        is_tapped = ("arrived", visit.arrive) in taps and (not is_done or ("left", visit.leave) in taps)
        if is_tapped and (posted := instance.queues.posted_at(number, visit.arrive)):
            slot = zlib.crc32(f"{tour.id} {visit.arrive}".encode()) % KEPT
            real = (visit.leave - visit.arrive) / MINUTE - catalog.pois[number].visit_minutes
            timings.append(
                Timing(visit.poi, slot, visit.arrive, posted, round(real, 1) if is_done else math.inf)
            )
    return timings


class OpenTimings:
    """A region keeps only each half hour's last reading, so this holds those at which people joined."""

    def __init__(self) -> None:
        self._posted: dict[tuple[str, int, float], float] = {}

    def finished(self, timings: Iterable[Timing]) -> list[Timing]:
        done = []
        for timing in timings:
            if timing.real == math.inf:
                self._posted[timing[:3]] = timing.posted
            else:
                done.append(timing._replace(posted=self._posted.pop(timing[:3], timing.posted)))
        return list(filter(is_credible, done))

    def forget_before(self, time: float) -> None:
        self._posted = {key: posted for key, posted in self._posted.items() if key[2] >= time}
