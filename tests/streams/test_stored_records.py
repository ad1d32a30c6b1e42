"""The planner's record in Redis goes with its tour, and a tour goes on without it."""

import pytest
import redis
from checker import check_itinerary
from cluster import Cluster
from servers import own_redis, wait_for
from town import Events, behind, planned

from retour.planner.tour.record import unpack_record
from retour.streams.layout import Keys


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, kafka_address, compiled):
    folder = tmp_path_factory.mktemp("records")
    with (
        own_redis(folder) as server,
        Cluster(folder, kafka_address, server.url, partitions=1) as cluster,
        redis.from_url(server.url) as cluster.redis,
    ):
        cluster.running = cluster.worker().start()
        yield cluster


def key_of(cluster, town):
    return Keys(cluster.prefix).tour(0, f"{town.name}/t")


def record_of(cluster, town):
    packed = cluster.redis.hget(key_of(cluster, town), "record")
    return packed and unpack_record(packed)


def at_noon(cluster, name):
    """The visitor never reports, so only their last plan tells where they have been."""
    town = Events(cluster.send, name=name)
    for number in range(6):
        town.poi(f"p{number}", 5 + number, visit_minutes=60)
    town.tour(time="08:00", breaks=[town.rest(20, "10:00", "11:30", name="coffee")])
    cluster.await_plan(name, lambda plan: len(planned(plan)) == 6)
    town.queue("12:00", "elsewhere", 5)
    plan = cluster.await_plan(name, lambda plan: len(behind(plan)) == 3)
    assert record_of(cluster, town).revision >= plan["revision"]
    return town, plan


def test_the_record_goes_with_an_erasure(cluster):
    town, _ = at_noon(cluster, "erased")
    town.erase("12:01")
    wait_for(lambda: "erased/t" in cluster.itineraries.tombstones())
    assert set(cluster.redis.hkeys(key_of(cluster, town))) == {b"revision", b"erased", b"buried"}


def test_the_record_goes_when_its_tour_expires(cluster):
    town, _ = at_noon(cluster, "expired")
    town.queue("2026-06-20T08:00:00+02:00", "elsewhere", 5)
    wait_for(lambda: not cluster.redis.exists(key_of(cluster, town)), what="the tour to expire")
    assert cluster.latest("expired")["t"]["status"] == "finished"


@pytest.mark.parametrize("lost", ["record", "everything"])
def test_a_tour_without_its_record_goes_on_with_the_same_past(cluster, lost):
    town, before = at_noon(cluster, lost)
    if lost == "record":
        cluster.running.stop()
        assert cluster.redis.hdel(key_of(cluster, town), "record")
        cluster.running = cluster.worker().start()
    else:
        cluster.redis.flushall()
    town.status("12:01", shut := planned(before)[-1], "closed")
    plan = cluster.await_plan(lost, lambda plan: shut not in planned(plan))
    check_itinerary(town.events, plan, before)
    assert (behind(plan), plan["breaks"]) == (behind(before), before["breaks"])
    assert set(planned(plan)) == set(planned(before)) - {shut}
    assert before["revision"] < plan["revision"] <= record_of(cluster, town).revision
