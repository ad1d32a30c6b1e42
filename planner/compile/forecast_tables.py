"""A forecast as flat arrays that kernels can read. All the tours that share the forecast share them."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, chain, compress
from typing import Annotated
from weakref import WeakKeyDictionary

import numpy as np

from ...models.arrays import Flags, Floats, Ints, Singles
from ...models.events.visitor import TourEvent
from ...models.region.forecast.access import Opening
from ...models.region.forecast.tables import Forecast
from ...models.region.snapshot import SHARED_UP_TO, RegionSnapshot
from ...models.times import MINUTE
from ..search.structs import FloatTable, Struct

# A POI's three lists of openings: as announced, less the start of a breakdown, and less washouts too.
ANNOUNCED, RUNNING, DRY, OPENING_LISTS = range(4)
BEGIN, END, FINISH_BY_END, LAST_ENTRY = range(4)  # columns of `openings`

_made: WeakKeyDictionary[Forecast, "ForecastTables"] = WeakKeyDictionary()


class ForecastTables(Struct):
    """Rows are the forecast's, and times are minutes from its origin."""

    origin: float
    slot: float
    live_share: float  # of the region's POIs, those whose queues have been read lately
    row_of: Ints  # by catalog number; -1 for a POI that is not here
    wait: FloatTable
    chance: FloatTable
    running: FloatTable  # the chance, weather aside
    fair: FloatTable  # what the weather leaves of it
    longest_wait: Floats
    visit: Floats
    is_shut: Flags  # reported closed or down now
    is_read: Flags  # its queue is live
    first_opening: Ints  # by row times `OPENING_LISTS`, plus the list
    openings: FloatTable
    first_show: Ints
    shows: Floats
    has_shows: Flags
    most_windows: int  # of an option, but for those into which a limit on its wait cuts them
    future_of: Ints  # by row; -1 for a queue that is not live
    futures: Annotated[Singles, "table"]  # by future and path


def shut_pois(tables: ForecastTables) -> tuple[str, ...]:
    """The ids of those that `is_shut` marks."""
    return tables.__dict__["shut_pois"]


def forecast_tables(
    snapshot: RegionSnapshot, event: TourEvent, numbers: Sequence[int], begin: float, end: float
) -> tuple[Forecast, ForecastTables]:
    """For at least these POIs (-1 is none) between two times, with the tour's own `lines` and `hours`."""
    is_shared = len(snapshot.catalog.pois) <= SHARED_UP_TO
    forecast = snapshot.forecast(() if is_shared else sorted(set(numbers) - {-1}), begin, end)[0]
    if event.lines or event.hours:
        forecast = forecast.seen_with(event.lines, event.hours)
    if (tables := _made.get(forecast)) is None:
        tables = _made[forecast] = _tables(snapshot, forecast)
    return forecast, tables


def _tables(snapshot: RegionSnapshot, forecast: Forecast) -> ForecastTables:
    tables, catalog, rows = ForecastTables(), snapshot.catalog, range(len(forecast.pois))
    numbers = [catalog.index[poi.poi] for poi in forecast.pois]
    tables.origin, tables.slot, tables.live_share = forecast.origin, forecast.slot, snapshot.queues.live_share
    tables.row_of = np.full(len(catalog.pois), -1)
    tables.row_of[numbers] = rows
    tables.wait, tables.chance = forecast.wait, forecast.chance
    tables.running, tables.fair = forecast.running, forecast.fair
    tables.longest_wait, tables.visit = forecast.wait.max(axis=1, initial=0), catalog.visit[numbers]
    tables.is_shut = np.array([snapshot.is_reported_shut(poi.poi) for poi in forecast.pois], bool)
    tables.is_read = snapshot.queues.is_read[numbers]
    tables.__dict__["shut_pois"] = tuple(compress([poi.poi for poi in forecast.pois], tables.is_shut))

    lists = [
        [(*opening, _last_entry(forecast, row, opening)) for opening in openings]
        for row in rows
        for openings in (
            forecast.access[row].openings,
            forecast.openings(row, False),
            forecast.openings(row, True),
        )
    ]
    openings = np.array(list(chain.from_iterable(lists)), float).reshape(-1, 4)
    openings[:, [BEGIN, END, LAST_ENTRY]] = (openings[:, [BEGIN, END, LAST_ENTRY]] - forecast.origin) / MINUTE
    tables.first_opening, tables.openings = _firsts(lists), openings
    shows = [forecast.shows(row) for row in rows]
    tables.shows = (np.array(list(chain.from_iterable(shows)), float) - forecast.origin) / MINUTE
    tables.first_show = _firsts(shows)
    tables.has_shows = np.array([bool(poi.showtimes) for poi in forecast.pois], bool)
    tables.most_windows = max([1, *map(len, lists), *map(len, shows)])

    futures = forecast.futures()
    tables.future_of = futures.row_of
    tables.futures = np.ascontiguousarray(futures.wait).reshape(-1, futures.wait.shape[2])
    return tables


def _firsts(lists: Sequence[Sequence[object]]) -> Ints:
    return np.array(list(accumulate(map(len, lists), initial=0)), np.int64)


def _last_entry(forecast: Forecast, row: int, opening: Opening) -> float:
    """A closure may cut an opening short, but the last entry goes by the opening hours."""
    if not (early := forecast.pois[row].last_entry_minutes):
        return math.inf
    hours = forecast.access[row].hours
    return hours[bisect_right(hours, opening.begin, key=lambda period: period[0]) - 1][1] - early * MINUTE
