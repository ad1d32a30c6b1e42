"""Slow, plain twins of the kernels that fill a tour's problem in, give its odds and judge its published times."""

import math
from statistics import fmean
from typing import NamedTuple

import naive
import numpy as np

from retour.models.events.subjects import PAST_DAYS
from retour.models.region.forecast.past import STEP
from retour.planner.compile.forecast_tables import ANNOUNCED, DRY, OPENING_LISTS, RUNNING
from retour.planner.compile.options import BREAK, DAY_END, VISIT
from retour.planner.compile.windows import NO_QUEUE, NO_WEATHER
from retour.planner.live.stability import Verdict
from retour.planner.problem import TOLERANCE
from retour.planner.rollouts.odds import DRAWS, PICKS
from retour.planner.tour.wishes import LONGEST_AT_A_DOOR

ROUNDING = 1.5 / 60  # of a published time


class Opening(NamedTuple):
    begin: float
    end: float
    finish_by_end: float
    last_entry: float


def openings(tables, row, kind):
    first, last = tables.first_opening[row * OPENING_LISTS + kind :][:2]
    return [Opening(*opening) for opening in tables.openings[first:last].tolist()]


def value_at(tables, name, row, minute):
    values = getattr(tables, name)[row]
    return float(np.interp(minute, np.arange(len(values)) * tables.slot, values))


class Door:
    """When an option at a POI may be joined, asked one minute at a time."""

    def __init__(self, tables, option, soonest, ignored):
        self.tables, self.option, self.soonest = tables, option, soonest
        self.row, self.minutes = tables.row_of[option["poi"]], option["minutes"]
        self.opens, self.closes = ((option[name] - tables.origin) / 60 for name in ("opens", "closes"))
        self.queues, is_reserved = option["queues"] and not ignored & NO_QUEUE, option["reservation"] >= 0
        self.is_meal = option["kind"] == BREAK or (is_reserved and option["break_wish"] >= 0)
        kind = DRY if option["minds_weather"] and not ignored & NO_WEATHER else RUNNING
        self.openings = openings(
            tables, self.row, ANNOUNCED if is_reserved and self.opens == self.closes else kind
        )
        self.earliest = max(0, self.opens, soonest if option["is_next"] else 0)
        self.gives_up = soonest + LONGEST_AT_A_DOOR if option["is_next"] else math.inf

    def wait(self, minute):
        return value_at(self.tables, "wait", self.row, minute) if self.queues else 0

    def _allows(self, opening, join, start):
        return (
            self.earliest <= join <= opening.last_entry
            and start <= self.closes
            and self.wait(join) <= self.option["max_wait"]
            and (start + self.minutes <= opening.end or not (opening.finish_by_end or self.is_meal))
        )

    def admits(self, minute):
        """For a POI without showtimes."""
        return any(
            it.begin <= minute <= it.end
            and max(it.begin, self.opens) <= self.gives_up
            and self._allows(it, minute, minute + self.wait(minute))
            for it in self.openings
        )

    def shows(self):
        """The last moment to join the queue, and the start, of each show that can be had."""
        found, (first, last) = [], self.tables.first_show[self.row :][:2]
        for start in self.tables.shows[first:last].tolist():
            join = start
            for step in (1, 1e-2, 1e-4, 1e-6) if self.queues else ():
                join += 100 * step * (step < 1)
                while join + self.wait(join) > start:
                    join -= step
            if join <= self.gives_up and any(
                it.begin <= start <= it.end and self._allows(it, join, start) for it in self.openings
            ):
                found.append((join, start))
        return found

    def late_entry(self, minutes):
        """The first of the minutes at which grace lets the visitor in, and how long they can stay."""
        last = min(self.closes + self.option["grace"], max(self.closes, self.soonest), self.gives_up)
        for minute in minutes:
            for it in self.openings if max(self.opens, self.soonest) <= minute <= last else ():
                if it.begin <= minute < it.end and minute <= it.last_entry:
                    return minute, min(self.minutes, it.end - minute) if it.finish_by_end else self.minutes
        return None


