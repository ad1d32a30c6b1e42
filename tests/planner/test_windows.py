"""An option's windows, against a scan of the day minute by minute."""

import math
from collections import Counter

import numpy as np
import pytest
from naive_tours import Door

from retour.planner.compile.forecast_tables import OPENING_LISTS, ForecastTables
from retour.planner.compile.options import BREAK, blank_rows
from retour.planner.compile.windows import AS_IT_IS, NO_QUEUE, NO_WEATHER, put_windows

ORIGIN, DAY, FIRST = 6000.0, range(330), 2


def random_tables(rng):
    """The catalog's POI 0 has row 1, so that a slip into the row before would show."""
    tables, lists = ForecastTables(), []
    tables.origin, tables.slot, tables.row_of = ORIGIN, 10.0, np.array([1, 0])
    tables.wait = np.maximum(0, rng.uniform(0, 30, (2, 1)) + rng.uniform(-9, 9, (2, 25)).cumsum(axis=1))
    tables.longest_wait = tables.wait.max(axis=1)
    for _ in range(2 * OPENING_LISTS):
        edges = np.sort(rng.choice(np.arange(-40, 320), 2 * rng.choice([0, 1, 1, 1, 2, 3]), replace=False))
        early, finish_by_end = rng.choice([-math.inf, 20]), rng.integers(2)
        lists.append([(begin, end, finish_by_end, end - early) for begin, end in edges.reshape(-1, 2)])
    tables.first_opening = np.cumsum([0, *map(len, lists)])
    tables.openings = np.array([it for own in lists for it in own], float).reshape(-1, 4)
    tables.has_shows, tables.first_show = rng.random(2) < 0.3, np.array([0, 6, 12])
    tables.shows = np.concatenate([np.sort(rng.choice(DAY, 6, replace=False)) for _ in range(2)]) * 1.0
    return tables


def random_option(rng):
    opens = ORIGIN + 60 * rng.integers(200)
    span = {"opens": opens, "closes": opens + 60 * rng.choice([0, 30, 120])}
    booked = {
        "reservation": 0,
        "queues": False,
        "grace": rng.choice([0, 15]),
        "break_wish": rng.choice([-1, 0]),
    }
    kinds = [{}, span, {"max_wait": rng.integers(40)}, span | {"kind": BREAK, "queues": False}, span | booked]
    flags = {"is_next": rng.random() < 0.2, "minds_weather": rng.random() < 0.5}
    return blank_rows(1, poi=0, minutes=rng.choice([0, 20, 70]), **flags, **kinds[rng.integers(5)])[0]


def windows_of(tables, option, soonest=0.0, ignored=AS_IT_IS):
    windows = np.zeros((60, 3))
    last, minutes = put_windows(tables, option, soonest, ignored, windows, FIRST)
    assert not windows[:FIRST].any()
    return windows[FIRST:last].tolist(), minutes


def test_windows_hold_the_minutes_at_which_an_option_can_be_joined():
    seen = Counter()
    for seed in range(1200):
        rng = np.random.default_rng(seed)
        tables, option = random_tables(rng), random_option(rng)
        soonest = float(rng.integers(200))
        if option["grace"] >= 0 and seed % 2:
            soonest = max(0, (option["closes"] - ORIGIN) / 60 + rng.integers(-5, 20))
        ignored = int(rng.choice([AS_IT_IS, AS_IT_IS, NO_QUEUE, NO_WEATHER]))
        door, (windows, minutes) = (
            Door(tables, option, soonest, ignored),
            windows_of(tables, option, soonest, ignored),
        )
        assert windows == sorted(windows), seed
        if option["queues"] and tables.has_shows[1]:
            kind, shows = "shows", [(join, join, start) for join, start in door.shows()]
            assert np.ravel(windows) == pytest.approx(np.ravel(shows), abs=1e-5), seed
        else:
            admitted = [minute for minute in DAY if door.admits(minute)]
            if (
                option["grace"] >= 0
                and max(admitted, default=-1) < soonest
                and (late := door.late_entry(DAY))
            ):
                # It is open from the start, for a visitor who is there sooner by way of another stop.
                opening = next(it for it in door.openings if it.begin <= late[0] < it.end)
                window = [max(opening.begin, door.opens, soonest * option["is_next"]), late[0], -math.inf]
                assert (windows, minutes) == ([pytest.approx(window)], pytest.approx(late[1])), seed
                seen["cut short" if minutes < option["minutes"] else "late"] += 1
                continue
            within = [it for it in DAY if any(a - 1e-6 <= it <= b + 1e-6 for a, b, _ in windows)]
            assert within == admitted and all(starts == -math.inf for *_, starts in windows), seed
            kind = "limited wait" if option["max_wait"] < tables.longest_wait[1] else "plain"
        assert minutes == option["minutes"], seed
        seen[kind] += bool(windows)
    assert len(seen) == 5 and min(seen.values()) >= 5, seen


def test_a_barred_option_has_no_window_and_one_without_a_poi_has_its_own():
    tables, times = random_tables(np.random.default_rng(0)), {"opens": ORIGIN + 600, "closes": ORIGIN + 1200}
    assert windows_of(tables, blank_rows(1, starts=ORIGIN + 1800, minutes=5, **times)[0]) == (
        [[10, 20, 30]],
        5,
    )
    assert windows_of(tables, blank_rows(1, barred_by=0, **times)[0])[0] == []
    assert windows_of(tables, blank_rows(1, closes=ORIGIN - 60)[0])[0] == []
