"""Many tours in one batch, a planner that may not search, and one that is not compiled."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from random_tours import random_job
from town import Town, planned

from retour.planner import PlannerSettings, tour_planner
from retour.planner.live.effort import Effort
from retour.planner.search.engine import Search
from retour.planner.tour_planner import TourMemory, TourPlanner


@pytest.fixture(scope="module")
def planner():
    return TourPlanner(PlannerSettings(iterations=20, first_plan_iterations=40))


@pytest.fixture(scope="module")
def jobs(planner):
    jobs = [random_job(seed, planner) for seed in range(50)]
    return jobs + [job._replace(memory=TourMemory()) for job in jobs[:10]]


def content(result):
    memory, rows = result.memory, result.memory.rows
    screened = rows and (rows.head, len(rows.options), rows.published)
    return result[1:], memory.revision, memory.packed, memory.searched_at, screened


@pytest.mark.parametrize("effort", [Effort.REPAIR, Effort.FULL], ids=["repair", "search"])
def test_tours_get_together_what_each_gets_alone(planner, jobs, effort):
    alone = [planner.replan(job, effort) for job in jobs]
    assert list(map(content, planner.replan_all(jobs, effort))) == list(map(content, alone))
    assert len(jobs) / 3 < sum(result.itinerary is not None for result in alone) < len(jobs)


@pytest.mark.parametrize("step", ["progress_of", "kept_route", "plan_of", "plan_rows"])
def test_a_tour_that_raises_spoils_no_other(planner, jobs, monkeypatch, step):
    expected, original, calls = planner.replan_all(jobs, Effort.REPAIR), getattr(tour_planner, step), []

    def faulty(*arguments):
        calls.append(step)
        if len(calls) == 7:
            raise ZeroDivisionError
        return original(*arguments)

    monkeypatch.setattr(tour_planner, step, faulty)
    results = planner.replan_all(jobs, Effort.REPAIR)
    (failed,) = [at for at, result in enumerate(results) if isinstance(result, ZeroDivisionError)]
    del results[failed], expected[failed]
    assert list(map(content, results)) == list(map(content, expected))


def short_day(**settings):
    """The stops of each revision. The checker has passed them all."""
    town = Town(settings)
    for ride in range(7):
        town.poi(f"r{ride}", 2 + ride, score=1 + ride, visit_minutes=5, opening_hours="09:00-18:00")
        town.queue("09:00", f"r{ride}", 10 + ride)
    town.tour(until="11:00", must_visit=["r0"], breaks=[town.rest(15, "10:00", "10:45")], max_walk_km=4)
    plans = [town.replan()]
    town.report("09:25", "left", planned(town.latest)[0])
    plans.append(town.replan())
    town.report("09:26", "position", 5)
    town.status("09:26", planned(town.latest)[-1], "closed")
    plans += [town.replan(), town.replan("11:30")]
    assert plans[-1]["status"] == "finished"
    return [[stop["poi"] for stop in plan["stops"]] for plan in plans]


@pytest.mark.parametrize("effort", [0, 1])
def test_at_effort_0_no_search_runs(monkeypatch, compiled, effort):
    run, iterations = Search.run, []

    def counted(search, stop):
        iterations.append((found := run(search, stop)).iterations)
        return found

    monkeypatch.setattr(Search, "run", counted)
    assert all(short_day(effort=effort))
    assert any(iterations) == bool(effort)


def test_a_short_day_runs_with_the_jit_off():
    paths = [str(Path(__file__).parents[1]), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": os.pathsep.join(paths)}
    printed = subprocess.check_output([sys.executable, "-W", "ignore", __file__], env=environment)
    assert json.loads(printed) == few_iterations()


def few_iterations():
    return [
        short_day(effort=effort, iterations=3, first_plan_iterations=3, search_seconds=600)
        for effort in (0, 1)
    ]


if __name__ == "__main__":
    print(json.dumps(few_iterations()))
