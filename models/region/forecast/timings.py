"""How long people really wait, as a ratio to the posted wait. Medians keep late taps and lies out."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ...arrays import Floats

KEPT = 256  # of each POI
_LEAST = 5  # timings, before any is believed
# The region's ratio counts as this many of a POI's timings, and the setting as this many of the region's.
_PRIOR_TIMINGS = 10
_SHORTEST, _LONGEST_COUNTED = 5, 60  # posted minutes; a longer wait says more, up to a point
_CREDIBLE = 0.25, 1.5


class Timing(NamedTuple):
    """One visitor's real wait beside the posted one. It does not name the visitor."""

    poi: str
    slot: int  # below KEPT; of those in one slot, the latest stands
    time: float
    posted: float  # minutes
    real: float


def is_credible(timing: Timing) -> bool:
    """Whether it can be a real wait, unlike two taps at once or one at the end of the day."""
    return timing.posted >= _SHORTEST and 0 < timing.real <= 3 * timing.posted + 10


class Timings:
    """Estimates the ratios from timings, whatever their order, and however often each is added."""

    def __init__(self, first_guess: float) -> None:
        self._first_guess = first_guess
        self._held: dict[str, dict[int, Timing]] = {}
        self._tables: dict[str, tuple[Floats, float]] = {}  # rows of ratios and weights, and their median
        self._changed: set[str] = set()
        self._ratios: tuple[Mapping[str, float], float | None] = {}, None

    def add(self, timings: Iterable[Timing]) -> None:
        for timing in timings:
            if is_credible(timing):
                held = self._held.setdefault(timing.poi, {})
                if timing.slot not in held or timing > held[timing.slot]:
                    held[timing.slot] = timing
                    self._changed.add(timing.poi)

    def ratios(self) -> tuple[Mapping[str, float], float | None]:
        """The ratios by POI, and the one for all other POIs, which is None while too little is known."""
        if not self._changed:
            return self._ratios
        for poi in self._changed:
            rows = [
                (it.real / it.posted, min(it.posted, _LONGEST_COUNTED)) for it in self._held[poi].values()
            ]
            self._tables[poi] = (table := np.array(rows)), _median(table)
        self._changed.clear()
        everyone = np.concatenate([table for table, _ in self._tables.values()])
        if len(everyone) >= _LEAST:
            usual = _shrunk_toward(self._first_guess, _median(everyone), len(everyone))
            own = {
                poi: _shrunk_toward(usual, median, len(table))
                for poi, (table, median) in self._tables.items()
                if len(table) >= _LEAST
            }
            self._ratios = own, usual
        return self._ratios


def _median(table: Floats) -> float:
    ratios, weights = table[table[:, 0].argsort()].T
    sums = weights.cumsum()
    return float(ratios[sums.searchsorted(sums[-1] / 2)].clip(*_CREDIBLE))


def _shrunk_toward(prior: float, median: float, count: int) -> float:
    return round((count * median + _PRIOR_TIMINGS * prior) / (count + _PRIOR_TIMINGS), 2)
