"""What a visitor's pass changes: other lines to join, and opening hours of their own."""

import math
from collections.abc import Sequence
from operator import attrgetter

import numpy as np
from msgspec.structs import replace

from ...arrays import Floats
from ...events.regional import PoiEvent
from ...times import MINUTE
from .access import Access, access
from .conditions import Conditions

_READING_HOLDS = 30  # minutes
_LEAST_SHARE = 0.75  # of its reading, below which a line is not expected to fall with the standby line


def shortest_lines(
    conditions: Conditions, pois: Sequence[PoiEvent], standby: Floats, lines: Sequence[str]
) -> tuple[Floats, dict[int, str]]:
    """The waits with the choice of these lines, and the line for each row where one is shorter.

    A line keeps its share of the standby wait. As its latest reading ages, it counts for less and less.
    """
    waits, chosen = standby, {}
    for row, poi in enumerate(pois if lines else ()):
        readings = sorted(conditions.state.lines.get(poi.poi, {}).values(), key=attrgetter("time"))
        latest = {reading.line: reading for reading in readings if reading.line in lines}
        usual = least = standby.item(row, 0)
        for line, reading in sorted(latest.items()):
            if reading.wait_minutes is not None:
                age = max(0.0, (conditions.now - reading.time) / MINUTE - _READING_HOLDS)
                trust = math.exp(-((age / conditions.settings.stale_minutes) ** 2))
                if (wait := usual + trust * (reading.wait_minutes - usual)) < least - 0.5:
                    least, chosen[row] = wait, line
        if row in chosen:
            waits = standby.copy() if waits is standby else waits
            waits[row] = np.maximum(
                standby[row] * (least / usual), np.minimum(standby[row], _LEAST_SHARE * least)
            )
    return waits, chosen


def own_access(conditions: Conditions, poi: PoiEvent, hours: str, begin: float, end: float) -> Access:
    events, region = conditions.state.statuses.get(poi.poi, {}).values(), conditions.region
    own = replace(poi, opening_hours=hours)
    return access(own, events, conditions.zone, region.country, conditions.now, (begin, end))
