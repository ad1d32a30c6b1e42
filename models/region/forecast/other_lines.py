"""The waits of a visitor who may join other lines than the standby line."""

import math
from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ...events.regional import PoiEvent
from ...times import MINUTE
from .inputs import ForecastInputs

_READING_HOLDS = 30  # minutes
_LEAST_SHARE = 0.75  # of its reading, below which a line is not expected to fall with the standby line


def shortest_lines(
    inputs: ForecastInputs, pois: Sequence[PoiEvent], standby: Floats, lines: Sequence[str]
) -> tuple[Floats, dict[int, str]]:
    """The waits with the choice of these lines, and the line for each row where one is shorter.

    A line keeps its share of the standby wait. As its latest reading ages, it counts for less and less.
    """
    waits, chosen = standby, {}
    for row, poi in enumerate(pois if lines else ()):
        usual = least = standby.item(row, 0)
        for line in sorted(set(lines)):
            readings = inputs.state.lines.get((poi.poi, line))
            read_at, reading = readings.latest() if readings else (0, None)
            if reading is not None:
                age = max(0.0, (inputs.now - read_at) / MINUTE - _READING_HOLDS)
                trust = math.exp(-((age / inputs.settings.stale_minutes) ** 2))
                if (wait := usual + trust * (reading - usual)) < least - 0.5:
                    least, chosen[row] = wait, line
        if row in chosen:
            waits = standby.copy() if waits is standby else waits
            waits[row] = np.maximum(
                standby[row] * (least / usual), np.minimum(standby[row], _LEAST_SHARE * least)
            )
    return waits, chosen
