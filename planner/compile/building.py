"""The kernel that fills a tour's problem in from its options and the forecast: windows, ranks and worth."""

import math

from ..search.workspace import inlined, routine
from .options import DAY_END, VISIT
from .tour_workspace import TourWorkspace
from .windows import AS_IT_IS, put_windows, row_of

_EVENING = 2.5  # times `travel_weight`: what a busy minute costs at the end of the longest day
_LEAST_PRIZE = 0.05  # in stops; with time to spare, a slight place is still worth half an hour's detour
_TIE_BREAK = 0.003  # of the discount, which is left to put the best first where that costs nothing
_LIGHT = 0.6  # of a tour's time: stops that take less leave plenty for the ways between them
_PRIORITIES = 4  # bits


@routine
def build(t: TourWorkspace) -> None:
    s, tables, count = t.search, t.tables, 0
    size, columns = len(s.prize), tables.wait.shape[1]
    first = min(int(s.depart / tables.slot), columns - 1)
    last = min(max(first, int(s.deadline / tables.slot)), columns - 1)
    for node in range(size):
        option, s.first_window[node] = t.options[node], count
        row, s.visit[node], s.chance[node] = row_of(tables, option), 0.0, 1.0
        s.row[node], s.placeless[node] = row if option["queues"] else -1, option["is_placeless"]
        if 0 < node < size - 1:
            soonest = s.depart + (s.travel[0, node] if s.travel[0, node] < math.inf else 0.0)
            count, s.visit[node] = put_windows(tables, option, soonest, AS_IT_IS, s.windows, count)
        if option["kind"] == VISIT:
            total = 0.0
            for column in range(first, last + 1):
                total += tables.chance[row, column]
            s.chance[node] = total / (last + 1 - first)
            t.visits_left += option["barred_by"] < 0
            t.live_visits += option["barred_by"] < 0 and tables.is_read[row]
    s.first_window[size] = count
    _rank(t)
    haste = _haste(t)
    _price_time(t, haste)
    _fill_worth(t, t.settings.discount_per_hour * max(_TIE_BREAK, haste), min(last + 3, columns))


@inlined
def _rank(t: TourWorkspace) -> None:
    """Each bit of priority weighs more than all the lower ones of all options together."""
    s, total = t.search, 0.0
    for node in range(len(s.rank)):
        s.rank[node] = 0.0
    for bit in range(_PRIORITIES):
        weight = total + 1
        for node in range(len(s.rank)):
            if t.options[node]["priority"] >> bit & 1 and t.options[node]["barred_by"] < 0:
                s.rank[node], total = s.rank[node] + weight, total + weight


@inlined
def _haste(t: TourWorkspace) -> float:
    """From 0 to 1: how much it matters to have the best stops early.

    Live queues may cost a stop that is left until later, unless there is time for all at their longest.
    """
    s, room = t.search, _LIGHT * t.daytime - (t.search.depart - t.search.dawn)
    for node in range(len(s.prize)):
        if t.options[node]["kind"] == VISIT and t.options[node]["barred_by"] < 0:
            row = row_of(t.tables, t.options[node])
            room -= t.tables.visit[row] + t.tables.longest_wait[row]
            if room < 0:
                return min(1.0, 2 * t.tables.live_share)
    return 0.0


@inlined
def _price_time(t: TourWorkspace, haste: float) -> None:
    """Sets the prizes and the tolls. With haste, the fading of worth takes the place of tiredness."""
    s, usual = t.search, t.settings.travel_weight
    evening = _EVENING * usual * (1 - haste)
    s.tiring, s.fare_weight = evening / max(t.longest_day, 60.0), (usual + evening) * t.fare_minutes
    for node in range(len(s.prize)):
        option = t.options[node]
        prize = option["prize"] if option["barred_by"] < 0 and option["kind"] != DAY_END else 0.0
        if evening > 0 and prize > 0:
            # Tiredness is to order the stops and share them out, so each is paid back for its own length.
            prize = (
                math.sqrt(prize * prize + _LEAST_PRIZE**2)
                + evening * t.tables.visit[row_of(t.tables, option)]
            )
        s.prize[node] = t.plain_prize[node] = prize


@inlined
def _fill_worth(t: TourWorkspace, discount: float, columns: int) -> None:
    """A POI's worth over time is its chance, less a discount for being later and a risk for being last.

    What is left until last can be lost: a queue that grows, or a stop that fails, has no later turn. That
    counts where most POIs have live queues, as in a park, and hardly where a few do.
    """
    s, tables, day = t.search, t.tables, 0
    risk = t.settings.late_risk * tables.live_share**2
    for node in range(len(s.prize)):
        for column in range(columns, s.worth.shape[1] if s.row[node] >= 0 else 0):
            s.worth[s.row[node], column] = 0.0
    for column in range(columns):
        minutes = column * tables.slot
        while day + 1 < len(t.departs) and t.departs[day + 1] <= minutes + tables.slot:
            day += 1
        left = math.exp(-discount * (min(max(minutes - t.departs[day], 0.0), 24 * 60.0) / 60 + day))
        for node in range(len(s.prize)):
            row = s.row[node]
            if row >= 0:
                spare = t.deadlines[day] - minutes - tables.wait[row, column]
                lost = risk * math.exp(-spare / t.settings.late_minutes) if spare > 0 and risk > 0 else risk
                s.worth[row, column] = tables.chance[row, column] * left * (1 - lost)
