"""`retour up` of any release on a data folder, seen from outside, and the data that the releases left."""

import json
import os
import subprocess
import tarfile
import time
from pathlib import Path
from types import SimpleNamespace

import redis
from cluster import Reader, fetch
from servers import wait_for

from retour.deploy.servers import RedisServer

RELEASED = Path(__file__).parent / "released"
TOKEN = "an-invented-operator-token"
PREFIX, PARTITIONS = "retour", 2
QUIET_SECONDS = 1.5  # a worker looks at everything once a second


class Stack:
    """`command` starts retour."""

    def __init__(self, command, folder, environment=os.environ):
        self._command = [*command, "up", "--json", "--clock", "event", "--data", folder]
        self._environment = {**environment, "RETOUR_TOKEN": TOKEN, "RETOUR_PARTITIONS": str(PARTITIONS)}

    def __enter__(self):
        self._up = subprocess.Popen(self._command, stdout=subprocess.PIPE, env=self._environment)
        try:
            self.addresses = json.loads(self._up.stdout.readline())
            topics = SimpleNamespace(
                kafka=self.addresses["kafka"], prefix=PREFIX, partitions=PARTITIONS, client={}
            )
            self.itineraries = Reader(topics, "itineraries")
        except BaseException:
            self._stop()
            raise
        return self

    def __exit__(self, *_):
        self.itineraries.close()
        self._stop()

    def _stop(self):
        self._up.terminate()
        self._up.communicate()

    def ask(self, path, body=None, method=None, token=TOKEN):
        """The status and the text of the gateway's answer."""
        return fetch(self.addresses["http"] + path, body, {"Authorization": f"Bearer {token}"}, method)

    def call(self, path, body=None, method=None):
        status, text = self.ask(path, body, method)
        assert 200 <= status < 300, (path, status, text)
        return json.loads(text)

    def itinerary(self, region):
        """That of its tour `t`, or None."""
        status, text = self.ask(f"/regions/{region}/tours/t/itinerary")
        assert status in (200, 404), text
        return json.loads(text) if status == 200 else None

    def metric(self, name):
        lines = fetch(self.addresses["metrics"])[1].splitlines()
        return sum(float(line.rpartition(" ")[2]) for line in lines if line.startswith(name))

    def settle(self):
        """Returns once the worker has had nothing to do for a while."""
        last, since = None, time.monotonic()

        def a_quiet_worker():
            nonlocal last, since
            counts = [self.metric(f"retour_{name}_total") for name in ("events", "replans", "itineraries")]
            if counts != last or self.metric("retour_waiting_tours"):
                last, since = counts, time.monotonic()
            time.sleep(0.2)
            return time.monotonic() - since > QUIET_SECONDS

        wait_for(a_quiet_worker, 120)

    def redis(self):
        return redis.from_url(self.addresses["redis"], decode_responses=True)


def dump_redis(server):
    """The lasting keys, without their prefix."""
    readers = {
        "hash": lambda key: dict(sorted(server.hgetall(key).items())),
        "set": lambda key: sorted(server.smembers(key)),
        "zset": lambda key: dict(server.zrange(key, 0, -1, withscores=True)),
    }
    kinds = {key: server.type(key) for key in sorted(server.keys()) if server.ttl(key) == -1}
    return {key.removeprefix(f"{PREFIX}:"): {kind: readers[kind](key)} for key, kind in kinds.items()}


def load_redis(server, dump, prefix=PREFIX):
    for name, kinds in dump.items():
        ((kind, content),), key = kinds.items(), f"{prefix}:{name}"
        if kind == "hash":
            server.hset(key, mapping=content)
        elif kind == "zset":
            server.zadd(key, content)
        else:
            server.sadd(key, *content)


def answers_of(commit):
    """What the release's gateway said of each town, and the events that it had been sent."""
    return json.loads((RELEASED / commit / "mid_tour/answers.json").read_text())


def restore_folder(commit, folder):
    """Kafka and Redis, as the release left them."""
    with tarfile.open(RELEASED / commit / "mid_tour/up.tar.xz") as archive:
        for member in archive:
            (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / member.name).write_bytes(archive.extractfile(member).read())


def restore_redis(commit, folder):
    """Redis alone, so that the topics are empty."""
    (folder / "logs").mkdir(parents=True)
    with RedisServer(folder) as process, redis.from_url(process.url) as server:
        load_redis(server, json.loads((RELEASED / commit / "mid_tour/redis.json").read_text()))
