"""How long a closure takes to reach every itinerary that it breaks, and what the tours cost in memory.

Usage: python benchmarks/scale.py DAY.jsonl [--tours 1000 10000] [--workers 1]

The ride that most plans hold is closed. The time runs from sending that event until Kafka has the last
revision without it, by the records' timestamps. Meanwhile one tour in another region is changed.
"""

import argparse
import time
from collections import Counter
from contextlib import closing
from pathlib import Path

import msgspec
from instance_sets import print_table
from kafka import KafkaConsumer, TopicPartition
from stream_rig import Park, Rig, rig, settle


class Stop(msgspec.Struct):
    poi: str


class Plan(msgspec.Struct):
    stops: list[Stop]


def new_records(consumer: KafkaConsumer) -> list:
    records = []
    while batches := consumer.poll(timeout_ms=1000):
        records += [record for batch in batches.values() for record in batch]
    return records


def pois_of(record: bytes) -> set[str]:
    return {stop.poi for stop in msgspec.json.decode(record, type=Plan).stops}


def stored_plans(servers: Rig, region: str) -> dict[bytes, set[str]]:
    names = list(servers.redis.scan_iter(f"retour:*:tour:{region}/*", count=5000))
    reads = servers.redis.pipeline(transaction=False)
    for name in names:
        reads.hget(name, "plan")
    return {
        name.partition(b":tour:")[2]: pois_of(plan) for name, plan in zip(names, reads.execute(), strict=True)
    }


def measure(park: Park, tours: int, count: int) -> list[object]:
    with rig() as servers, closing(KafkaConsumer(bootstrap_servers=servers.connection.kafka)) as consumer:
        workers, quiet = [servers.worker() for _ in range(count)], {"region": "quiet"}
        other = next(park.tours(1)) | quiet
        servers.producer.send_all([*park.morning, *(event | quiet for event in park.morning), other])
        began = time.time()
        servers.producer.send_all(park.tours(tours))
        settle(workers, tours + 1)
        loading, plans = time.time() - began, stored_plans(servers, park.region)
        ((poi, _),) = Counter(poi for pois in plans.values() for poi in pois).most_common(1)
        broken = {key for key, pois in plans.items() if poi in pois}
        consumer.assign(partitions := [TopicPartition("retour.itineraries", number) for number in range(8)])
        for partition, end in consumer.end_offsets(partitions).items():
            consumer.seek(partition, end)
        before = sum(worker.metric("retour_itineraries_total") for worker in workers)

        closed_at = time.time()
        servers.producer.send_all([park.event("availability", poi=poi, status="closed")])
        time.sleep(0.3)
        changed_at = time.time()
        servers.producer.send_all([other | {"time": park.now, "until": other["until"] - 3600}])
        while sum(worker.metric("retour_itineraries_total") for worker in workers) < before + len(broken):
            time.sleep(0.5)
        time.sleep(1)
        megabytes = max(worker.megabytes() for worker in workers)
        split = " + ".join(f"{worker.metric('retour_live_tours'):,.0f}" for worker in workers)
        for worker in workers:
            worker.stop()

        mended, answered = {}, []
        for record in new_records(consumer):
            if record.key in broken and poi not in pois_of(record.value):
                mended.setdefault(record.key, record.timestamp / 1000 - closed_at)
            elif record.key.startswith(b"quiet/"):
                answered.append(record.timestamp / 1000 - changed_at)
        assert mended.keys() == broken, "some itineraries were not mended"
        times = f"{max(mended.values()):.1f} s", f"{min(answered):.2f} s", f"{loading:.0f} s"
        in_redis = servers.redis.info()["used_memory"] / 1e6
        return [split, f"{len(broken):,}", *times, f"{megabytes:.0f} MB", f"{in_redis:.0f} MB"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("day", type=Path)
    parser.add_argument("--tours", type=int, nargs="+", default=[1000, 10_000])
    parser.add_argument("--workers", type=int, default=1)
    given = parser.parse_args()
    heading = [
        "Tours a worker",
        "Broken",
        "All mended",
        "Other region",
        "All first searched",
        "Worker",
        "Redis",
    ]
    print_table(heading, [measure(Park(given.day), tours, given.workers) for tours in given.tours])
