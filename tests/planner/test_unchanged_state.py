"""A second look at the same state publishes nothing, whether by the same planner or from the stored record."""

import os
import random
from types import SimpleNamespace

import pytest
from traffic import TOURS, Traffic

from retour.models.events import parse_event
from retour.models.region.state import RegionState, TourState
from retour.planner.live.effort import Effort
from retour.planner.tour_planner import Job, TourMemory, TourPlanner

MORE_SEEDS = range(20, 18 + int(os.environ.get("RETOUR_TEST_DAYS", 80)) // 40)


# With these two seeds, a search leaves an order in which a dropped stop has room again.
@pytest.mark.parametrize("seed", [16, 19, *MORE_SEEDS])
def test_an_unchanged_state_is_never_published_again(seed):
    region, tours = RegionState("town"), {name: TourState(name) for name in TOURS}

    def apply(fields):
        (tours[fields["tour"]] if "tour" in fields else region).apply(parse_event(fields))

    traffic = Traffic(SimpleNamespace(send=apply, send_bytes=lambda *_: None), seed)
    planner, rng = TourPlanner(), random.Random(seed)
    memories, published = dict.fromkeys(TOURS, TourMemory()), 0
    for step in range(35):
        for _ in range(rng.choice([2, 5, 12])):
            traffic.step()
        snapshot = planner.snapshot(region, parse_event(traffic.town.events[-1]).time)
        for name, tour in tours.items():
            result = planner.replan(Job(snapshot, tour, memories[name]), Effort(rng.choice([0, 0, 0.15, 1])))
            memories[name] = held = result.memory
            published += result.itinerary is not None
            for memory in (held, TourMemory(held.revision, held.packed)):
                again = planner.replan(Job(snapshot, tour, memory), Effort.REPAIR).itinerary
                assert again is None, (step, name, again.changes)
    assert published > 10 * len(TOURS)
