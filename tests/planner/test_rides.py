"""A day of live queues: futures, roll-outs and calm."""

import math
import random

import numpy as np
import pytest
from town import Town, planned, stop_at

from retour.planner.rollouts.simulation import SLOT, WALK, RolloutInput, values
from retour.planner.rollouts.wait_value import later_costs


def park(rides=8, days=0, wait=lambda ride, hour: 20, **fields):
    """Readings come every half hour from 09:00 to 17:30. A wait of None is a ride that is shut."""
    town = Town(**fields)
    for ride in range(rides):
        town.poi(f"r{ride}", 2 + ride, visit_minutes=5, opening_hours="09:00-18:00")
    for day in range(31 - days + 1, 32):
        for hour in np.arange(9, 18, 0.5):
            for ride in range(rides):
                if (minutes := wait(ride, hour)) is not None:
                    town.queue(
                        f"2026-05-{day:02}T{int(hour):02}:{int(hour % 1 * 60):02}+02:00", f"r{ride}", minutes
                    )
    for ride in range(rides):
        town.status("09:00", f"r{ride}", "open")
        town.queue("09:00", f"r{ride}", 20)
    return town


def naive_value(rollout, first, days):
    stay, appeal = np.array([rollout.stay[j, day] for j, day in enumerate(days)], float), rollout.appeal
    count, left = len(days), set(range(len(days)))
    clock, place, stop, seen, total = rollout.depart, count, first, math.inf, 0

    def column():
        return min(int(clock / SLOT + 0.5), stay.shape[1] - 1)

    for there, (opens, closes, length, is_placeless) in enumerate(rollout.fixed_stops, count + 1):
        while True:
            if stop is not None:
                clock, place = clock + max(rollout.travel[place, stop], 0.01), stop
                takes = stay[stop, column()]
                if takes <= seen + 4 and clock + takes + rollout.travel[stop, there] <= closes:
                    clock, total, left = clock + takes, total + rollout.prize[stop], left - {stop}
            now, legs = stay[:, column()], rollout.travel[place]
            fitting = [j for j in left if clock + legs[j] + now[j] + rollout.travel[j, there] <= closes]
            stop = max(fitting, key=lambda j: appeal[j, column()] / (WALK * legs[j] + now[j]), default=None)
            if stop is not None:
                seen = now[stop]
            elif clock + SLOT + legs[there] < (closes if there == len(rollout.travel) - 1 else opens):
                clock += SLOT
            else:
                clock, place = max(clock + legs[there], opens) + length, place if is_placeless else there
                break
    return total


@pytest.mark.parametrize("seed", range(12))
def test_roll_outs_collect_what_a_plain_loop_does(seed):
    rng = np.random.default_rng(seed)
    count, shape = 3 + seed, (3 + seed, 4, 20)
    stay = np.where(rng.random(shape) < 0.1, np.inf, rng.uniform(5, 40, shape)).astype(np.float32)
    travel = rng.uniform(1, 9, (count + 3, count + 3)).astype(np.float32)
    travel[:, count + 1] *= 1 - seed % 2
    fixed_stops = np.array([[70, 80, 25, seed % 2], [0, 180, 0, 0]], float)
    rollout = RolloutInput(
        stay,
        rng.uniform(1, 9, shape[::2]).astype(np.float32),
        rng.uniform(1, 3, count),
        travel,
        fixed_stops,
        10.0,
        0.0,
    )
    picks = rng.integers(4, size=(6, count))
    expected = [np.mean([naive_value(rollout, first, days) for days in picks]) for first in range(count)]
    assert values(rollout, np.arange(count), picks) == pytest.approx(expected)


def test_a_stop_costs_less_the_more_chances_of_a_dip_are_left():
    rng = np.random.default_rng(0)
    stay = np.where(rng.random((3, 5, 12)) < 0.2, np.inf, rng.uniform(5, 60, (3, 5, 12))).astype(np.float32)
    loss, last_leave, costs = (
        np.array([30.0, 60, 90]),
        np.array([100.0, 110, 80]),
        np.empty((3, 12), np.float32),
    )
    later_costs(stay, loss, last_leave, costs)
    expected = loss
    for column in reversed(range(12)):
        assert costs[:, column] == pytest.approx(expected)
        takes = np.where(
            column * SLOT + stay[:, :, column] <= last_leave[:, None], stay[:, :, column], np.inf
        )
        expected = 0.92 * expected + 0.08 * np.minimum(expected[:, None], takes + 1.5).mean(axis=1)


def test_the_futures_of_a_shorter_line_are_shorter():
    town = park(days=12)
    town.send("queue", poi="r0", line="express", wait_minutes=5)
    instance = town.replanner.instance("town")
    waits = instance.forecast([0], instance.now, instance.now)[0].seen_with(("express",), {}).futures().wait
    assert waits[:2, :, 6].mean(axis=1) == pytest.approx([5, 20], abs=0.1)


