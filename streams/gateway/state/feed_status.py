"""When a region's feeds were last heard, and the holds that outrank them."""

from collections.abc import Iterable
from datetime import datetime

from ....models.events import RegionalEvent
from ....models.region.forecast.access import access
from ....models.region.snapshot import RegionSnapshot
from ....models.times import DAY, MINUTE
from ..responses import Feed, Hold

_QUIET_AFTER = {"queues": 45, "availability": 180, "weather": 360}  # minutes


def feeds_of(snapshot: RegionSnapshot, open_pois: set[str]) -> list[Feed]:
    """A feed that has never spoken is left out. None is quiet while all that it tells of is closed."""
    state, feeds = snapshot.state, []
    last_heard = {
        "queues": {poi: max(readings.times) for poi, readings in state.readings.items()},
        "availability": {poi: _latest(events.values()) for poi, events in state.statuses.items()},
        "weather": {"": _latest(state.weather.values())},
    }
    for name, by_poi in last_heard.items():
        heard = {poi: latest for poi, latest in by_poi.items() if latest}
        if heard:
            long_ago, last = snapshot.now - _QUIET_AFTER[name] * MINUTE, max(heard.values())
            is_due = bool(open_pois if name == "weather" else open_pois & heard.keys())
            silent = sorted(poi for poi in open_pois & heard.keys() if heard[poi] < long_ago <= last)
            when = datetime.fromtimestamp(last, snapshot.zone)
            feeds.append(Feed(name, when, is_due and last < long_ago, silent if name == "queues" else []))
    return feeds


def _latest(events: Iterable[RegionalEvent]) -> float:
    return max((event.time for event in events if not getattr(event, "hold", False)), default=0)


def holds_of(snapshot: RegionSnapshot) -> list[Hold]:
    state, holds = snapshot.state, []
    for poi, events in state.statuses.items():
        for event in events.values():
            if event.outranks_feeds and poi in state.pois:
                today = snapshot.now, snapshot.now + DAY
                own = access(
                    state.pois[poi], [event], snapshot.zone, snapshot.region.country, snapshot.now, today
                )
                if own.statuses and (end := own.statuses[-1].end) > snapshot.now:
                    holds.append(Hold(poi, event.status, datetime.fromtimestamp(end, snapshot.zone)))
    return holds
