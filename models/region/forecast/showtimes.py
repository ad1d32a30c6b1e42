"""Lists the instants at which a POI's shows start."""

from datetime import date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from ...events.regional import PoiEvent
from ...times import minutes_of_day


def showtimes(poi: PoiEvent, zone: ZoneInfo, begin: float, end: float) -> list[float]:
    if not poi.showtimes:
        return []
    first = datetime.fromtimestamp(begin, zone).replace(hour=0, minute=0, second=0, microsecond=0, fold=0)
    days = (datetime.fromtimestamp(end, zone) - first).days
    shows = (show for day in range(-1, days + 1) for show in _of_day(poi.showtimes, first.date(), day, zone))
    return sorted({show for show in shows if begin <= show <= end})


@lru_cache(maxsize=1024)
def _of_day(clocks: tuple[str, ...], first: date, days_on: int, zone: ZoneInfo) -> list[float]:
    midnight = datetime.combine(first + timedelta(days_on), time(), zone)
    return [(midnight + timedelta(minutes=minutes_of_day(clock))).timestamp() for clock in clocks]