def test_futures_start_at_the_reading_and_follow_past_days():
    town = park(days=12, wait=lambda ride, hour: 20 if ride or hour < 12 else 60)
    instance = town.replanner.instance("town")
    waits = instance.forecast([0], instance.now, instance.now)[0].futures().wait
    assert waits[0, :, 0] == pytest.approx(20, abs=0.01) and waits[0, :, 30] == pytest.approx(60, abs=0.01)


def test_without_past_days_futures_scatter_round_the_forecast():
    instance = park().replanner.instance("town")
    forecast = instance.forecast([0], instance.now, instance.now)[0]
    later = forecast.futures().wait[0, :, 12]
    assert later.mean() == pytest.approx(forecast.wait[0, 12], rel=0.02) and 2 < later.std() < 10


def test_a_ride_that_shuts_early_every_day_is_taken_before_it_does():
    town = park(days=12, wait=lambda ride, hour: None if ride == 7 and hour >= 10 else 20)
    town.tour(until="12:00", scores={f"r{ride}": 1 + (ride == 7) / 2 for ride in range(8)})
    stop = stop_at(town.replan(), "r7")
    assert stop["arrive"] < town.at("10:00") and stop["probability"] > 0.9


def test_a_dip_is_taken_now():
    town = park(days=12, wait=lambda ride, hour: 50 if ride == 5 and hour > 9 else 20)
    town.tour(until="12:00", scores={f"r{ride}": 1 + (ride == 5) for ride in range(8)})
    assert planned(town.replan())[0] == "r5"


def test_roll_outs_are_for_those_who_have_a_choice(monkeypatch):
    town, calls = park(12), []
    monkeypatch.setattr("retour.planner.rollouts.next_stop.values", lambda *a: calls.append(1) or values(*a))

    def rolls_out():
        calls.clear()
        town.replan()
        return bool(calls)

    town.tour(until="12:00")
    assert rolls_out()
    first = planned(town.latest)[0]
    town.queue("09:01:30", "r11", 25)  # on the way
    assert not rolls_out()
    town.report("09:02", "position", first)  # at the entrance, where there has been a reading since
    assert rolls_out()
    town.report("09:02:10", "arrived", first)
    assert not rolls_out()
    town.status("09:10", "r11", "closed")  # in the queue
    assert not rolls_out()
    town.report("09:27", "left", first)
    assert rolls_out()


def walk_through(town, seed):
    """Every itinerary of a visitor who does as told, while the queues jump about."""
    rng, plans = random.Random(seed), [town.replan()]
    for minutes in range(9 * 60 + 10, 13 * 60, 10):
        for ride in range(12):
            town.queue(f"{minutes // 60:02}:{minutes % 60:02}", f"r{ride}", rng.choice([15, 20, 25]))
        plans += filter(None, [town.replan()])
    return plans


def test_wishes_hold_under_roll_outs_and_the_day_repeats():
    days = []
    for _ in range(2):
        town = park(12, days=3)
        lunch, booked = town.rest(30, "11:00", "12:00"), {"poi": "r3", "at": town.at("12:30")}
        town.tour(
            until="14:00", must_visit=["r11"], before=[["r11", "r0"]], reservations=[booked], breaks=[lunch]
        )
        days.append(walk_through(town, 1))
    assert days[0] == days[1] and not any(plan["unmet"] for plan in days[0])


def test_rides_do_not_leave_and_rejoin_the_plan_again_and_again(monkeypatch):
    def comebacks():
        town = park(12)
        town.tour(until="13:00")
        changes = [(it["kind"], it["poi"]) for plan in walk_through(town, 2) for it in plan["changes"]]
        return sum(
            kind == "added" and ("removed", poi) in changes[:at] for at, (kind, poi) in enumerate(changes)
        )

    calm = comebacks()
    monkeypatch.setattr("retour.planner.live.choice._favour_planned_stops", lambda *_: None)
    assert 2 * calm <= comebacks() > 0


def test_like_parties_spread_out_and_then_stay_put():
    def first_rides(party):
        town = park()
        for number in range(12):
            town.tour(until="11:00", tour=f"t{number}", party=party)
        rounds = [town.replanner.replan(town.at(f"09:00:{second:02}")) for second in range(6)]
        assert not rounds[-1] and not rounds[-2]
        return {town.replanner.itinerary("town", f"t{number}").stops[0].poi for number in range(12)}

    assert len(first_rides(1)) == 1 and len(first_rides(100)) >= 4


def test_a_city_with_a_few_queues_is_left_to_the_search(monkeypatch):
    monkeypatch.setattr("retour.planner.live.choice.best_start", lambda *_: pytest.fail("rolled out"))
    town = park(6)
    for sight in range(8):
        town.poi(f"s{sight}", 10 + sight)
    town.tour(until="12:00")
    assert planned(town.replan())
