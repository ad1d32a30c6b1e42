"""The probabilistic instance: a region at one time, with what is likely to come."""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import Literal

from msgspec import Struct

from ..times import DAY, HOUR, local_datetime, midnight
from .forecast.conditions import Conditions
from .forecast.crowd import NOBODY, Crowd
from .forecast.settings import ForecastSettings
from .forecast.tables import Forecast
from .forecast.windows import showtimes
from .state import RegionState

SHARED_UP_TO = 200  # POIs; the tours of a region this small share one forecast of them all
_HALF_HOUR, _OUTLOOK = 1800, 8 * HOUR


class HalfHour(Struct, frozen=True):
    time: datetime
    wait_minutes: float  # on joining then
    arrivals: int  # of retour's own visitors, the people who join within the half hour


class PoiOutlook(Struct, kw_only=True, frozen=True):
    """A POI as it stands now."""

    poi: str
    name: str
    lat: float
    lon: float
    status: Literal["open", "closed", "down"]
    wait_minutes: float
    probability: float
    score: float
    tags: tuple[str, ...]
    outdoor: bool
    visit_minutes: float
    price: float
    opening_hours: str | None
    opens_at: datetime | None = None  # if it is closed, and opens today within eight hours
    hours_today: tuple[tuple[datetime, datetime], ...] | None = None  # those to come; None if it never shuts
    shows_today: tuple[datetime, ...] = ()  # likewise
    posted_wait_minutes: float | None = None  # the latest reading, while it is fresh
    capacity_per_hour: float | None = None  # given or estimated
    forecast: tuple[HalfHour, ...] = ()  # while it is open, if it has a queue


class Instance(Conditions):
    """Built once for a change of the region or of the time, and shared between its tours."""

    def __init__(
        self, state: RegionState, now: float, settings: ForecastSettings | None = None, crowd: Crowd = NOBODY
    ) -> None:
        super().__init__(state, now, settings, crowd)
        self._forecasts: dict[tuple[float, float], Forecast] = {}
        self._closed: dict[str, bool] = {}

    def among(self, crowd: Crowd) -> "Instance":
        return Instance(self.state, self.now, self.settings, crowd)

    def span(self, begin: float, end: float) -> tuple[float, float]:
        """One of a few stretches of time that covers the given one, so that tours can share it."""
        origin = self.now + max(0, begin - self.now) // DAY * DAY
        hours = max(16, (end - origin) / HOUR)
        return origin, origin + HOUR * min(2 ** math.ceil(math.log2(hours)), 48 * math.ceil(hours / 48))

    def forecast(self, numbers: Sequence[int], begin: float, end: float) -> tuple[Forecast, Sequence[int]]:
        """A forecast that holds these POIs of the catalog, and their rows in it."""
        span, pois = self.span(begin, end), self.catalog.pois
        if len(pois) > SHARED_UP_TO:
            return Forecast(self, [pois[number] for number in numbers], *span), range(len(numbers))
        if span not in self._forecasts:
            self._forecasts[span] = Forecast(self, pois, *span)
        return self._forecasts[span], numbers

    def wait_at(self, number: int, time: float) -> float:
        """The minutes that a POI's queue takes when it is joined then."""
        forecast, (row,) = self.forecast([number], time, time)
        return forecast.wait_at(row, time)

    def is_reported_shut(self, poi: str) -> bool:
        """Whether the POI is removed, or its status says that it is closed or down now."""
        if poi not in self._closed:
            record = self.catalog.pois[self.catalog.index[poi]] if poi in self.catalog.index else None
            status = record and self.access(record, *self.span(self.now, self.now)).status_at(self.now)
            shut = status is not None and status.kind in ("closed", "down")
            self._closed[poi] = record is None or record.removed or shut
        return self._closed[poi]

    def outlook(self) -> list[PoiOutlook]:
        pois = [poi for poi in self.catalog.pois if not poi.removed]
        forecast = Forecast(self, pois, self.now, self.now + _OUTLOOK)
        return [self._outlook(forecast, row) for row in range(len(pois))]

    def _outlook(self, forecast: Forecast, row: int) -> PoiOutlook:
        poi, known = forecast.pois[row], forecast.access[row]
        is_open = any(opening.begin <= self.now < opening.end for opening in known.openings)
        status, number = known.status_at(self.now), self.catalog.index[poi.poi]
        capacity = self.queues.capacity.item(number)
        tonight = midnight(self.now, self.zone, 1)
        hours = [(opens, closes) for opens, closes in known.hours if opens < tonight and closes > self.now]
        opens_at = next((it.begin for it in known.openings if self.now < it.begin < tonight), None)
        shows = showtimes(poi, self.zone, self.now, tonight)
        return PoiOutlook(
            poi=poi.poi,
            name=poi.name or poi.poi,
            lat=poi.lat,
            lon=poi.lon,
            status="closed" if not is_open else "down" if status and status.kind == "down" else "open",
            wait_minutes=round(float(forecast.wait[row, 0]), 1),
            probability=round(float(forecast.chance[row, 0]), 3) if is_open else 0.0,
            score=poi.score,
            tags=poi.tags,
            outdoor=poi.outdoor,
            visit_minutes=poi.visit_minutes,
            price=poi.price,
            opening_hours=poi.opening_hours,
            opens_at=None if is_open or opens_at is None else self._local(opens_at),
            hours_today=None
            if any(closes - opens > DAY for opens, closes in hours)
            else tuple((self._local(opens), self._local(closes)) for opens, closes in hours),
            shows_today=tuple(
                self._local(show)
                for show in shows
                if self.now <= show < tonight and any(opens <= show <= closes for opens, closes in hours)
            ),
            posted_wait_minutes=self.queues.posted_at(number, self.now) if is_open else None,
            capacity_per_hour=capacity if capacity > 0 else None,
            forecast=self._half_hours(forecast, row) if capacity > 0 or poi.typical_wait else (),
        )

    def _local(self, time: float) -> datetime:
        return local_datetime(int(time), self.zone)

    def _half_hours(self, forecast: Forecast, row: int) -> tuple[HalfHour, ...]:
        poi, openings = forecast.pois[row].poi, forecast.access[row].openings
        first = int(self.now // _HALF_HOUR * _HALF_HOUR)
        return tuple(
            HalfHour(
                self._local(time),
                round(forecast.wait_at(row, time), 1),
                round(self.crowd.arriving(poi, time, time + _HALF_HOUR)),
            )
            for time in range(first, first + int(_OUTLOOK), _HALF_HOUR)
            if any(opening.begin < time + _HALF_HOUR and time < opening.end for opening in openings)
        )
