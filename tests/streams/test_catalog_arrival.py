"""How long a first plan waits for the rest of a catalog, by a clock that the test sets."""

from types import SimpleNamespace

import pytest
from town import Events

from retour.models.events import parse_event
from retour.streams.mirror import RegionMirror
from retour.streams.worker.planning import catalog_arrival
from retour.streams.worker.planning.catalog_arrival import CatalogArrival


class Arriving(Events):
    def __init__(self):
        self.now, self.mirror, self.arrival = 1000.0, RegionMirror("town"), None
        super().__init__(self._apply)

    def _apply(self, fields):
        if "tour" not in fields:
            self.mirror.state.apply(parse_event(fields))
            self.mirror.received = self.now
        if self.arrival:
            self.arrival.notice()

    def meet(self):
        """A worker gets its first tour of the region."""
        self.arrival = CatalogArrival(self.mirror)

    def asked_to_wait(self, **wishes):
        return self.arrival.seconds_to_wait(parse_event(self.tour(**wishes)))

    def wait(self, **wishes):
        """The seconds until a tour may be planned, if nothing more comes."""
        began = self.now
        while seconds := self.asked_to_wait(**wishes):
            assert 0 < seconds <= 1, "it has to ask again soon, as what it lacks may come"
            self.now += seconds
        return self.now - began


@pytest.fixture
def town(monkeypatch):
    town = Arriving()
    clock = SimpleNamespace(monotonic=lambda: town.now, time=lambda: town.now)
    monkeypatch.setattr(catalog_arrival, "time", clock)
    return town


@pytest.mark.parametrize(
    ("wishes", "seconds"),
    [({}, 1), ({"must_visit": ["mill"]}, 1), ({"must_visit": ["well"]}, 5), ({"start": {"poi": "well"}}, 5)],
)
def test_a_tour_waits_longer_for_a_poi_that_it_names(town, wishes, seconds):
    town.poi("mill")
    town.meet()
    assert town.wait(**wishes) == seconds


def test_a_region_without_pois_is_waited_for_however_old_it_is(town):
    town.now += 3600
    town.meet()
    assert town.wait() == 5


def test_a_catalog_that_has_long_been_whole_holds_nobody_up(town):
    town.poi("mill")
    town.now += 6
    town.meet()
    assert town.wait(must_visit=["well"]) == 0


def test_each_new_poi_starts_the_wait_again(town):
    town.meet()
    for number in range(10):
        town.now += 0.625
        assert town.asked_to_wait()
        town.poi(f"p{number}")
    assert town.wait() == 1


def test_the_longer_wait_ends_once_the_named_poi_is_there(town):
    town.poi("mill")
    town.meet()
    town.now += 3
    assert town.asked_to_wait(must_visit=["well"]) and not town.asked_to_wait()
    town.poi("well")
    assert town.wait(must_visit=["well"]) == 1


def test_travel_times_are_growth_and_edits_and_readings_are_not(town):
    town.poi("mill")
    town.poi("well")
    town.meet()
    town.wait()
    town.poi("mill", time="08:00", score=3)
    town.queue("08:00", "mill", 5)
    assert town.wait() == 0
    town.send("travel", origin="mill", minutes={"well": 3})
    assert town.wait() == 1


def test_endless_growth_holds_tours_up_for_half_a_minute_and_a_later_burst_does_so_again(town):
    town.meet()
    for number in range(1, 80):
        town.now += 0.5
        town.poi(f"p{number}")
        assert bool(town.asked_to_wait(must_visit=["nowhere"])) == (number < 60)
    town.now += 6
    town.poi("late")
    assert town.wait() == 1
