"""Translates Open-Meteo's forecasts into `weather` events."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from yarl import URL

from ...models.times import HOUR, Moment
from . import credits
from .batch import FeedBatch, FeedError, is_number, stamp

DEFAULT_URL = "https://api.open-meteo.com"
CUSTOMER_URL = "https://customer-api.open-meteo.com"

# Each variable's field, and how each of its units converts. The first unit is the service's default.
_VARIABLES: dict[str, tuple[str, dict[str, Callable[[float], float]]]] = {
    "precipitation": ("rain_mm_per_hour", {"mm": float, "inch": lambda x: x * 25.4}),
    "precipitation_probability": ("rain_probability", {"%": lambda x: x / 100}),
    "temperature_2m": ("temperature_c", {"°C": float, "°F": lambda x: (x - 32) / 1.8}),
    "wind_speed_10m": (
        "wind_kmh",
        {"km/h": float, "m/s": lambda x: x * 3.6, "kn": lambda x: x * 1.852}
        | dict.fromkeys(("mp/h", "mph"), lambda x: x * 1.609344),
    ),
}
_INSTANT_FIELDS = ("temperature_c", "wind_kmh")


class _Span(NamedTuple):
    begin: float
    end: float
    fields: dict[str, float]


def forecast_url(base: URL, lat: float, lon: float, hours: int, quarter_hours: bool, key: str | None) -> URL:
    # The first value is for the last step that has ended, and the second for one that is partly over.
    query = {"latitude": f"{lat:.4f}", "longitude": f"{lon:.4f}", "hourly": ",".join(_VARIABLES)}
    query |= {"forecast_hours": str(hours + 2), "timeformat": "unixtime", "timezone": "GMT"}
    if quarter_hours:
        query["minutely_15"] = "precipitation,temperature_2m,wind_speed_10m"
        query["forecast_minutely_15"] = str(4 * min(hours, 6) + 2)
    if key:
        query["apikey"] = key
    url = base / "v1/forecast" if base.path == "/" else base
    return url.with_query(query | dict(base.query))


def translate(answer: Any, region: str, now: float) -> FeedBatch:
    """Makes one event for each step of the forecast. Quarter-hours, where given, replace the hours."""
    answer = answer[0] if isinstance(answer, list) and answer else answer
    if not isinstance(answer, dict):
        raise FeedError("the answer is no forecast; is --url an Open-Meteo server?")
    if answer.get("error"):
        raise FeedError(f"Open-Meteo refused the request: {answer.get('reason')}")
    batch = FeedBatch()
    spans = list(_spans(answer, "minutely_15", HOUR / 4, batch))
    spans = _merged(spans, list(_spans(answer, "hourly", HOUR, batch)))
    if not spans:
        raise FeedError("; ".join(["the answer has no rain, temperature or wind", *batch.warnings[:1]]))
    batch.summary = f"Weather until {stamp(spans[-1].end)}"
    for begin, end, fields in spans:
        head = {"type": "weather", "region": region, "time": stamp(now)}
        head |= {"from": stamp(begin), "until": stamp(end)}
        rounded = {field: round(value, 3) for field, value in fields.items()}
        batch.add(head | rounded | {"meta": credits.OPEN_METEO}, f"the weather until {stamp(end)}")
    return batch


def _spans(answer: dict[str, Any], name: str, step: float, batch: FeedBatch) -> Iterator[_Span]:
    series = answer.get(name)
    if not isinstance(series, dict) or not isinstance(series.get("time"), list):
        return
    columns = _converted(series, answer.get(f"{name}_units"), batch)
    for index, time in enumerate(series["time"]):
        try:
            end = _instant(time, answer.get("utc_offset_seconds", 0))
        except (TypeError, ValueError) as fault:
            batch.warnings.append(f"a step of `{name}` is left out: {fault}")
            continue
        # Rain and its chance are for the step that ends at this time; the rest are for the instant.
        fields = {field: column[index] for field, column in columns.items() if index in column}
        if "rain_mm_per_hour" in fields:
            fields["rain_mm_per_hour"] *= HOUR / step
        for field in fields.keys() & _INSTANT_FIELDS:
            fields[field] = (columns[field].get(index - 1, fields[field]) + fields[field]) / 2
        if fields:
            yield _Span(end - step, end, fields)


def _converted(series: dict[str, Any], units: Any, batch: FeedBatch) -> dict[str, dict[int, float]]:
    """Returns the values by field and index, in retour's units, without the gaps."""
    columns = {}
    for variable, (field, conversions) in _VARIABLES.items():
        if not isinstance(values := series.get(variable), list):
            continue
        unit = (units.get(variable) if isinstance(units, dict) else None) or next(iter(conversions))
        if convert := conversions.get(str(unit)):
            columns[field] = {index: convert(value) for index, value in enumerate(values) if is_number(value)}
        else:
            batch.warnings.append(f"{variable} is left out: its unit {unit!r} is unknown")
    return columns


def _instant(time: Any, offset: Any) -> float:
    """The service shifts a whole answer by one offset, even across a change of the clocks."""
    moment = Moment(time)
    if moment.is_local and not (is_number(offset) and abs(offset) <= 24 * HOUR):
        raise ValueError(f"utc_offset_seconds is {offset!r}")
    return moment.seconds - (offset if moment.is_local else 0)


def _merged(quarters: list[_Span], hours: list[_Span]) -> list[_Span]:
    """Merges the spans so that none overlap. A quarter-hour takes what it lacks from its hour."""
    spans = {quarter.begin: quarter for quarter in quarters}
    for hour in hours:
        starts = [hour.begin + index * HOUR / 4 for index in range(4)]
        if spans.keys().isdisjoint(starts):
            spans[hour.begin] = hour
            continue
        for begin in starts:
            finer = spans[begin].fields if begin in spans else {}
            spans[begin] = _Span(begin, begin + HOUR / 4, hour.fields | finer)
    return [spans[begin] for begin in sorted(spans)]
