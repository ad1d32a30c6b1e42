"""Streets on a real broker and Redis."""

import redis
from cluster import Cluster
from invented_city import City, at, rides, shuttle, tables

from retour.streams.producer import EventProducer


def test_a_new_worker_rebuilds_the_streets_and_their_news_from_the_topics(
    tmp_path, monkeypatch, kafka_address, redis_server
):
    monkeypatch.setattr("retour.planner.streets.city.streets_events.STREETS_PART_BYTES", 400)
    city = City(tmp_path, tables(shuttle()))
    city.sight("tower", 5800)
    city.tour(start=at(200), until="13:00")
    assert sum(event["type"] == "streets" for event in city.events) > 2

    def takes(*ride):
        return lambda plan: [it[:2] for stop in plan["stops"] for it in rides(stop)] == [ride]

    with Cluster(tmp_path, kafka_address, redis_server.url, partitions=1) as cluster:
        with EventProducer(cluster.connection) as producer:
            with cluster.worker():
                producer.send_all(city.events)
                cluster.await_plan("town", takes("out0905", "09:05"))
                producer.send_all([city.send("trip", "08:00", trip_id="out0905", cancelled=True)])
                cluster.await_plan("town", takes("out0925", "09:25"))
            with redis.Redis.from_url(redis_server.url) as server:
                server.flushall()
            with cluster.worker():
                producer.send_all([city.send("trip", "08:01", trip_id="out0925", delay_seconds=120)])
                cluster.await_plan("town", takes("out0925", "09:27"))
