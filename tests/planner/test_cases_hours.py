"""Doubtful hours, other lines and codes in place of waits, from the events to the itinerary."""

import pytest
from town import Events, Town, planned, stop_at

from retour.models.errors import InvalidEvent
from retour.models.events import encode_event, parse_event
from retour.models.events.subjects import subject
from retour.models.region.state import RegionState
from retour.planner import Replanner
from retour.streams.layout import unpack

READING = {"type": "queue", "region": "r", "time": 1780394400, "poi": "p", "wait_minutes": 5}


def test_a_stop_that_is_not_surely_open_is_warned_of():
    replanner = Replanner()
    town = Events(replanner.apply)
    town.poi("sure", opening_hours="09:00-18:00; PH off")
    town.poi("vague", name="The Mill", opening_hours='unknown "ask at the desk"')
    town.poi("school", opening_hours="09:00-18:00; SH off")
    town.poi("private", opening_hours='Mo 10:00-12:00 || "by appointment"')
    town.send("region", "00:01", timezone="Europe/London", country="GB")
    town.tour("11:00", "17:00")
    [plan] = (plan.to_dict() for plan in replanner.replan())
    assert sorted(planned(plan)) == ["school", "sure", "vague"]
    warnings = {warning["poi"]: warning for warning in plan["warnings"]}
    codes = {poi: warning["code"] for poi, warning in warnings.items()}
    assert codes == {"vague": "hours_unknown", "school": "holidays_unknown"}
    assert "hours of The Mill are unknown" in warnings["vague"]["message"]


def test_a_dropped_stop_is_remembered_until_it_is_back():
    town = Town()
    for poi in "abc":
        town.poi(poi)
    town.tour()
    assert town.replan()["dropped"] == []
    town.status("08:00", "a", "closed")
    assert town.replan()["dropped"] == ["a"]
    town.status("08:10", "b", "closed")
    assert town.replan()["dropped"] == ["a", "b"]
    town.status("08:20", "a", "open")
    assert town.replan()["dropped"] == ["b"]


@pytest.mark.parametrize(
    "later", [{"wait_minutes": 888}, {"wait_minutes": 999}, {"wait_minutes": 0, "line": "express"}]
)
def test_neither_a_code_nor_another_line_is_the_rides_wait(later):
    def wait(*readings):
        town = Town()
        town.poi("ride")
        town.queue("09:01", "ride", 40)
        for reading in readings:
            town.send("queue", "09:02", poi="ride", **reading)
        town.tour("09:05")
        return stop_at(town.replan("09:05"), "ride")["wait_minutes"]

    assert wait(later) == wait() > 30


def test_each_line_keeps_its_own_readings():
    state = RegionState("r")
    for line in ("standby", "Single Rider", "express"):
        assert state.apply(parse_event(READING | {"line": line}))
    assert len(state.readings["p"]) == 1
    assert {line: len(own) for (_, line), own in state.lines.items()} == {"single_rider": 1, "express": 1}
    state.forget(READING["time"] + 9 * 86400)
    assert state.lines == {}


@pytest.mark.parametrize("line", [None, "standby", "STANDBY"])
def test_a_standby_reading_is_stored_as_one_without_a_line(line):
    event = parse_event(READING | {"line": line})
    assert subject(event) == subject(parse_event(READING))
    assert (
        encode_event(event)
        == b'{"type":"queue","region":"r","time":1780394400.0,"poi":"p","wait_minutes":5.0}'
    )


@pytest.mark.parametrize(
    "time", [20261223, 20261223.0, "20261223", "2026-12-23", 202612231030, 20261223103000]
)
def test_a_date_is_no_time(time):
    with pytest.raises(InvalidEvent, match=r"^time: .* is a date (without a time|and time run together)"):
        parse_event(READING | {"time": time})
    with pytest.raises(InvalidEvent, match=r"^until: .* is a date"):
        parse_event(READING | {"type": "availability", "status": "closed", "until": time})


def test_a_stored_event_with_such_a_time_still_opens():
    stored = (
        b'{"type":"availability","region":"r","time":20261223.0,"poi":"p","status":"open","from":20261224.0}'
    )
    event = unpack(b"0" * 32 + stored)
    assert (event.time, event.from_.seconds) == (20261223, 20261224)
