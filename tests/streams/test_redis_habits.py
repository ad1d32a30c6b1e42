"""What Redis does in production, and a quiet local server does only when it is made to."""

import asyncio
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest
import redis
from cluster import Cluster
from servers import own_redis, wait_for
from town import Events
from traffic import Traffic

from retour.models.events import parse_event
from retour.streams import Connection
from retour.streams.database import Database
from retour.streams.mirror import RegionMirror
from retour.streams.worker.faults import Fenced
from retour.streams.worker.planning.outbox import Outbox
from retour.streams.worker.store.checkpoint_store import CheckpointStore
from retour.streams.worker.store.event_store import EventBatch, EventStore
from retour.streams.worker.store.plan_store import Shard, StoredPlan


async def store(database, event):
    batch = EventBatch()
    batch.add(parse_event(event), SimpleNamespace(timestamp=0, headers=()))
    await EventStore(database, 1, CheckpointStore(database, "test")).store_events(batch)


def test_the_primary_fails_over_and_its_address_moves(tmp_path, kafka_address, compiled):
    # A link to a socket stands for the DNS name of a managed Redis. A socket's path has to be short.
    with tempfile.TemporaryDirectory() as folder:
        old_socket, new_socket, address = (Path(folder, name) for name in ("old", "new", "primary"))
        with (
            own_redis(tmp_path / "old", "--unixsocket", old_socket, "--repl-diskless-sync-delay", "0") as old,
            own_redis(
                tmp_path / "new", "--unixsocket", new_socket, "--replicaof", "127.0.0.1", str(old.port)
            ) as new,
            redis.from_url(old.url, protocol=2) as demoted,
            redis.from_url(new.url, protocol=2) as promoted,
        ):
            address.symlink_to(old_socket)
            with (
                Cluster(tmp_path, kafka_address, f"unix://{address}") as cluster,
                Traffic(cluster) as traffic,
            ):
                worker = cluster.worker().start()
                wait_for(lambda: promoted.keys("*:tour:*"), what="the replica to follow")
                promoted.replicaof("no", "one")
                traffic.goes_on()  # these writes are lost
                demoted.replicaof("127.0.0.1", new.port)
                wait_for(lambda: "read only" in worker.log.read_text(), what="a refused write")
                address.unlink()
                address.symlink_to(new_socket)
                traffic.goes_on()
                traffic.hold()
                traffic.verify()


def test_changes_whose_answer_was_lost_are_not_taken_for_none(redis_url, prefix):
    town = Events()
    town.tour()

    async def take_twice():
        database = Database(Connection(redis=redis_url, prefix=prefix))
        shard = Shard(database, 0)
        await shard.claim()
        await store(database, town.events[-1])
        # The client sends a command again when the connection breaks before the answer.
        reads = database.redis.pipeline(transaction=False)
        shard.ask_for_changes(reads)
        shard.ask_for_changes(reads)
        lost, repeated = await reads.execute()
        with pytest.raises(Fenced):
            shard.read_changes(repeated)
        assert list(shard.read_changes(lost).since) == ["town/t"]
        await database.close()

    asyncio.run(take_twice())


@pytest.mark.parametrize("write", ["save", "restore", "bury"])
def test_a_primary_that_missed_a_plan_is_not_told_that_it_is_published(redis_url, prefix, write):
    """Or the next owner would not read it back from the topic, and would give its revision out again."""

    async def fail_over_before_confirming():
        database = Database(Connection(redis=redis_url, prefix=prefix))
        shard, outbox, server = Shard(database, 0), Outbox(database, None), database.redis
        await shard.claim()
        await outbox.save({shard: [StoredPlan("town/t", 1, b"{}")]})
        replica = {key: await server.dump(key) for key in await server.keys(f"{prefix}:*")}
        plans = [StoredPlan("town/t", 2, b"[]")]
        if write == "save":
            await outbox.save({shard: plans})
        else:
            await (shard.restore(plans) if write == "restore" else shard.bury({"town/t": b""}))
        for key, content in replica.items():
            await server.restore(key, 0, content, replace=True)
        shard.note_published(0, 2)
        with pytest.raises(Fenced):
            await outbox.confirm({shard: plans})
        position, _ = await Shard(database, 0).claim()
        await server.aclose()
        return position

    assert asyncio.run(fail_over_before_confirming()) == 0


def test_the_latest_event_wins_whatever_the_servers_language(tmp_path):
    locale = tmp_path / "da_DK.UTF-8"
    command = ["localedef", "-i", "da_DK", "-f", "UTF-8", locale]
    if not shutil.which("localedef") or subprocess.run(command, capture_output=True).returncode:
        pytest.skip("needs localedef and the sources of the locales")
    server = own_redis(tmp_path)
    server.environment = os.environ | {"LOCPATH": str(tmp_path), "LC_ALL": locale.name}
    # In microseconds, these end in aa0 and ab0. Danish sorts "aa" after "z".
    earlier, later = 0x6500000000AA0 / 1e6, 0x6500000000AB0 / 1e6

    async def latest():
        database, mirror = Database(Connection(redis=server.url)), RegionMirror("town")
        for time in (earlier, later):
            await store(database, {"type": "region", "region": "town", "time": time, "timezone": "UTC"})
        await mirror.refresh(database, "event")
        is_danish = await database.redis.eval("return 'aa' > 'z'", 0)
        await database.close()
        return is_danish, mirror.state.region.time

    with server:
        assert asyncio.run(latest()) == (1, later)
