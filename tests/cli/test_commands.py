"""The commands that need no servers, and what all commands share."""

import json
import re
import subprocess
from pathlib import Path

import pytest
import typer.main
from benchmark_files import BEST, FILES
from cluster import RETOUR
from typer.testing import CliRunner

from retour.cli.app import app

pytestmark = pytest.mark.usefixtures("compiled")

PARIS = Path(__file__).parents[2] / "deploy/paris.jsonl"
# Invented places along one street, listed out of order.
LIST = "name,lat,lon,duration,score\nGate,48.000,2,10,1\nMill,48.020,2,90,5\nInn,48.005,2,30,2\nWell,48.015,2,20,3\nOak,48.010,2,10,1\n"


def run(*arguments):
    result = CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def command_names(command, path=()):
    yield path
    for name, child in getattr(command, "commands", {}).items():
        yield from command_names(child, (*path, name))


@pytest.fixture
def places(tmp_path):
    (path := tmp_path / "street.csv").write_text(LIST)
    return path


def names(plan):
    return [stop["name"] for stop in json.loads(plan)["stops"]]


@pytest.mark.parametrize("path", list(command_names(typer.main.get_command(app))), ids=" ".join)
def test_every_help_has_an_example(path):
    assert re.search(rf"Example: .*retour {' '.join(path)}", " ".join(run(*path, "--help").split()))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("plan missing.csv", "missing.csv"),
        ("plan street.csv --must Mil,l", "did you mean 'mill'"),
        ("plan street.csv --from 18:00 --until 09:00", "`until` must be after `from`"),
        ("plan street.csv --days many", "--days"),
        ("simulate street.csv", "no valid event"),
        ("solve street.csv", "line 1"),
        ("solve street.csv --method tabu", "no method 'tabu'"),
        ("watch", "no Kafka address"),
        ("replay street.csv", "retour import"),
        ("up --clock sundial", "--clock"),
        ("plna", "plan"),
    ],
)
def test_a_mistake_gives_one_last_line_and_no_traceback(places, arguments, cause):
    done = subprocess.run([*RETOUR, *arguments.split()], capture_output=True, text=True, cwd=places.parent)
    last = done.stderr.splitlines()[-1]
    assert (
        done.returncode != 0
        and last.startswith("retour: ")
        and cause in last
        and "Traceback" not in done.stderr
    )


def test_plan_takes_a_list_and_wishes(places):
    wishes = "--start Gate --day 2026-06-02 --from 10:00 --until 13:00 --must oak --exclude Mill --break 30@11:00-12:00"
    plan = run("plan", places, *wishes.split(), "--json")
    # Where the tour starts is no sight.
    assert sorted(names(plan)) == ["Inn", "Oak", "Well"] and len(json.loads(plan)["breaks"]) == 1
    assert json.loads(plan)["days"][0]["until"] == "2026-06-02T13:00:00+02:00"
    assert "BEGIN:VEVENT" in run("plan", places, "--format", "ics")


def test_visit_all_orders_every_place_and_keeps_before(places):
    flags = "--visit-all", "--start", "47.999,2", "--end", "48.021,2", "--json"
    assert names(run("plan", places, *flags)) == ["Gate", "Inn", "Oak", "Well", "Mill"]
    order = names(run("plan", places, *flags, "--before", "Well,Oak"))
    assert order == ["Gate", "Inn", "Well", "Oak", "Mill"]
    places.write_text(LIST.replace(",90,", ",900,"))
    assert len(names(run("plan", places, *flags))) == 5


def test_plan_takes_a_logs_tour_with_what_was_known_by_then():
    def left_out(*flags):
        plan = json.loads(run("plan", PARIS, "--tour", "family", "--json", *flags))
        return {entry["poi"]: entry["reason"] for entry in plan["unplanned"]}

    assert left_out().get("evolution") != "closed" == left_out("--at", "15:00")["evolution"]


def test_simulate_shows_what_replanning_gains(tmp_path):
    from town import Events

    town = Events()
    town.poi("first", 2, score=9, visit_minutes=60)
    town.poi("closing", 10, score=5, visit_minutes=60)
    town.poi("spare", 5, score=2, visit_minutes=60)
    town.tour(until="11:30", before=[["first", "closing"]])
    town.status("09:30", "closing", "closed")
    (log := tmp_path / "day.jsonl").write_text("\n".join(map(json.dumps, town.events)))
    result = json.loads(run("simulate", log, "--json"))
    assert (result["fixed"]["score"], result["fixed"]["wasted_walks"]) == (9, 1)
    assert (result["replanned"]["score"], result["replanned"]["wasted_walks"]) == (11, 0)
    assert "+22%" in run("simulate", log)


def test_plan_forgets_what_a_log_has_erased(tmp_path):
    from town import Events

    town = Events()
    town.poi("fort")
    town.tour()
    town.report("09:30", "left", "fort")
    town.erase("10:00")
    town.time = "10:05"
    town.tour()
    (log := tmp_path / "day.jsonl").write_text("\n".join(map(json.dumps, town.events)))
    assert [stop["state"] for stop in json.loads(run("plan", log, "--format", "json"))["stops"]] == [
        "planned"
    ]


def test_solve_reads_every_layout_and_answers_in_order(tmp_path):
    for kind, text in FILES.items():
        (tmp_path / f"{kind}.txt").write_text(text)
    lines = run(
        "solve", *(tmp_path / f"{kind}.txt" for kind in FILES), "--iterations", 200, "--json"
    ).splitlines()
    answers = {answer["instance"]: answer for answer in map(json.loads, lines)}
    assert list(answers) == list(FILES)
    assert {kind: answer["objective"] for kind, answer in answers.items()} == pytest.approx(BEST)
    assert (answers["optw"]["route"], answers["sop"]["route"]) == ([0, 2, 3, 0], [1, 3, 2, 4])
