"""Has an installed release plan the tours of `towns.py`, and keeps what it stored of them.

Install the release, with its extras `local` and (if it has it) `streets`, in an environment of its own. Then,
from the checkout and with the checkout's Python:

    PYTHONPATH=tests python tests/released/write.py COMMIT OTHER_ENVIRONMENT/bin/retour

`towns.TOWNS` must list the commit. This writes `tests/released/COMMIT/mid_tour/`, which must not exist yet:

    redis.json    the lasting keys of its Redis
    up.tar.xz     its `retour up` data folder, with both Kafka and Redis
    answers.json  for each town, its events, and the itinerary, calendar entries and links that the gateway gave
"""

import json
import os
import subprocess
import sys
import tarfile
import tempfile
from functools import partial
from pathlib import Path

from invented_city import MAIN_STREET, shuttle, tables, write_feed, write_map
from released_stack import RELEASED, Stack, dump_redis
from town import Events
from towns import REGION, TOWNS, streets
from view_readers import calendar_events


def send_streets(retour, stack, folder, environment):
    files = ["--streets", write_map(folder / "map.osm", MAIN_STREET)]
    files += ["--gtfs", write_feed(folder / "buses.zip", tables(shuttle(last=13 * 60)))]
    servers = ["--kafka", stack.addresses["kafka"], "--redis", stack.addresses["redis"]]
    command = [retour, "feed", "streets", "--region", streets.__name__, *files, *servers]
    subprocess.run(command, env=environment, check=True)


def play(stack, stories):
    """Plays the towns side by side, and gives each one's events."""
    towns = {it: Events(partial(stack.call, "/events"), name=it.__name__, **REGION) for it in stories}
    running = [story(town) for story, town in towns.items()]
    while running:
        running = [story for story in running if next(story, "over") is None]
        stack.settle()
    return {town.name: town.events for town in towns.values()}


def answers_about(stack, region):
    tour = f"/regions/{region}/tours/t"
    if (itinerary := stack.itinerary(region)) is None:
        revisions = [plan["revision"] for plan in stack.itineraries.read() if plan["region"] == region]
        return {"itinerary": None, "last_revision": max(revisions)}
    events = calendar_events(stack.ask(f"{tour}/itinerary.ics")[1])
    links = {"link": stack.call(f"{tour}/link")["token"]}
    links["invitation"] = stack.call(f"/regions/{region}/invitation")["token"]
    status, text = stack.ask(f"{tour}/links?expires_in_seconds={10**9}", method="POST")
    if status == 201:  # the first release has no further links
        links["expiring"] = json.loads(text)["token"]
        links["revoked"] = stack.call(f"{tour}/links", method="POST")["token"]
        stack.call(f"/links/{links['revoked']}", method="DELETE")
    calendar = {event["UID"]: [event["STATUS"], event["DTSTART"]] for event in events}
    return {"itinerary": itinerary, "calendar": calendar, "links": links}


def archive(data, path):
    """Without the logs and locks, and without the files' owners and times."""
    files = [data / "up.json", *sorted(data.glob("kafka/**/*")), *sorted(data.glob("redis/**/*"))]
    with tarfile.open(path, "w:xz") as packed:
        for file in filter(Path.is_file, files):
            member = tarfile.TarInfo(file.relative_to(data).as_posix())
            member.size = file.stat().st_size
            with file.open("rb") as content:
                packed.addfile(member, content)


def main(commit, retour):
    target = RELEASED / commit / "mid_tour"
    if target.exists():
        sys.exit(f"{target} exists, and what a release wrote is never replaced")
    # The release must import its own code, and take no settings from here.
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHONPATH", "RETOUR_"))}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        environment["RETOUR_STATE_DIR"] = str(folder / "state")
        with Stack([retour], folder / "up", environment) as stack:
            if streets in TOWNS[commit]:
                send_streets(retour, stack, folder, environment)
            events = play(stack, TOWNS[commit])
            answers = {name: answers_about(stack, name) | {"events": sent} for name, sent in events.items()}
            with stack.redis() as server:
                # An erasure is remembered for some days of the wall clock, which the tests must outlast.
                for key in server.keys("*:tour:*"):
                    server.persist(key)
                dump = dump_redis(server)
        target.mkdir(parents=True)
        archive(folder / "up", target / "up.tar.xz")
    for name, content in (("redis.json", dump), ("answers.json", answers)):
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items()]
        (target / name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
