"""Lowers the chance of an outdoor visit for rain, wind and heat."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from ...arrays import Floats
from ...events.regional import WeatherEvent
from ...events.subjects import precedence
from ...hours.periods import joined
from ...times import HOUR
from .settings import ForecastSettings

_CALM_KMH, _MILD_C = 35.0, 32.0
_USUAL_RAIN = 4.0  # mm an hour, where only a probability is given
# A spell may come early or late: this share of it is smeared over this long either side.
_MISTIMED_SHARE, _MISTIMED_BY = 0.1, 2 * HOUR
_FIELDS = ("rain_mm_per_hour", "rain_probability", "temperature_c", "wind_kmh")


class Spell(NamedTuple):
    begin: float
    end: float
    chance: float
    cause: str  # "rain", "wind" or "heat"


class Weather:
    """The region's bad spells from `now` on. At each instant, each measure's latest event holds."""

    def __init__(
        self, events: Mapping[str, WeatherEvent], zone: ZoneInfo, now: float, settings: ForecastSettings
    ) -> None:
        spans = [(e.from_.at(zone), e.until.at(zone), e) for e in events.values()]
        spans = sorted((s for s in spans if s[1] > now - _MISTIMED_BY), key=lambda s: precedence(s[2]))
        edges = sorted({edge for begin, end, _ in spans for edge in (begin, end)})
        place = {edge: number for number, edge in enumerate(edges)}
        self._values = np.full((len(_FIELDS), len(edges)), math.nan)
        for begin, end, event in spans:
            given = [getattr(event, name) for name in _FIELDS]
            tells_of_rain = given[:2] != [None, None]  # its amount and probability are one statement
            for row, value in enumerate(given):
                if value is not None or (row < 2 and tells_of_rain):
                    self._values[row, place[begin] : place[end]] = math.nan if value is None else value
        pieces = [_spell(*span, self._measures(k), settings) for k, span in enumerate(pairwise(edges))]
        self.spells = [spell for spell in pieces if spell.chance < 1]
        self.washouts = joined((s.begin, s.end) for s in self.spells if s.chance < settings.washout_chance)
        self._edges = np.array(edges)
        self._lost = np.cumsum([0, *((1 - spell.chance) * (spell.end - spell.begin) for spell in pieces)])

    def measures_at(self, time: float) -> dict[str, float]:
        piece = int(self._edges.searchsorted(time, "right")) - 1
        return self._measures(piece) if piece >= 0 else {}

    def chance(self, starts: Floats, leaves: Floats) -> Floats:
        """The mean chance over each visit."""
        if not self.spells:
            return np.ones_like(starts)
        on_time = self._mean_loss(starts, np.maximum(leaves, starts + 1))
        mistimed = self._mean_loss(starts - _MISTIMED_BY, leaves + _MISTIMED_BY)
        return np.clip(1 - (1 - _MISTIMED_SHARE) * on_time - _MISTIMED_SHARE * mistimed, 0, 1)

    def worst(self, begin: float, end: float) -> Spell | None:
        first = bisect_right(self.spells, begin, key=attrgetter("end"))
        during = self.spells[first : bisect_left(self.spells, end, key=attrgetter("begin"))]
        return min(during, key=attrgetter("chance"), default=None)

    def _measures(self, piece: int) -> dict[str, float]:
        values = zip(_FIELDS, self._values[:, piece].tolist(), strict=True)
        return {name: value for name, value in values if not math.isnan(value)}

    def _mean_loss(self, begins: Floats, ends: Floats) -> Floats:
        lost = np.interp(ends, self._edges, self._lost) - np.interp(begins, self._edges, self._lost)
        return lost / (ends - begins)


def _spell(begin: float, end: float, measures: dict[str, float], settings: ForecastSettings) -> Spell:
    rain = measures.get("rain_mm_per_hour", _USUAL_RAIN if "rain_probability" in measures else 0)
    chances = {
        "rain": 1 - measures.get("rain_probability", 1) * (1 - math.exp(-rain / settings.rain_mm_per_hour)),
        "wind": math.exp(-max(0, measures.get("wind_kmh", 0) - _CALM_KMH) / settings.wind_kmh),
        "heat": math.exp(-max(0, measures.get("temperature_c", 0) - _MILD_C) / settings.heat_c),
    }
    return Spell(begin, end, math.prod(chances.values()), min(chances, key=chances.__getitem__))
