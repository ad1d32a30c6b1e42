"""Makes the last plan of a tour that is over or cancelled."""

import math

from ...models.times import MINUTE
from ..tour.plan import Plan
from ..tour.progress import TourProgress


def is_over(progress: TourProgress) -> bool:
    """Past `until`, a tour goes on only while the visitor is known to be on the way to its end."""
    event, day, now = progress.wishes.event, progress.days[-1], progress.snapshot.now
    last, seen = progress.last, progress.last_seen
    if event.cancelled or now <= day.until:
        return event.cancelled
    if last and last.status == "finished":
        return True
    if seen is None or seen.time <= day.until:
        return not (last and last.status == "late" and now < last.finish)
    if day.ends_anywhere:
        return now >= progress.free_since
    way = progress.wishes.catalog.network.leg(progress.spot, day.end, event.speed_kmh)
    return now >= progress.free_since + way.known_minutes * MINUTE


def final_plan(progress: TourProgress) -> Plan | None:
    """None if the last plan says as much."""
    status, last = "cancelled" if progress.wishes.event.cancelled else "finished", progress.last
    if last and last.status == status and not (progress.reports and progress.has_moved_on(last)):
        return None
    day, past = progress.days[0], progress.past
    finish = min(progress.snapshot.now, day.until)
    walked = progress.km_to_last_stop + progress.travelled.km
    ended = day.planned(max(finish, progress.free_since) if past else finish, progress.spot, walk_km=walked)
    if status == "finished" and last and last.days[-1].until == math.floor(day.until):
        has_all = sum(progress.visited.values()) >= len(last.visits)
        is_as_planned = has_all and (not past or past[-1].leave <= last.finish)
        ended = last.days[-1] if is_as_planned else ended
    return progress.whole_plan(status, (), [ended])
