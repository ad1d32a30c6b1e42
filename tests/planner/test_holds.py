"""An operator's word against the feeds (case 56)."""

import itertools

import pytest
from town import Town, clock, planned, reasons, stop_at

from retour.planner import Replanner


def park():
    town = Town()
    town.poi("wheel", opening_hours="09:00-18:00")
    town.tour("10:00", "17:00")
    return town


def status_at(replanner, time):
    replanner.replan(time)
    return replanner.instance("town").outlook()[0].status


def test_a_hold_outlasts_the_feeds_next_open():
    town = park()
    town.status("09:30", "wheel", "closed", hold=True)
    town.status("09:35", "wheel", "open")
    assert reasons(town.replan()) == {"wheel": "closed"}


def test_a_hold_ends_at_its_until():
    town = park()
    town.status("09:30", "wheel", "closed", hold=True, until=town.at("13:00"))
    town.status("09:35", "wheel", "open")
    assert clock(stop_at(town.replan(), "wheel")["start"]) == "13:00"


def test_a_later_hold_replaces_it_and_an_open_one_gives_the_word_back_to_the_feed():
    town = park()
    town.status("09:30", "wheel", "closed", hold=True)
    town.status("09:31", "wheel", "closed", hold=True, until=town.at("11:00"))
    assert clock(stop_at(town.replan(), "wheel")["start"]) == "11:00"
    town.status("09:32", "wheel", "open", hold=True)
    assert clock(stop_at(town.replan(), "wheel")["start"]) == "10:05"
    town.status("09:33", "wheel", "closed")
    assert planned(town.replan()) == []


@pytest.mark.parametrize("given", ["07:00", "09:30"])
def test_a_hold_lasts_for_the_days_opening_and_no_longer_in_any_order_of_arrival(given):
    town = park()
    reports = [town.status(given, "wheel", "closed", hold=True), town.status("09:35", "wheel", "open")]
    for order in itertools.permutations(reports):
        replanner = Replanner()
        for event in (*town.events[:2], *order):
            replanner.apply(event)
        assert status_at(replanner, town.at("17:55")) == "closed"
        assert status_at(replanner, "2026-06-03T09:05:00+02:00") == "open"
