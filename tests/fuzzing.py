"""Damages good inputs at random. Each parser must give a result or an InputError.

`python tests/fuzzing.py 90` runs each for that many seconds, and reports its slowest input.
"""

import json
import random
import re
import sys
import tempfile
import time
import traceback
from contextlib import suppress
from pathlib import Path
from zoneinfo import ZoneInfo

import benchmark_files
import park_answers
import place_files
from feed_server import ride

from retour.files.benchmarks import read_benchmark
from retour.files.event_log import parse_log
from retour.files.places import ListedPlace, parse_places
from retour.models.errors import InputError
from retour.models.events import decode_event, parse_event
from retour.models.hours.free_text import read_hours, read_showtimes
from retour.models.hours.periods import open_periods
from retour.streams.feeds.queue_times import RideTranslator
from retour.streams.feeds.themeparks import ParkFeed

TOKEN = re.compile(r"[\d.]+|\w+|.", re.S)
ODD_TEXT = [
    *"\"',;|-+:/\\[]{}()<>&@!\n\0 ",
    "||",
    "24:00",
    "99",
    "0",
    "1e999",
    "nan",
    "9" * 30,
    "٣",
    "²",
    "月",
    "\u202e",
]
ODD_VALUES = [
    None,
    True,
    0,
    -1,
    1e308,
    10**30,
    "",
    "x",
    "2026-06-02T00:00",
    "9999-12-31T23:59Z",
    [],
    {},
    [[]],
    [{}],
    [1],
]
HOURS = [
    'Mo-Fr 09:00-12:00,14:00-18:00; Sa[1,-1] 10:00+; PH,SH off || "by appointment"',
    "2026 Apr 01-2027 Oct 31: week 02-40/2 (sunrise+01:00)-sunset; easter -2 days 22:00-02:00; PH +1 day off",
    "Monday: 9:00 AM – 5:00 PM; Tuesday: Closed; Jun-Sep 24/7",
    "du 1er avril au 31 octobre, tous les jours sauf le mardi de 9h30 à 18h",
    "火～日 午前10時〜午後5時半（定休日：月曜日）",
    "2:00, 4:30 PM and noon",
]
LINKS = [
    "https://maps.example/place/A/@1.5,2.5,17z/data=!3d1.1!4d2.2!3d3.3!4d4.4",
    "https://maps.example/dir/A/1.5,2.5/B/@1,2,9z/data=!2m2!1d1.1!2d2.2!2m2!1d3.3!2d4.4",
    "https://maps.example/?saddr=1,2&daddr=3.5%2C4.5&q=loc:1,2",
    "MULTIPOLYGON (((2 48, 3 48, 3 49, 2 48), (2.5 48.1, 2.9 48.1, 2.9 48.5, 2.5 48.1)), ((4 48, 5 48, 5 49, 4 48)))",
    "48°51′36″N 2°20′E",
]
RING = [[2, 48], [2.2, 48], [2.2, 48.4], [2, 48]]
SHAPE = place_files.point(0, 0, name="P") | {
    "geometry": {"type": "MultiPolygon", "coordinates": [[RING], [RING[::-1]]]}
}
WAY = {"type": "way", "ref": 1, "geometry": [{"lon": lon, "lat": lat} for lon, lat in RING]}
DOCUMENTS = [json.loads(text) for name, text in place_files.TEXTS.items() if name.endswith("json")] + [
    {"type": "umap", "layers": [{"features": [SHAPE], "_umap_options": {"name": "L"}}]},
    {"elements": [{"id": 1, "members": [WAY], "nodes": [1], "tags": {"name": "P", "tourism": "zoo"}}]},
]
OUTLINE = (
    "<Placemark><outerBoundaryIs><coordinates>2,48 3,48 3,49,0</coordinates></outerBoundaryIs></Placemark>"
)


def damaged_text(chance, *texts):
    tokens, spare = TOKEN.findall(chance.choice(texts)), TOKEN.findall(chance.choice(texts)) + ODD_TEXT
    for _ in range(chance.randint(1, 4)):
        at, length = chance.randrange(len(tokens) + 1), chance.choice([0, 1, 1, 3, 8])
        many = tokens[at : at + length] * chance.choice([2, 40, 400])
        tokens[at : at + length] = chance.choice(
            [[], [chance.choice(spare)], [chance.choice(ODD_TEXT)], many]
        )
    return "".join(tokens)


