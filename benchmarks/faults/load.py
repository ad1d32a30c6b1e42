"""Sends invented events without a break, notes each that Kafka acknowledges, and times the answers.

- `town` has tours whose plans keep changing.
- `trace-N` regions get events of every topic that no later one replaces, so that none can hide a loss.
- `probe` has a tour in each partition. Each event moves its hours on, which shows in its next itinerary.
"""

import asyncio
import itertools
import json
import random
import time
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from aiokafka import TopicPartition
from aiokafka.errors import KafkaError

from retour.models.events import TOPIC_OF_TYPE
from retour.streams import Connection
from retour.streams.clients.async_kafka import Consumer, Producer
from retour.streams.layout import shard_of

MIDNIGHT = 1_780_358_400  # 2026-06-02 in UTC. Events are stamped in that night, before any tour begins.
MORNING, HOUR = MIDNIGHT + 9 * 3600, 3600
_PLACES, _TOURS = [f"p{n}" for n in range(14)], [f"t{n}" for n in range(24)]
_STEP, _PROBE_LEAP = 0.1, 1200  # seconds between rounds of events; by which a probe's hours move


def _spot(number: int) -> dict[str, float]:
    return {"lat": 48 + number * 0.001, "lon": 2.0}


class Load:
    def __init__(self, connection: Connection, journal: Path, seed: int) -> None:
        self._connection, self._rng, self._numbers = connection, random.Random(seed), itertools.count()
        self._journal, self._sending = journal.open("w"), set[asyncio.Task[None]]()
        shards = {shard_of(f"probe/{n}", connection.partitions): str(n) for n in range(100)}
        self._probes = list(shards.values())
        self._unanswered: dict[str, list[tuple[int, float]]] = defaultdict(list)  # beginnings; when sent
        self.answers: list[tuple[float, float]] = []  # when a probe was sent, and answered
        self.acknowledged = 0

    async def start(self) -> None:
        options = self._connection.aiokafka_options()
        self._producer = Producer(**options, acks="all")
        self._consumer = Consumer(**options, auto_offset_reset="earliest", fetch_max_wait_ms=100)
        await asyncio.gather(self._producer.start(), self._consumer.start())
        topic = self._connection.topic("itineraries")
        self._consumer.assign([TopicPartition(topic, n) for n in range(self._connection.partitions)])
        for region in ("town", "probe"):
            self._send("region", region, timezone="UTC")
        self._send("poi", "probe", poi="only", **_spot(0))
        for number, poi in enumerate(_PLACES):
            self._send("poi", "town", poi=poi, visit_minutes=40, score=1 + number % 4, **_spot(number))
        for tour in _TOURS:
            self._wish(tour)
        self._flowing, self._listening = (
            asyncio.create_task(self._flow()),
            asyncio.create_task(self._listen()),
        )

    async def stop(self) -> None:
        self._flowing.cancel()
        await asyncio.gather(*self._sending)
        await self.answered(time.monotonic())
        self._listening.cancel()
        await asyncio.gather(self._producer.stop(), self._consumer.stop())
        self._journal.close()

    async def answered(self, sent_by: float, patience: float = 120) -> None:
        """Returns once each probe that was sent by then has its itinerary."""
        async with asyncio.timeout(patience):
            while time.monotonic() < sent_by or any(
                waiting and waiting[0][1] <= sent_by for waiting in self._unanswered.values()
            ):
                await asyncio.sleep(0.05)

    async def _flow(self) -> None:
        for step, probe in enumerate(itertools.cycle(self._probes)):
            begin = MORNING + step // len(self._probes) * _PROBE_LEAP
            self._unanswered[probe].append((begin, time.monotonic()))
            self._send("tour", "probe", tour=probe, start=_spot(0), until=begin + HOUR, **{"from": begin})
            self._leave_trace(step)
            if step % 3 == 0:
                self._stir_town()
            await asyncio.sleep(_STEP)

    def _stir_town(self) -> None:
        rng = self._rng
        match rng.randrange(3):
            case 0:
                status = rng.choice(["open", "open", "closed"])
                self._send("availability", "town", poi=rng.choice(_PLACES), status=status)
            case 1:
                self._send("queue", "town", poi=rng.choice(_PLACES), wait_minutes=rng.randrange(40))
            case _:
                self._wish(rng.choice(_TOURS))

    def _wish(self, tour: str) -> None:
        hours = {"from": MORNING, "until": MORNING + self._rng.randrange(3, 7) * HOUR}
        self._send("tour", "town", tour=tour, start=_spot(0), exclude=self._rng.sample(_PLACES, 3), **hours)

    def _leave_trace(self, step: int) -> None:
        region, name = f"trace-{step // 1000}", f"n{step}"
        match self._rng.randrange(6):
            case 0:
                self._send("poi", region, poi=name, **_spot(1))
            case 1:
                self._send("availability", region, poi=name, status="closed")
            case 2:
                self._send("queue", region, poi=name, wait_minutes=5)
            case 3:
                self._send(
                    "weather", region, wind_kmh=5, until=MORNING + step + 60, **{"from": MORNING + step}
                )
            case 4:
                self._send("progress", region, tour=f"t{step % 20}", action="skipped", poi=name)
            case _:
                self._send("queue", region, poi=name, wait_minutes=-1)  # which is refused

    def _send(self, kind: str, region: str, **fields: Any) -> None:
        event = {"type": kind, "region": region, "time": MIDNIGHT + next(self._numbers) / 100, **fields}
        self._sending.add(task := asyncio.create_task(self._deliver(event)))
        task.add_done_callback(self._sending.discard)

    async def _deliver(self, event: dict[str, Any]) -> None:
        topic, line = self._connection.topic(TOPIC_OF_TYPE[event["type"]]), json.dumps(event)
        partition = int(event["time"] * 100) % self._connection.partitions
        while True:
            try:
                await self._producer.send_and_wait(topic, line.encode(), partition=partition)
                break
            except KafkaError:
                await asyncio.sleep(0.2)
        print(line, file=self._journal)
        self.acknowledged += 1

    async def _listen(self) -> None:
        while True:
            try:
                pages = await self._consumer.getmany(timeout_ms=100)
            except KafkaError:
                continue
            for plan in _probe_plans(pages):
                begin, waiting = (
                    datetime.fromisoformat(plan["stops"][0]["arrive"]),
                    self._unanswered[plan["tour"]],
                )
                while waiting and waiting[0][0] <= begin.timestamp() + 1:
                    self.answers.append((waiting.pop(0)[1], time.monotonic()))


def _probe_plans(pages: dict[Any, list[Any]]) -> Iterator[dict[str, Any]]:
    for record in itertools.chain(*pages.values()):
        if record.key.startswith(b"probe/") and (plan := json.loads(record.value))["stops"]:
            yield plan
