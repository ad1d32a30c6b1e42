"""What Apache Kafka does in production, and a fresh local broker does only when it is made to."""

import asyncio
import json
import subprocess
from contextlib import closing

import pytest
from aiokafka import AIOKafkaProducer
from cluster import TOPICS, Cluster
from kafka import KafkaAdminClient, KafkaConsumer, TopicPartition
from servers import KAFKA_VERSION, apache, wait_for
from town import Events, planned

from retour.deploy.kafka_jars import java_command
from retour.streams import Connection
from retour.streams.topics import CONFIGS, create_topics
from retour.streams.worker.agents import create_app
from retour.streams.worker.faults import OUTAGES
from retour.streams.worker.kafka.publisher import Publisher

pytestmark = pytest.mark.usefixtures("compiled")

# Reads lines of `topic event`, and then prints the first itinerary that has a stop.
JAVA_CLIENT = """
import java.time.Duration;
import java.util.*;
import org.apache.kafka.clients.consumer.*;
import org.apache.kafka.clients.producer.*;
import org.apache.kafka.common.serialization.*;

public class Client {
    public static void main(String[] given) throws Exception {
        var lines = new Scanner(System.in);
        for (var codec : List.of("none", "gzip", "snappy", "lz4", "zstd")) {
            Map<String, Object> settings = Map.of(
                "bootstrap.servers", given[0], "compression.type", codec, "transactional.id", given[1] + codec);
            try (var producer = new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer())) {
                producer.initTransactions();
                producer.beginTransaction();
                producer.send(new ProducerRecord<>(given[1] + "." + lines.next(), lines.nextLine()));
                producer.commitTransaction();
            }
        }
        Map<String, Object> settings = Map.of(
            "bootstrap.servers", given[0], "group.id", given[1], "auto.offset.reset", "earliest");
        var consumer = new KafkaConsumer<>(settings, new StringDeserializer(), new StringDeserializer());
        consumer.subscribe(List.of(given[1] + ".itineraries"));
        while (true) {
            for (var record : consumer.poll(Duration.ofSeconds(1))) {
                if (record.value().contains("planned")) {
                    System.out.println(record.key() + " " + record.value());
                    System.exit(0);
                }
            }
        }
    }
}
"""


def committed(cluster, topic):
    group = f"{cluster.prefix}.workers"
    with closing(
        KafkaConsumer(bootstrap_servers=cluster.kafka, group_id=group, enable_auto_commit=False)
    ) as asker:
        return asker.committed(TopicPartition(f"{cluster.prefix}.{topic}", 0))


def test_kafkas_own_clients_produce_in_every_compression_and_consume(tmp_path, apache_address, redis_url):
    town = Events()
    for poi in "abc":
        town.poi(poi, name="A name that compresses well " * 20)
    town.tour()
    lines = "".join(f"{TOPICS[event['type']]} {json.dumps(event)}\n" for event in town.events)
    (source := tmp_path / "Client.java").write_text(JAVA_CLIENT)
    with Cluster(tmp_path, apache_address, redis_url, partitions=1) as cluster:
        cluster.worker().spawn()
        command = [
            *java_command(KAFKA_VERSION),
            "-XX:TieredStopAtLevel=1",
            source,
            cluster.kafka,
            cluster.prefix,
        ]
        done = subprocess.run(command, input=lines, capture_output=True, text=True, timeout=120)
        if "jdk.compiler" in done.stderr:
            pytest.skip("needs Java's compiler")
        key, _, plan = done.stdout.splitlines()[-1].partition(" ")
        assert key == "town/t" and json.loads(plan) in cluster.itineraries.read()
        cluster.await_plan("town", lambda plan: sorted(planned(plan)) == ["a", "b", "c"])


def test_transactions_leave_gaps_and_an_aborted_event_never_happened(tmp_path, kafka_address, redis_url):
    town = Events()
    for poi in ("aborted", "a", "b", "aborted last"):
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
                if event.get("poi", "").startswith("aborted"):
                    await producer.abort_transaction()
                else:
                    await producer.commit_transaction()
                    offsets[topic] = sent.offset
        return offsets

    with Cluster(tmp_path, kafka_address, redis_url, partitions=1) as cluster:
        offsets = asyncio.run(send(cluster))
        worker = cluster.worker().start()
        assert sorted(planned(cluster.await_plan("town"))) == ["a", "b"]
        wait_for(lambda: committed(cluster, "catalog") == offsets["catalog"] + 1, what="the commit")
        # The log's end lies behind the aborted record, so waiting for it would end only in giving up.
        assert "planning although" not in worker.log.read_text()
        assert worker.metric("retour_lost_records_total") == 0


def test_a_partition_that_is_added_is_read(tmp_path, apache_address, redis_url):
    with Cluster(tmp_path, apache_address, redis_url, partitions=1) as cluster:
        town = Events(cluster.send)
        town.poi("a")
        town.tour()
        cluster.worker().start()
        cluster.await_plan("town", planned)
        with cluster.admin() as admin:
            admin.create_partitions({(topic := f"{cluster.prefix}.availability"): 2})
            wait_for(lambda: len(admin.describe_topics([topic])[0]["partitions"]) == 2)
        closure = json.dumps(Events().status("08:00", "a", "closed")).encode()

        async def send():
            async with AIOKafkaProducer(bootstrap_servers=cluster.kafka) as producer:
                await producer.send_and_wait(topic, closure, partition=1)

        asyncio.run(send())
        cluster.await_plan("town", lambda plan: not planned(plan))


def test_a_cloud_event_in_binary_mode_is_read(tmp_path, kafka_address, redis_url):
    with Cluster(tmp_path, kafka_address, redis_url, partitions=1) as cluster:
        town = Events(cluster.send)
        town.tour()
        envelope = {"specversion": "1.0", "type": "org.example.poi", "time": town.at("08:00")}
        headers = [(f"ce_{name}", value.encode()) for name, value in envelope.items()]
        cluster.send_bytes("catalog", b'{"region": "town", "poi": "a", "lat": 48, "lon": 2}', headers=headers)
        cluster.worker().start()
        assert planned(cluster.await_plan("town")) == ["a"]


def test_a_broker_that_refuses_the_session_timeout_is_offered_a_longer_one(tmp_path, redis_url):
    with apache(tmp_path, settings={"group.min.session.timeout.ms": 10_000}) as broker:
        with Cluster(tmp_path, broker.address, redis_url, partitions=1) as cluster:
            assert "RETOUR_SESSION_TIMEOUT" in cluster.worker().start().log.read_text()
        broker.kill()


def test_a_full_send_buffer_counts_as_an_outage(embedded_broker):
    connection = Connection(kafka=embedded_broker.address)
    create_topics(connection)

    async def publish():
        app = create_app(connection, "test")
        await app.producer.start()
        publisher = Publisher(app.producer, connection, timeout=6)
        await publisher.reject([b"{}"])
        embedded_broker.kill()
        with pytest.raises(OUTAGES):
            await publisher.reject([bytes(200_000)] * 50)
        await asyncio.wait([asyncio.create_task(app.producer.stop())], timeout=1)

    asyncio.run(publish())


def test_new_topics_take_a_while_to_reach_every_broker(kafka_address, prefix, monkeypatch):
    describe, listings = KafkaAdminClient.describe_topics, iter(range(100))

    def describe_late(admin, topics=None):
        return [] if topics is None and next(listings) < 3 else describe(admin, topics)

    monkeypatch.setattr(KafkaAdminClient, "describe_topics", describe_late)
    assert create_topics(Connection(kafka=kafka_address, prefix=prefix)) == dict.fromkeys(CONFIGS, 8)