def wishes_met(tour, nodes):
    """What a sum of ranks stands for: how many of each priority, the highest first."""
    options = [tour.options[node] for node in nodes if tour.options[node]["barred_by"] < 0]
    return [sum(bool(option["priority"] & bit) for option in options) for bit in (8, 4, 2, 1)]


def haste(tour):
    tables, days = tour.tables, tour.progress.days
    rows = [tables.row_of[it["poi"]] for it in tour.options if it["kind"] == VISIT and it["barred_by"] < 0]
    needed = sum(tables.visit[row] + tables.wait[row].max() for row in rows)
    gone = tour.departs[0] - tour.minutes(days[0].begin)
    has_time = not rows or needed <= 0.6 * sum(day.until - day.begin for day in days) / 60 - gone
    return 0 if has_time else min(1, 2 * tables.live_share)


def prize(tour, option, settings):
    plain = option["prize"] if option["barred_by"] < 0 and option["kind"] != DAY_END else 0
    evening = 2.5 * settings.travel_weight * (1 - haste(tour))
    if not (plain and evening):
        return plain
    return math.hypot(plain, 0.05) + evening * tour.tables.visit[tour.tables.row_of[option["poi"]]]


def worths(tour, row, columns, settings):
    tables, found = tour.tables, []
    discount = settings.discount_per_hour * max(0.003, haste(tour))
    for column in columns:
        minute = column * tables.slot
        day = sum(depart <= minute + tables.slot for depart in tour.departs[1:])
        hours = day + min(max(minute - tour.departs[day], 0) / 60, 24)
        spare = max(0, tour.deadlines[day] - minute - tables.wait[row, column])
        risk = settings.late_risk * tables.live_share**2 * math.exp(-spare / settings.late_minutes)
        found.append(tables.chance[row, column] * math.exp(-discount * hours) * (1 - risk))
    return found


def stop_times(problem, node, arrive):
    """Whether it is open, and when it is joined and started. One that is shut is joined on arrival."""
    windows = problem.windows[problem.first_window[node] : problem.first_window[node + 1]].tolist()
    windows = [window for window in windows if arrive <= window[1] + TOLERANCE]
    opens, _, starts = windows[0] if windows else (arrive,) * 3
    join = max(arrive, opens)
    wait = naive.look_up(problem, problem.wait, node, join) if problem.row[node] >= 0 else 0
    return bool(windows), join, max(join + wait, starts)


def timetable(problem, route):
    """Like `naive.schedule`, but it goes on past a fault."""
    times, place = [(problem.depart,) * 4], 0
    for node in route[1:]:
        arrive = times[-1][3]
        if not problem.placeless[node]:
            leg, place = problem.travel[place, node], node
            arrive += leg if leg < math.inf else 0
        _, join, start = stop_times(problem, node, arrive)
        times.append((arrive, join, start, start + problem.visit[node]))
    return times


def finish(tour, route, sample):
    """When today ends in one of the sampled days."""
    problem, tables, last = tour.problem, tour.tables, route.index(tour.first_night)
    (shower, pace), clock, place = DRAWS[:2, sample], problem.depart, 0
    for number, node in enumerate(route[1:last]):
        row, is_placed = problem.row[node], not problem.placeless[node]
        arrive = clock + pace * problem.travel[place, node] if is_placed else clock
        is_open, join, start = stop_times(problem, node, arrive)
        if row >= 0:
            future, ahead = tables.future_of[row], join * 60 / STEP
            is_show = tour.has_windows(node) and problem.windows[problem.first_window[node], 2] > -math.inf
            is_open &= shower < value_at(tables, "fair", row, join)
            if future >= 0 and not is_show and ahead < tables.futures.shape[1] - 1:
                wait = float(tables.futures[future * PAST_DAYS + PICKS[number, sample], int(ahead + 0.5)])
                is_open, start = is_open and wait < math.inf, join + (wait if wait < math.inf else 0)
            else:
                luck, growth = DRAWS[2 + 2 * number :, sample][:2]
                is_open &= luck < value_at(tables, "running", row, join)
                start += growth * value_at(tables, "wait", row, join)
        if is_open or problem.travel[place, route[number + 2]] == math.inf:
            clock, place = (
                start + problem.visit[node] * (pace if is_placed else 1),
                node if is_placed else place,
            )
    return clock + pace * problem.travel[place, route[last]]


