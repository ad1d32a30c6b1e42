"""Seeded tours in the middle of their days, as jobs for the planner."""

from random_days import RandomDay, time_of
from town import Events

from retour.models.events import parse_event
from retour.models.region.state import RegionState, TourState
from retour.models.times import instant
from retour.planner.live.effort import Effort
from retour.planner.tour_planner import Job, TourMemory


def random_job(seed, planner):
    """The last event has not been planned for. In every third region, all queues have just been read."""
    day, region, tour, memory = RandomDay(seed), RegionState("town"), TourState("t"), TourMemory()
    town = Events(lambda it: (tour if "tour" in it else region).apply(parse_event(it)), **day.region)
    day.set_up(town)
    last = 0
    for minutes in range(480, 480 + 50 * (1 + seed % 5), 50):
        job = Job(planner.snapshot(region, instant(time_of(last))), tour, memory)
        memory, _, itinerary, *_ = planner.replan(job, Effort.REPAIR)
        if itinerary:
            town.latest = itinerary.to_dict()
        day.happen(town, last := minutes)
    for poi in day.pois if seed % 3 == 0 else ():
        town.queue(time_of(last), poi, day.rng.randrange(40))
    if seed % 4 == 0:
        town.status(time_of(last), day.rng.choice(day.pois), "closed")
    return Job(planner.snapshot(region, instant(time_of(last))), tour, memory)
