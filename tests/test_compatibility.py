"""What a release promises to keep. Add to these lists and files; never take away."""

import json
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
import redis
from cluster import RETOUR, Cluster, fetch
from released_stack import load_redis
from servers import wait_for
from town import Events, planned, reasons, stop_at

from retour.models.itinerary import Caution, PlanWarning
from retour.streams.layout import FORMAT

RELEASED = Path(__file__).parent / "released/dc1d105"  # what that commit stored of invented towns
EXPORTS = {
    "retour.planner": "PlannerSettings Problem Replanner Solution Stop make_problem solve",
    "retour.streams": "Connection EventProducer ItineraryConsumer Unreachable",
}


@pytest.mark.parametrize("package", EXPORTS)
def test_a_package_exports_its_public_names_and_no_others(package):
    module = import_module(package)
    assert sorted(getattr(module, name).__name__ for name in module.__all__) == EXPORTS[package].split()


def test_a_warning_keeps_its_former_name():
    assert Caution is PlanWarning


def test_the_command_line_starts_without_the_heavy_libraries():
    code = "import sys, retour.cli.app, retour.planner, retour.streams; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"numba", "faust", "kafka", "redis"} & set(loaded.split())


def test_a_worker_goes_on_from_redis_data_of_format_1(tmp_path, kafka_address, redis_url, compiled):
    """An invented town, whose visitor has left the gate, at revision 2. The mill has a queue, the well is shut."""
    stored = json.loads((RELEASED / "redis.json").read_text())
    with (
        Cluster(tmp_path, kafka_address, redis_url, partitions=1) as cluster,
        redis.from_url(redis_url) as server,
    ):
        load_redis(server, stored, cluster.prefix)
        cluster.worker().start()
        cluster.send(Events().status("09:33", "oak", "closed"))
        plan = cluster.await_plan("town", lambda plan: planned(plan) == ["mill"])
    assert plan["revision"] > 2 and reasons(plan) == {"oak": "closed", "well": "closed"}
    assert stop_at(plan, "gate")["state"] == "done" and stop_at(plan, "mill")["wait_minutes"] > 0


def test_up_goes_on_from_the_released_data_folder_and_its_links_still_open(tmp_path, monkeypatch, compiled):
    answers = json.loads((RELEASED / "answers.json").read_text())
    monkeypatch.setenv("RETOUR_TOKEN", token := "an-invented-operator-token")
    folder = shutil.copytree(RELEASED / "up", tmp_path / "up")
    command = [*RETOUR, "up", "--json", "--clock", "event", "--data", folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as up:
        try:
            addresses = json.loads(up.stdout.readline())

            def call(path, key, body=None):
                status, text = fetch(addresses["http"] + path, body, {"Authorization": f"Bearer {key}"})
                assert status < 300, text
                return json.loads(text)

            def itinerary():
                return call("/regions/town/tours/t/itinerary", answers["link"])

            before = answers["itineraries"]["t"]
            assert itinerary() == before
            assert call("/regions/town/tours/u/itinerary", token) == answers["itineraries"]["u"]
            assert len(call("/regions/town/pois", answers["invitation"])["pois"]) == 4
            call("/events", token, Events().status("09:33", "oak", "closed"))
            plan = wait_for(lambda: planned(found := itinerary()) == ["mill"] and found)
            with redis.from_url(addresses["redis"]) as server:
                assert server.hget("retour:settings", "format") == b"%d" % FORMAT
        finally:
            up.terminate()
    assert plan["revision"] == before["revision"] + 1 and stop_at(plan, "gate")["state"] == "done"
    assert reasons(plan) == {"oak": "closed", "well": "closed"} and plan["breaks"][0]["name"] == "lunch"
    log = (folder / "logs/worker.log").read_text()
    assert "repaired the settings of retour.queues" in log and "Kafka has lost" not in log
