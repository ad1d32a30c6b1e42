import json

import pytest
from place_files import (
    FILES,
    HEADER,
    PLACES,
    ROWS,
    TEXTS,
    collection,
    gpx,
    kml,
    overpass,
    point,
    workbook,
    zipped,
)

from retour.files.places import ReadOptions, archive, parse_places
from retour.models.errors import InputError
from retour.models.events import parse_event


def summary(found):
    return [(place.name, place.lat, place.lon) for place in found.places]


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_valid_places(name):
    found = parse_places(FILES[name])
    assert summary(found) == PLACES
    assert found.skipped == found.warnings == []
    assert len({parse_event(event).poi for event in found.events("rio", 0)}) == 3


@pytest.mark.parametrize("name", ["list.csv", "list.xlsx", "list.geojson", "list.json"])
def test_details_come_along(name):
    details = [place.details for place in parse_places(FILES[name]).places]
    assert details == [dict(zip(HEADER[3:], row[3:], strict=True)) for row in ROWS]


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_every_text_format_may_be_saved_by_windows(name, encoding):
    assert summary(parse_places(TEXTS[name].replace("\n", "\r\n").encode(encoding))) == PLACES


def test_xml_is_read_in_the_code_page_that_it_declares():
    text = gpx('<wpt lat="59.94" lon="30.31"><name>Эрмитаж</name></wpt>').replace("UTF-8", "windows-1251")
    assert summary(parse_places(text.encode("cp1251"))) == [("Эрмитаж", 59.94, 30.31)]


def test_geojson_outlines_become_their_centre_and_the_rest_is_accounted_for():
    ring = [[2, 48], [2.2, 48], [2.2, 48.4], [2, 48]]
    features = [
        point(0, 0, name="Park") | {"geometry": {"type": "Polygon", "coordinates": [ring]}},
        point(0, 0, name="Walk") | {"geometry": {"type": "LineString", "coordinates": ring}},
        point(0, 0, name="Idea") | {"geometry": None},
        point(0, 0, name="Lost"),
    ]
    found = parse_places(collection(features).encode())
    assert summary(found) == [("Park", 48.2, 2.1)]
    assert found.skipped == [
        ("feature 2 (Walk)", "it is a line, not a place"),
        ("feature 3 (Idea)", "it has no coordinates"),
        ("feature 4 (Lost)", "it is at (0, 0), which stands for an unknown position"),
    ]


def test_kml_gives_its_layer_as_a_tag_and_its_data_as_fields():
    marks = (
        '<Placemark><name>Fort</name><ExtendedData><Data name="Duration"><value>1h30</value></Data>'
        "</ExtendedData><Point><coordinates>2.3, 48.8</coordinates></Point></Placemark>"
        "<Placemark><name>Way</name><LineString><coordinates>2,48 3,49</coordinates></LineString></Placemark>"
    )
    found = parse_places(kml(marks).encode())
    assert [place.details for place in found.places] == [{"visit_minutes": 90, "tags": ["Day 1"]}]
    assert found.skipped == [("placemark 2 (Way)", "it is a line, not a place")]


def test_gpx_routes_give_their_named_points_once():
    hut, top = ('lat="46.5" lon="8.1"><name>Hut</name>', 'lat="46.6" lon="8.2"><name>Top</name>')
    route = f'<rte><rtept {hut}</rtept><rtept lat="46.55" lon="8.15"/><rtept {top}</rtept></rte>'
    found = parse_places(gpx(f"<wpt {hut}</wpt>{route}<trk/>").encode())
    assert [place.name for place in found.places] == ["Hut", "Top"]
    assert len(found.skipped) == 3


def test_a_dropped_pin_of_takeout_is_kept_on_request():
    pin = point(0, 0, google_maps_url="http://maps.example/?q=35.71,139.79", Comment="No location")
    data = collection([pin, *json.loads(TEXTS["takeout.json"])["features"]]).encode()
    [skipped] = parse_places(data).skipped
    assert "--keep-unnamed" in skipped.text
    assert summary(parse_places(data, ReadOptions(keep_unnamed=True))) == [(None, 35.71, 139.79), *PLACES]


