"""When a region's feeds were last heard, and the holds that outrank them."""

from collections.abc import Iterable
from datetime import datetime

from ....models.events import RegionalEvent
from ....models.region.forecast.access import access
from ....models.region.snapshot import Instance
from ....models.region.state import RegionState
from ....models.times import DAY, MINUTE
from ..responses import Feed, Hold

_QUIET_AFTER = {"queues": 45, "availability": 180, "weather": 360}  # minutes


def feeds_of(state: RegionState, instance: Instance, open_pois: set[str]) -> list[Feed]:
    """A feed that has never spoken is left out. None is quiet while all that it tells of is closed."""
    shelves = {"queues": state.readings, "availability": state.statuses, "weather": {"": state.weather}}
    feeds = []
    for name, by_poi in shelves.items():
        heard = {poi: latest for poi, shelf in by_poi.items() if (latest := _latest(shelf.values()))}
        if heard:
            long_ago, last = instance.now - _QUIET_AFTER[name] * MINUTE, max(heard.values())
            is_due = bool(open_pois if name == "weather" else open_pois & heard.keys())
            silent = sorted(poi for poi in open_pois & heard.keys() if heard[poi] < long_ago <= last)
            when = datetime.fromtimestamp(last, instance.zone)
            feeds.append(Feed(name, when, is_due and last < long_ago, silent if name == "queues" else []))
    return feeds


def _latest(events: Iterable[RegionalEvent]) -> float:
    return max((event.time for event in events if not getattr(event, "hold", False)), default=0)


def holds_of(state: RegionState, instance: Instance) -> list[Hold]:
    holds = []
    for poi, shelf in state.statuses.items():
        for event in shelf.values():
            if event.outranks_feeds and poi in state.pois:
                today = instance.now, instance.now + DAY
                own = access(
                    state.pois[poi], [event], instance.zone, instance.region.country, instance.now, today
                )
                if own.statuses and (end := own.statuses[-1].end) > instance.now:
                    holds.append(Hold(poi, event.status, datetime.fromtimestamp(end, instance.zone)))
    return holds
