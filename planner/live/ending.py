"""The last plan of a tour that is over or cancelled."""

import math

from msgspec.structs import replace

from ...models.times import MINUTE
from ..compile.legs import walked_km
from ..tour.plan import Ahead, Plan
from ..tour.progress import Standing
from .stability import has_moved_on
from .timetable import whole_plan


def is_over(standing: Standing, last: Plan | None) -> bool:
    """Past `until`, a tour goes on only while the visitor is known to be on the way to its end."""
    agenda, day, now, seen = standing.agenda, standing.days[-1], standing.instance.now, standing.last_seen
    if agenda.wishes.cancelled or now <= day.until:
        return agenda.wishes.cancelled
    if last and last.status == "finished":
        return True
    if seen is None or seen.time <= day.until:
        return not (last and last.status == "late" and now < last.finish)
    if day.ends_anywhere:
        return now >= standing.free_since
    way = agenda.catalog.network.leg(standing.spot, day.end, agenda.wishes.speed_kmh)
    return now >= standing.free_since + way.known_minutes * MINUTE


def closed_plan(standing: Standing, last: Plan | None) -> Plan | None:
    """None if the last plan says as much."""
    status = "cancelled" if standing.agenda.wishes.cancelled else "finished"
    if last and last.status == status:
        if standing.progress_time is None or not has_moved_on(standing, last):
            return None
    day, past = standing.days[0], standing.past
    finish = min(standing.instance.now, day.until)
    day = day._replace(end=standing.spot) if day.ends_anywhere else day
    record = day.finished_at(max(finish, standing.free_since) if past else finish)
    record = replace(record, walk_km=round(walked_km(standing), 3))
    if status == "finished" and last and last.days[-1].until == math.floor(day.until):
        is_as_planned = not past or past[-1].leave <= last.finish
        record = last.days[-1] if is_as_planned else record
    return whole_plan(standing, Ahead((), (), [record]), status)