def chance_on_time(tour, route, finishes):
    """The more of the queues are live, the wider the finishes are spread, and the nearer to the plan's."""
    last, mean = route.index(tour.first_night), fmean(finishes)
    rows = tour.problem.row[route[1:last]]
    live = sum(row >= 0 and tour.tables.future_of[row] >= 0 for row in rows) / max(1, len(rows))
    if live and mean < math.inf:
        drift = mean - timetable(tour.problem, route)[last][0]
        finishes = [time + live * (time - mean - drift / 2) for time in finishes]
    return fmean(time <= tour.deadlines[0] + 1e-6 for time in finishes)


def verdict(tour, route, published, settings):
    times, tables = timetable(tour.problem, route), tour.tables
    today, misfits, is_moved, starts = route[1 : route.index(tour.first_night) + 1], [], False, []
    for node, before, own, told in zip(route[1:], times, times[1:], published, strict=False):
        option, (arrive, _, start, _) = tour.options[node], own
        fits, is_timed = before[3] <= tour.minutes(told["board_by"]) + ROUNDING, True
        if option["kind"] == DAY_END:
            is_timed, start = told["start"] > option["closes"], arrive
            fits &= is_timed or arrive <= tour.minutes(option["closes"]) + 1e-6
        else:
            fits &= stop_times(tour.problem, node, arrive)[0] and _is_open_as_told(tour, option, told)
            is_moved |= not _is_true_but_for_time(tour, option, own, told)
        if is_timed:
            starts.append(start)
            allowed = settings.retime_minutes + settings.retime_minutes_per_hour * (start - min(starts)) / 60
            is_moved |= abs(start - tour.minutes(told["start"])) >= allowed
        misfits += [] if fits else [node]
    if not set(misfits) & set(today):
        return Verdict.MOVED if misfits or is_moved else Verdict.HOLDS
    is_shut = any(tables.is_shut[tables.row_of[poi]] for poi in tour.options["poi"][today] if poi >= 0)
    return Verdict.SHUT if is_shut else Verdict.BROKEN


def _is_open_as_told(tour, option, told):
    if option["poi"] < 0:
        return True
    row = tour.tables.row_of[option["poi"]]
    arrive, start, leave = (tour.minutes(told[name]) for name in ("arrive", "start", "leave"))
    entered = start if tour.tables.has_shows[row] else arrive
    return any(
        it.begin - ROUNDING <= entered
        and (leave if it.finish_by_end or option["kind"] == BREAK else entered) <= it.end + ROUNDING
        and arrive <= it.last_entry + ROUNDING
        for it in openings(tour.tables, row, ANNOUNCED)
    )


def _is_true_but_for_time(tour, option, times, told):
    (_, join, start, leave), row = times, tour.tables.row_of[option["poi"]]
    has_shifted = abs(start - tour.minutes(told["start"])) > ROUNDING
    is_visit = option["kind"] == VISIT
    return not (
        abs((told["leave"] - told["start"]) / 60 - (leave - start)) > ROUNDING
        or (told["start"] - told["arrive"]) / 60 > max(option["max_wait"], start - join) + ROUNDING
        or (
            has_shifted and (told["arrive"] < option["opens"] - 1.5 or told["start"] > option["closes"] + 1.5)
        )
        or (has_shifted and is_visit and option["queues"] and tour.tables.has_shows[row])
        or (is_visit and abs(value_at(tour.tables, "chance", row, join) - told["chance"]) >= 0.15)
    )
