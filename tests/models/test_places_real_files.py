"""People's own files, from the evaluation data."""

import json

import pytest
from place_files import overpass

from retour.files.places import parse_places, read_places, timezone_at
from retour.models.errors import InvalidEvent
from retour.models.events import parse_event


def test_each_list_gives_the_count_and_first_place_that_its_source_states(shared):
    folder = shared / "data/poi-lists"
    lines = (folder / "SOURCE.md").read_text(encoding="utf-8").splitlines()
    rows = [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines if line.startswith("| `")]
    assert {row[0] for row in rows} == {path.name for path in folder.iterdir()} - {"SOURCE.md"}
    for file, _, _, count, name, lat, lon in rows:
        found = read_places(folder / file)
        first = found.places[0]
        assert (first.name, first.lat, first.lon) == (name, float(lat), float(lon)), file
        assert len({parse_event(event).poi for event in found.events("r", 0)}) == int(count), file


@pytest.mark.parametrize(
    ("file", "count", "zone"),
    [("copenhagen.geojson", 63, "Europe/Copenhagen"), ("new-york.overpass.json", 1230, "America/New_York")],
)
def test_a_city_imports_with_its_hours(shared, file, count, zone):
    path = shared / "data/cities" / file
    document = json.loads(path.read_bytes())
    entries = [e.get("tags") or e["properties"] for e in document.get("elements") or document["features"]]
    named = [tags for tags in entries if tags.get("name") or tags.get("name:en")]
    found = read_places(path)
    assert (len(found.places), len(found.skipped), timezone_at(found.places)) == (
        count,
        len(entries) - count,
        zone,
    )
    assert sum("cannot be read" in text for _, text in found.warnings) <= 2
    told = [text for _, text in (*found.warnings, *found.readings)]
    for tags, event in zip(named, found.events("r", 0), strict=True):
        hours = tags.get("opening_hours")
        assert parse_event(event).opening_hours == hours or any(hours in text for text in told)


def test_mappers_hours_are_read_or_quoted_and_an_import_keeps_the_place(shared):
    lines = (shared / "data/cities/opening_hours.txt").read_text(encoding="utf-8").splitlines()
    found = parse_places(overpass(*({"name": str(n), "opening_hours": line} for n, line in enumerate(lines))))
    told = dict(found.warnings) | dict(found.readings)
    assert sum("cannot be read" in text for text in told.values()) < 0.01 * len(lines)
    for line, place in zip(lines, found.places, strict=True):
        try:
            parse_event(place.event("r", 0) | {"opening_hours": line})
        except InvalidEvent as refusal:
            assert line in str(refusal)
        assert place.details["opening_hours"] == line.strip() or line.strip() in told[place.label]