def test_a_workbook_with_two_lists_asks_for_the_sheet():
    data = workbook(Notes=[["Trip"]], Monday=[HEADER, ROWS[0]], Tuesday=[["Trip"], [], HEADER, ROWS[1]])
    with pytest.raises(InputError, match=r"'Monday', 'Tuesday'.*--sheet"):
        parse_places(data)
    assert summary(parse_places(data, ReadOptions(sheet="tuesday"))) == [PLACES[1]]


def test_scores_and_visits_follow_the_kind_and_the_fame():
    famous = {"wikipedia": "en:X"} | {f"name:a{letter}": "X" for letter in "abcdefghijkl"}
    data = overpass(
        {"name": "great", "tourism": "museum"} | famous,
        {"name": "tower", "tourism": "attraction"} | famous,
        {"name": "noted", "tourism": "museum", "wikipedia": "en:Y"},
        {"name": "local", "tourism": "Museum"},
        {"name": "plaque", "historic": "memorial", "wikidata": "Q1"},
        {"name": "hotel", "tourism": "hotel"} | famous,
        {"name": "private", "tourism": "museum", "access": "private"},
    )
    great, tower, noted, local, plaque, hotel, private = (p.details for p in parse_places(data).places)
    assert great["score"] > tower["score"] > noted["score"] > local["score"] > plaque["score"] > 0
    assert hotel["score"] == private["score"] == 0
    assert great["visit_minutes"] > local["visit_minutes"] > tower["visit_minutes"] > plaque["visit_minutes"]
    # Or else a day would be all plaques.
    assert local["score"] / local["visit_minutes"] > plaque["score"] / plaque["visit_minutes"]
    assert plaque["outdoor"] and not great["outdoor"]


def test_a_sight_mapped_twice_counts_once():
    node = {"type": "node", "id": 1, "lat": 48.8, "lon": 2.3, "tags": {"name": "Fort", "tourism": "museum"}}
    way = {"type": "way", "id": 1, "nodes": [1], "tags": node["tags"] | {"opening_hours": "10:00-17:00"}}
    found = parse_places(json.dumps({"elements": [node, way]}).encode())
    assert {place.poi: place.details["score"] for place in found.places} == {"node-1": 0, "way-1": 3}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "it is empty"),
        (b"name,lat,lon\n", "it lists no places"),
        (b"name,address\nTower,1 Main Street\n", "no latitude and longitude columns.*--column"),
        (b"Title,Note,URL\nTower,,https://maps.example/place/Tower\n", "its link holds no position"),
        (b'{"features": [\n{"a" 1}]}', "JSON is broken at line 2"),
        (b'{"elements": [], "remark": "runtime error: timed out"}', "Overpass did not finish"),
        (b'{"elements": [{"type": "way", "id": 1, "tags": {"name": "a"}}]}', "out center"),
        (collection([point(1, 2)], crs={"name": "EPSG:3857"}).encode(), "export it as WGS 84"),
        (b"<kml><Document></kml>", "XML is broken.*line 1"),
        (b'<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities"),
        (b"<kml><NetworkLink/></kml>", "only links to a map online"),
        (b"<!doctype html><html>", "a web page"),
        (b"<osm></osm>", r"\[out:json\]"),
        (b"\xd0\xcf\x11\xe0", "save it as plain XLSX"),
        (FILES["list.xlsx"][:900], "damaged"),
        (zipped({"a.csv": "", "b.kml": ""}), "several lists"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_file_is_refused_with_its_name_and_the_cause(data, cause):
    with pytest.raises(InputError, match=f"^mine: .*{cause}"):
        parse_places(data, name="mine")


def test_an_archive_is_not_unpacked_past_the_limit(monkeypatch):
    monkeypatch.setattr(archive, "MOST_BYTES", 100)
    with pytest.raises(InputError, match="more than the limit"):
        parse_places(FILES["list.kmz"])
