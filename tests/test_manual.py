"""Runs the commands and the code of the README, the tutorial and the examples, and checks the docs' facts."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from cluster import RETOUR, fetch
from invented_city import write_lisbon
from servers import wait_for
from town import Events, planned, reasons

from retour.deploy.processes import Process, free_port
from retour.models.events import parse_event
from retour.models.events.visitor import TourEvent
from retour.models.itinerary import Itinerary
from retour.models.region.forecast.settings import ForecastSettings
from retour.planner import PlannerSettings, Replanner
from retour.planner.compile import compiled_tour
from retour.planner.methods.registry import METHODS
from retour.planner.streets.city import extra

pytestmark = pytest.mark.usefixtures("compiled")

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SET_UP = ("make ", ". .venv/", "pip install")  # .ci/run runs these


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    return [(language, text) for language, text in found if language in languages]


def follow(page, folder):
    """Does what a page says, and gives each block's output. `retour up` gets a terminal of its own."""
    port, outputs, log = str(free_port()), [], folder / "up.log"
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "no_proxy": "*",
    }
    with ExitStack() as terminals:
        for language, text in blocks(page, "sh", "python"):
            text = "\n".join(line for line in text.splitlines() if not line.startswith(SET_UP)).replace(
                "8080", port
            )
            command = [sys.executable, "-c", text] if language == "python" else ["bash", "-ec", text]
            if text.startswith("retour up"):
                command[-1] = f"cd '{folder}'; exec {text}"
                terminals.enter_context(
                    Process("up", command, log, lambda: "Ctrl-C" in log.read_text(), environment)
                )
                continue
            done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
            assert done.returncode == 0, (text, done.stderr)
            outputs.append(done.stdout)
    return outputs


def test_the_readme(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    outputs = "".join(follow("README.md", tmp_path))
    assert "revision 1" in outputs and "is closed" in outputs
    for target in re.findall(r"^make (\w+)", (ROOT / "README.md").read_text(), re.M):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text()


@pytest.mark.skipif(not shutil.which("curl"), reason="the tutorial uses curl")
@pytest.mark.skipif(not extra.is_installed(), reason="the tutorial uses the streets extra")
def test_the_tutorial(tmp_path):
    write_lisbon(tmp_path)
    outputs = follow("docs/tutorial.md", tmp_path)
    assert "bus 7 from Stop West" in outputs[-2]
    assert "The castle" in outputs[1] and "Santa Justa Lift is closed" in "".join(outputs)
    assert "BEGIN:VEVENT" in (tmp_path / "day.ics").read_text()


def test_the_examples(tmp_path):
    def example(name):
        return [sys.executable, ROOT / "examples" / name]

    assert (
        "The castle is closed" in subprocess.run(example("library.py"), capture_output=True, text=True).stdout
    )
    with Process(
        "up", [*RETOUR, "up", "--json"], log := tmp_path / "up.log", lambda: "kafka" in log.read_text()
    ):
        addresses = json.loads(log.read_text())
        subprocess.run([*example("producer.py"), addresses["kafka"]], check=True)
        with Process("consumer", [*example("consumer.py"), addresses["kafka"]], printed := tmp_path / "out"):
            wait_for(lambda: "Santa Justa Lift" in printed.read_text())
        assert fetch(f"{addresses['http']}/regions/example/tours/visitor/itinerary")[0] == 200


def test_the_sample_records_are_valid():
    events = [line for _, text in blocks("docs/events.md", "json") for line in text.splitlines()]
    assert len({type(parse_event(json.loads(line))) for line in events}) == 11
    ((_, text),) = blocks("docs/itineraries.md", "json")
    assert Itinerary.from_json(text).to_dict() == json.loads(text)


def test_the_architectures_new_wish_needs_no_more_than_it_says(monkeypatch):
    ((_, code),) = blocks("docs/architecture.md", "python")
    exec(code, example := {})
    monkeypatch.setattr(compiled_tour, "WISHES", (example["OutdoorStops"](), *compiled_tour.WISHES))
    monkeypatch.setattr(TourEvent, "max_outdoor_stops", 2, raising=False)
    replanner = Replanner()
    town = Events(replanner.apply)
    for number, poi in enumerate(["park", "pier", "zoo", "museum"]):
        town.poi(poi, number + 1, score=9 - number, outdoor=poi != "museum")
    town.tour()
    (plan,) = (it.to_dict() for it in replanner.replan())
    assert sorted(planned(plan)) == ["museum", "park", "pier"]
    assert plan["unplanned"][0]["message"] == "zoo would be one outdoor stop too many."

    town.report("09:30", "left", "zoo")
    (plan,) = (it.to_dict() for it in replanner.replan())
    assert sorted(planned(plan)) == ["museum", "park"] and reasons(plan) == {"pier": "conflict"}


def test_every_setting_and_method_is_documented_with_its_default():
    model = (ROOT / "docs/model.md").read_text()
    for settings in (PlannerSettings(), ForecastSettings()):
        for name in set(settings.__struct_fields__) - {"forecast"}:
            assert f"| `{name}` | {getattr(settings, name)} |" in model
    assert all(f"`{name}`" in (ROOT / "docs/methods.md").read_text() for name in METHODS)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", re.sub(r"```.*?```", "", page.read_text(), flags=re.S))
    assert [target for target in targets if not (page.parent / target).exists()] == []
