"""What the gateway shows of each POI: its status and wait now, and its waits over the next hours."""

from datetime import datetime
from typing import Literal

from msgspec import Struct

from ..times import DAY, HOUR, local_datetime, midnight
from .forecast.crowd import Crowd
from .forecast.inputs import ForecastInputs
from .forecast.showtimes import showtimes
from .forecast.tables import Forecast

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


def outlook_of(inputs: ForecastInputs, crowd: Crowd) -> list[PoiOutlook]:
    pois = [poi for poi in inputs.catalog.pois if not poi.removed]
    forecast = Forecast(inputs, pois, inputs.now, inputs.now + _OUTLOOK)
    return [_poi_outlook(inputs, crowd, forecast, row) for row in range(len(pois))]


def _poi_outlook(inputs: ForecastInputs, crowd: Crowd, forecast: Forecast, row: int) -> PoiOutlook:
    poi, known = forecast.pois[row], forecast.access[row]
    is_open = any(opening.begin <= inputs.now < opening.end for opening in known.openings)
    status, number = known.status_at(inputs.now), inputs.catalog.index[poi.poi]
    capacity = inputs.queues.capacity.item(number)
    tonight = midnight(inputs.now, inputs.zone, 1)
    hours = [(opens, closes) for opens, closes in known.hours if opens < tonight and closes > inputs.now]
    opens_at = next((it.begin for it in known.openings if inputs.now < it.begin < tonight), None)
    shows = showtimes(poi, inputs.zone, inputs.now, tonight)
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
        opens_at=None if is_open or opens_at is None else _local(inputs, opens_at),
        hours_today=None
        if any(closes - opens > DAY for opens, closes in hours)
        else tuple((_local(inputs, opens), _local(inputs, closes)) for opens, closes in hours),
        shows_today=tuple(
            _local(inputs, show)
            for show in shows
            if inputs.now <= show < tonight and any(opens <= show <= closes for opens, closes in hours)
        ),
        posted_wait_minutes=inputs.queues.posted_at(number, inputs.now) if is_open else None,
        capacity_per_hour=capacity if capacity > 0 else None,
        forecast=_half_hours(inputs, crowd, forecast, row) if capacity > 0 or poi.typical_wait else (),
    )


def _half_hours(inputs: ForecastInputs, crowd: Crowd, forecast: Forecast, row: int) -> tuple[HalfHour, ...]:
    poi, openings = forecast.pois[row].poi, forecast.access[row].openings
    first = int(inputs.now // _HALF_HOUR * _HALF_HOUR)
    return tuple(
        HalfHour(
            _local(inputs, time),
            round(forecast.wait_at(row, time), 1),
            round(crowd.arriving(poi, time, time + _HALF_HOUR)),
        )
        for time in range(first, first + int(_OUTLOOK), _HALF_HOUR)
        if any(opening.begin < time + _HALF_HOUR and time < opening.end for opening in openings)
    )


def _local(inputs: ForecastInputs, time: float) -> datetime:
    return local_datetime(int(time), inputs.zone)
