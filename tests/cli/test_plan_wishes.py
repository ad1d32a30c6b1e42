"""The flags of `retour plan` for what a visitor holds and wants. All values are invented."""

import json

import pytest
from town import clock, stop_at
from typer.testing import CliRunner
from view_readers import Calendar

from retour.cli.app import app
from retour.models.errors import InputError

pytestmark = pytest.mark.usefixtures("compiled")

LIST = """name,lat,lon,duration,score,opening hours
Airport,48.000,2,10,1,
Inn,48.002,2,30,1,
Mill,48.004,2,30,5,
Oak,48.006,2,10,2,
Well,48.008,2,20,3,
Zoo,48.010,2,60,9,14:00-18:00
Hotel,48.012,2,10,1,
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RETOUR_FIRST_PLAN_ITERATIONS", "100")
    (tmp_path / "a.csv").write_text(LIST)
    return lambda flags, file="a.csv": (
        CliRunner()
        .invoke(app, f"plan {file} --day 2026-06-02 {flags}".split(), catch_exceptions=False)
        .stdout
    )


@pytest.fixture
def plan(run):
    return lambda flags: json.loads(run(f"--json {flags}"))


def names(plan):
    return [stop["name"] for stop in plan["stops"]]


def test_all_the_wishes_hold_together_over_two_days(plan):
    trip = plan(
        "--days 2 --start Hotel --end anywhere --until 13:30 --keep-order Well,Mill --repeat Mill=2 "
        "--one-of Oak,Airport --hours Zoo=09:00-18:00 --reserve Zoo@2026-06-03T10:00-11:00+10 "
        "--break 30@12:00-13:00@Inn --max-walk-km 3"
    )
    assert [name for name in names(trip) if name in ("Well", "Mill")] == ["Well", "Mill", "Mill"]
    assert "Oak" in names(trip) and not {"Airport", "Inn", "Hotel"} & {*names(trip)}
    zoo = stop_at(trip, "zoo")
    assert zoo["reserved"] and "2026-06-03T10:00" <= zoo["start"][:16] <= "2026-06-03T11:00"
    assert [rest["place"] for rest in trip["breaks"]] == ["Inn", "Inn"] and not trip["unmet"]
    assert all(day["walk_km"] <= 3 and day["travel_minutes"] == 0 for day in trip["days"])


def test_an_own_plan_is_only_timed(plan):
    assert names(plan("--keep-order Well,Inn,Oak --no-fill")) == ["Well", "Inn", "Oak"]


def test_another_line_is_joined_and_shown(run, tmp_path):
    head = {"region": "r", "time": "2026-06-02T09:00:00Z", "poi": "comet"}
    events = [
        {"type": "region", "region": "r", "time": head["time"], "timezone": "UTC"},
        head | {"type": "poi", "lat": 48, "lon": 2},
        head | {"type": "queue", "wait_minutes": 60},
        head | {"type": "queue", "wait_minutes": 10, "line": "single_rider"},
    ]
    (tmp_path / "log.jsonl").write_text("\n".join(map(json.dumps, events)))
    assert "comet [single rider]" in run("--line single_rider", "log.jsonl")


@pytest.mark.parametrize(("span", "date"), [("23:30-00:30", "02"), ("00:30-01:30", "03")])
def test_a_break_may_run_past_midnight(plan, span, date):
    (rest,) = plan(f"--from 21:00 --until 02:00 --break 40@{span}")["breaks"]
    assert rest["start"][8:10] == date and clock(rest["start"]) >= span[:5]


def test_the_start_and_the_end_are_no_sights_unless_asked_for(plan):
    trip = plan("--days 2 --start Airport --end Hotel")
    assert [day["start"]["lat"] for day in trip["days"]] == [48, 48.012]
    assert not {"Airport", "Hotel"} & {*names(trip)}
    assert "Hotel" in names(plan("--start Airport --end Hotel --must Hotel"))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--reserve Zoo", "such as Louvre@14:00"),
        ("--reserve Zoo@15:00-14:00", "`until` must not be before `at`"),
        ("--repeat Mill", "such as Carousel=2"),
        ("--repeat Mill=0", "repeats"),
        ("--one-of Mill,Wel1", "did you mean 'well'"),
        ("--keep-order Mill,Oak --before Oak,Mill", "cycle"),
        ("--hours Zoo=whenever", "hours.zoo"),
        ("--break 30@12:00-13:00@Nowhere", "--break: no place is called"),
        ("--max-walk-km -1", "max_walk_km"),
    ],
)
def test_a_wrong_flag_is_refused_with_its_cause(run, flags, cause):
    with pytest.raises(InputError, match=cause):
        run(flags)


@pytest.mark.parametrize(
    ("flags", "last"),
    [
        ("--reserve Well@19:30", "02T19:30"),
        ("--reserve Well@2026-06-03T10:00", "03T10:00"),
        ("--reserve Well@10:00 --reserve Well@21:00 --repeat Well=2", "02T21:00"),
        ("--break 60@19:00-20:00", "02T19:00"),
        ("--break 60@19:00-20:00@Inn", "02T19:00"),
    ],
)
def test_visiting_all_runs_as_long_as_the_reservations_and_breaks_need(plan, flags, last):
    trip = plan(f"--visit-all {flags}")
    assert not trip["unmet"] and not trip["unplanned"]
    assert max(item["start"] for item in trip["stops"] + trip["breaks"])[8:16] == last


def test_visiting_all_runs_as_long_as_the_repeats_need(plan):
    trip = plan("--visit-all --repeat Mill=16")
    assert names(trip).count("Mill") == 16 and len(trip["stops"]) == 22


def test_visiting_all_keeps_to_an_end_that_is_given(plan):
    trip = plan("--visit-all --reserve Well@19:30 --until 18:00")
    assert [wish["wish"] for wish in trip["unmet"]] == ["reservation"]


def test_a_calendar_cancels_every_visit_of_an_excluded_place_by_its_name(run):
    calendar = Calendar()
    for flags in ("", "--exclude Mill"):
        calendar.take(run(f"--repeat Mill=3 --format ics {flags}").replace("\n", "\r\n"))
    assert calendar.summaries("CANCELLED") == ["Mill"] * 3 and "Mill" not in calendar.summaries()
