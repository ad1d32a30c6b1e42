"""What Apache Kafka does in production, and a fresh local broker does only when it is made to."""

import asyncio
import json
from contextlib import closing

import pytest
from aiokafka import AIOKafkaProducer
from cluster import TOPICS, Cluster
from kafka import KafkaAdminClient, KafkaConsumer, TopicPartition
from servers import wait_for
from town import Events, planned

from retour.streams import Connection, EventProducer, ItineraryConsumer, Unreachable
from retour.streams.topics import CONFIGS, create_topics
from retour.streams.worker.agents import create_app
from retour.streams.worker.faults import OUTAGES
from retour.streams.worker.publisher import Publisher

TOPIC_AUTHORIZATION_FAILED = 29


def committed(cluster, topic):
    group = f"{cluster.prefix}.workers"
    with closing(
        KafkaConsumer(bootstrap_servers=cluster.kafka, group_id=group, enable_auto_commit=False)
    ) as asker:
        return asker.committed(TopicPartition(f"{cluster.prefix}.{topic}", 0))


def test_transactions_leave_gaps_and_an_aborted_event_never_happened(
    tmp_path, kafka_address, redis_url, compiled
):
    town = Events()
    for poi in ("aborted", "a", "b"):
        town.poi(poi)
    town.tour()

    async def send(cluster):
        offsets = {}
        async with AIOKafkaProducer(
            bootstrap_servers=cluster.kafka, transactional_id=cluster.prefix
        ) as producer:
            for event in town.events:
                topic = TOPICS[event["type"]]
                await producer.begin_transaction()
                sent = await producer.send_and_wait(f"{cluster.prefix}.{topic}", json.dumps(event).encode())
                is_aborted = event.get("poi") == "aborted"
                await (producer.abort_transaction() if is_aborted else producer.commit_transaction())
                offsets[topic] = sent.offset
        return offsets

    with Cluster(tmp_path, kafka_address, redis_url, partitions=1) as cluster:
        offsets = asyncio.run(send(cluster))
        cluster.worker().start()
        assert sorted(planned(cluster.await_plan("town"))) == ["a", "b"]
        wait_for(lambda: committed(cluster, "catalog") == offsets["catalog"] + 1, what="the commit")


def test_records_that_expire_while_no_worker_runs_are_passed_over(
    tmp_path, kafka_address, redis_url, compiled
):
    with Cluster(tmp_path, kafka_address, redis_url, partitions=1) as cluster:
        town = Events(cluster.send)
        town.poi("a")
        town.tour()
        town.queue("08:00", "a", 1)
        with cluster.worker():
            cluster.await_plan("town", planned)
        for minute in range(1, 10):
            town.queue(f"08:0{minute}", "a", 5 * minute)
        with closing(KafkaAdminClient(bootstrap_servers=kafka_address)) as admin:
            admin.delete_records({TopicPartition(f"{cluster.prefix}.queues", 0): 9})
        worker = cluster.worker().start()
        wait_for(lambda: committed(cluster, "queues") == 10, what="the commit")
        assert worker.metric("retour_events_total") == 1


def test_a_full_send_buffer_counts_as_an_outage(broker):
    connection = Connection(kafka=broker.address)
    create_topics(connection)

    async def publish():
        app = create_app(connection, "test")
        app.conf.producer_request_timeout = 1
        await app.producer.start()
        publisher = Publisher(app.producer, connection)
        await publisher.publish([(0, "town/t", b"{}")])
        broker.kill()
        with pytest.raises(OUTAGES, match="KafkaTimeoutError"):
            await publisher.publish([(0, "town/t", bytes(200_000))] * 50)
        await asyncio.wait([asyncio.create_task(app.producer.stop())], timeout=3)

    asyncio.run(publish())


def test_a_client_needs_rights_to_its_own_topics_alone(kafka_address, prefix, monkeypatch):
    connection = Connection(kafka=kafka_address, prefix=prefix)
    create_topics(connection)
    describe, visible = KafkaAdminClient.describe_topics, set()

    # The local brokers have no ACLs. Kafka hides what a user may not describe, and refuses to create it.
    def describe_visible(admin, topics=None):
        return [topic for topic in describe(admin, topics) if topic["name"] in visible]

    def refuse(_, topics, **__):
        return {"topics": [{"name": name, "error_code": TOPIC_AUTHORIZATION_FAILED} for name in topics]}

    monkeypatch.setattr(KafkaAdminClient, "describe_topics", describe_visible)
    monkeypatch.setattr(KafkaAdminClient, "create_topics", refuse)
    visible.add(f"{prefix}.queues")
    with EventProducer(connection) as producer:
        producer.send({"type": "queue", "region": "r", "time": 1, "poi": "a", "wait_minutes": 5})
    with pytest.raises(Unreachable, match=f"{prefix}.itineraries: TopicAuthorizationFailed"):
        ItineraryConsumer(connection)
    visible.add(f"{prefix}.itineraries")
    with ItineraryConsumer(connection) as consumer:
        assert consumer.caught_up


def test_new_topics_take_a_while_to_reach_every_broker(kafka_address, prefix, monkeypatch):
    describe, listings = KafkaAdminClient.describe_topics, iter(range(100))

    def describe_late(admin, topics=None):
        return [] if topics is None and next(listings) < 3 else describe(admin, topics)

    monkeypatch.setattr(KafkaAdminClient, "describe_topics", describe_late)
    assert create_topics(Connection(kafka=kafka_address, prefix=prefix)) == dict.fromkeys(CONFIGS, 8)