def damaged_value(chance, value, rate=0.02):
    if chance.random() < rate:
        return chance.choice(ODD_VALUES)
    if isinstance(value, dict):
        return {key: damaged_value(chance, item) for key, item in value.items() if chance.random() > 0.01}
    return [damaged_value(chance, item) for item in value] if isinstance(value, list) else value


def damaged_file(chance):
    if (kind := chance.random()) < 0.4:
        return json.dumps(damaged_value(chance, chance.choice(DOCUMENTS))).encode()
    if kind < 0.9:
        return damaged_text(chance, *place_files.TEXTS.values(), place_files.kml(OUTLINE)).encode()
    data = bytearray(chance.choice(list(place_files.FILES.values())))
    for _ in range(3):
        data[chance.randrange(len(data))] = chance.randrange(256)
    return bytes(data)


def hours(text):
    with suppress(ValueError):
        read_showtimes(text)
    event = {"type": "poi", "region": "r", "time": 0, "poi": "p", "lat": 60, "lon": 11}
    [read] = accepted([event | {"opening_hours": read_hours(text).hours}])
    open_periods(read.opening_hours, ZoneInfo("Europe/Oslo"), "NO", (60, 11), 1780264800, 1780869600)


def places(data):
    accepted(parse_places(data).events("r", 0))


def accepted(events):
    """What a parser hands on must be valid, so this refusal is no clear one."""
    try:
        return [parse_event(event) for event in events]
    except InputError as refusal:
        raise AssertionError(refusal) from None


def log(text):
    for record in parse_log(text.encode(), None, len):
        with suppress(InputError):
            decode_event(record.data)


def feeds(answers):
    *park, rides = answers
    with suppress(InputError):
        RideTranslator("r", {}).translate(rides, [ListedPlace("a", "Barn", 1, 2)], park_answers.NOW)
    if all(isinstance(answer, dict) for answer in park):  # as the service's client sees to
        ParkFeed(None).translate(*park, park_answers.NOW)


def benchmark(text):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "file")).write_text(text, encoding="utf-8")
        read_benchmark(path)


LOG = "\n".join(
    map(json.dumps, ParkFeed("r").translate(*park_answers.answers(), park_answers.NOW).events[::6])
)
ANSWERS = [*park_answers.answers(), {"lands": [{"rides": [ride(1, "Barn"), ride(2, "Barn - Express")]}]}]
PARSERS = {
    "hours": (hours, lambda chance: damaged_text(chance, *HOURS)),
    "links": (
        places,
        lambda chance: json.dumps([{"name": "A", "link": damaged_text(chance, *LINKS)}]).encode(),
    ),
    "lists": (places, damaged_file),
    "logs": (log, lambda chance: damaged_text(chance, LOG)),
    "feeds": (feeds, lambda chance: damaged_value(chance, ANSWERS, 0)),
    "benchmarks": (benchmark, lambda chance: damaged_text(chance, *benchmark_files.FILES.values())),
}


def is_read(name, seed):
    parse, damaged = PARSERS[name]
    try:
        parse(damaged(random.Random(seed)))
    except InputError:
        return False
    return True


def fuzz(name, seconds):
    seed, slowest, faults, end = 0, (0, 0), {}, time.process_time() + seconds
    while (started := time.process_time()) < end:
        try:
            is_read(name, seed := seed + 1)
        except Exception as fault:
            faults.setdefault(
                str(traceback.extract_tb(fault.__traceback__)[-1]), f"seed {seed}: {fault!r:.200}"
            )
        slowest = max(slowest, (time.process_time() - started, seed))
    print(
        f"{name}: {seed:,} inputs, {len(faults)} faults; the slowest, seed {slowest[1]}, took {slowest[0]:.2f} s"
    )
    for where, fault in faults.items():
        print(" ", where, fault)


if __name__ == "__main__":
    for each in sys.argv[2:] or PARSERS:
        fuzz(each, float(sys.argv[1]))
