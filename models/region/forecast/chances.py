"""The chance that a POI is running at a time within its openings, weather aside."""

import math
from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ...events.regional import PoiEvent
from ...times import DAY, HOUR, MINUTE
from .access import Access
from .readings import Curve
from .settings import ForecastSettings

LEAST_CHANCE = 0.05


def chance_table(
    pois: Sequence[PoiEvent],
    accesses: Sequence[Access],
    curves: Sequence[Curve | None],
    now: float,
    times: Floats,
    clock: Floats,
    settings: ForecastSettings,
) -> Floats:
    """A row a POI, a column for each of the evenly spaced `times`."""
    table = np.empty((len(pois), len(times)))
    table[:] = np.array([poi.availability for poi in pois])[:, None]
    ahead = np.maximum(times - now, 0) / MINUTE
    still_open = np.exp(-ahead / settings.open_minutes)
    repaired = 1 - np.exp(-ahead / settings.repair_minutes)
    first, step = float(times[0]), float(times[1] - times[0])
    clock_now = float(clock[0] - ahead[0])
    for row, (poi, access, curve) in enumerate(zip(pois, accesses, curves, strict=True)):
        for status in access.statuses:
            if status.kind == "closed" or status.end <= first:
                continue
            # Rounded outwards, so that a time within the status reads its value.
            span = slice(
                max(0, int((status.begin - first) // step)), math.ceil((status.end - first) / step) + 1
            )
            if status.kind == "probability":
                table[row, span] = status.probability
            elif status.kind == "down":
                table[row, span] *= repaired[span]
            elif status.begin > now:
                table[row, span] = 1
            elif poi.availability < 1:
                usual, late, late_chance = _usual_chances(poi, access, curve, now, clock_now)
                table[row, span] = usual + (1 - usual) * still_open[span]
                if late < status.end:
                    past = np.clip((times[span] - max(late, now)) / (HOUR / 2), 0, 1)
                    table[row, span] *= 1 - past * (1 - late_chance)
    return table


def _usual_chances(
    poi: PoiEvent, access: Access, curve: Curve | None, now: float, clock_now: float
) -> tuple[float, float, float]:
    """The usual chance, and a time after which a lower one holds.

    A typical curve that ends well before closing time marks a POI that tends to shut early. Its share
    of missed hours is then laid on those last hours first.
    """
    period = next((period for period in access.hours if period[0] <= now < period[1]), None)
    if curve and len(curve.clock) > 2 and period and period[1] - period[0] <= DAY:
        last_seen = now + (curve.clock.item(-1) - clock_now) * MINUTE + HOUR / 2
        late_share = (period[1] - last_seen) / (period[1] - period[0])
        if period[1] - last_seen > HOUR and late_share < 1:
            missed = 1 - poi.availability
            usual = 1 - max(0, missed - late_share) / (1 - late_share)
            return usual, last_seen, max(LEAST_CHANCE, 1 - missed / late_share)
    return poi.availability, math.inf, 1
