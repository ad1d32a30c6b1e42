"""Repeats, links, backups, outlines and large files. All places are invented."""

import json
import tracemalloc
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st
from place_files import collection, gpx, kml, point, zipped

from retour.files.places import parse_places
from retour.files.places.duplicates import join_lists
from retour.files.places.links import read_link
from retour.models.errors import InputError
from retour.models.language import decoding

MAPS = "https://maps.example/maps"
C_SHAPE = [[2, 48], [2.02, 48], [2.02, 48.002], [2.002, 48.002], [2.002, 48.018], [2.02, 48.018]]
C_SHAPE += [[2.02, 48.02], [2, 48.02], [2, 48]]


def read(text):
    return parse_places(text if isinstance(text, bytes) else text.encode())


def summary(found):
    return [(place.name, place.lat, place.lon) for place in found.places]


def mark(name, coordinates="2.3,48.8", more=""):
    return f"<Placemark><name>{name}</name>{more}<Point><coordinates>{coordinates}</coordinates></Point></Placemark>"


def square(lon, lat, side):
    return [[lon, lat], [lon + side, lat], [lon + side, lat + side], [lon, lat + side], [lon, lat]]


def test_hours_and_showtimes_are_shown_as_they_were_read():
    found = read(
        'name,lat,lon,hours,showtimes,opens,closes\nA,48.1,2,"9:00-12:00\n14:00-18:00","2:00, 4:30 PM",,\n'
        'B,48.2,2,Mo-Fr 09:00-17:00,"11:00;14:00",,\nC,48.3,2,,,9:00,5:00\nD,48.4,2,,,22:00,02:00\n'
    )
    assert [text for _, text in found.readings] == [
        'opening_hours "9:00-12:00 14:00-18:00" as "09:00-12:00,14:00-18:00"',
        'showtimes "2:00, 4:30 PM" as "14:00, 16:30"',
        'opening_hours "09:00-5:00" as "09:00-17:00"',
    ]
    assert found.places[3].details == {"opening_hours": "22:00-02:00"}


def test_one_place_twice_is_one_place_with_what_both_rows_say():
    found = read(
        "name,lat,lon,score,price,tags\nThe Mill,48.00000,2,5,,old\nWell,48.00001,2,1,,\n"
        "mill,48.00005,2,4,3,water\nThe Mill,48.01,2,1,,\n"
    )
    assert [place.name for place in found.places] == ["The Mill", "Well", "The Mill"]
    assert found.places[0].details == {"score": 5, "price": 3, "tags": ["old", "water"]}
    assert found.warnings == [
        ("line 4 (mill)", "it repeats line 2, 6 m away, so they are one place, with the first one's score")
    ]


@pytest.mark.parametrize("ids", [("", ""), ("1", "2")])
def test_lists_share_a_place_but_never_an_id(ids):
    one = read("id,name,lat,lon\n{},Old Town,48.1,2\n{},Mill,48.2,2\n".format(*ids))
    other = read("id,name,lat,lon\n{},Old Town,48.3,2\n{},Mill,48.2001,2\n".format(*ids))
    before = [place.poi for place in one.places]
    assert len(list(join_lists([("a", one), ("b", other)]))) == 2
    [second] = other.places
    assert [place.poi for place in one.places] == before and second.poi not in before and second.lat == 48.3


@pytest.mark.parametrize(
    "link",
    [
        "/place/Fort/@10.1,20.2,15z/data=!4m14!1m7!8m2!3d11.5!4d21.5!3m5!8m2!3d-22.5!4d43.25",
        "/dir/Inn/Fort/@10.1,20.2,14z/data=!4m13!1m5!1m1!1s0x1!2m2!1d21.5!2d11.5!1m5!1m1!1s0x2!2m2!1d43.25!2d-22.5!3e2",
        "/dir//Fort/@10.1,20.2,17z/data=!4m8!1m0!1m5!1m1!1s0x2!2m2!1d43.25!2d-22.5",
        "/dir/Inn/-22.5,+43.25/@10.1,20.2,17z/data=!1m5!2m2!1d21.5!2d11.5!1m0",
        "/dir/?api=1&origin=11.5,21.5&destination=-22.5%2C43.25",
        "?saddr=11.5,21.5&daddr=-22.5,43.25&ll=10.1,20.2",
        "/directions?engine=foot&route=11.5%2C21.5%3B-22.5%2C43.25#map=15/10.1/20.2",
        "?ll=10.1,20.2&q=loc:-22.5,43.25",
    ],
)
def test_a_link_gives_its_place_or_destination(link):
    found = read(f'name,link\nFort,"{MAPS}{link}"\n')
    assert summary(found) == [("Fort", -22.5, 43.25)]
    assert not any("middle" in text for _, text in found.warnings)


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ("/dir/Inn/Fort/@10.1,20.2,17z", "directions"),
        ("/dir/11.5,21.5/Fort/@10.1,20.2,17z", "directions"),
        ("/dir/11.5,21.5//@10.1,20.2,17z", "directions"),
        ("/dir/Inn/Fort/@10.1,20.2,17z/data=!2m2!1d21.5!2d11.5!1m0", "directions"),
        ("?daddr=Fort&ll=10.1,20.2", "directions"),
        ("/search/forts/@10.1,20.2,17z", "middle of a map"),
        ("/place/Fort/@10.1,20.2,11z", "middle of a map"),
    ],
)
def test_the_middle_of_the_map_is_no_place(link, cause):
    with pytest.raises(InputError, match=cause):
        read(f'name,link\nFort,"{MAPS}{link}"\n')


def test_a_close_view_is_used_with_a_warning():
    found = read(f'name,link\nFort,"{MAPS}/@48.1,2.2,18z"\n')
    assert summary(found) == [("Fort", 48.1, 2.2)] and "middle of its view" in found.warnings[0].text


PAIRS = st.tuples(*(st.integers(-n * 10**6, n * 10**6).map(lambda v: f"{v / 1e6:.6f}") for n in (90, 180)))


@given(PAIRS, PAIRS, st.lists(PAIRS, max_size=3), st.text(min_size=1, max_size=12))
def test_any_links_last_place_wins_over_its_view(view, place, others, name):
    name, middle = (
        "A" + quote(name.replace("/", "").replace("?", "").replace("#", "")),
        "@{},{},17z".format(*view),
    )
    marks = "".join("!8m2!3d{}!4d{}".format(*pair) for pair in [*others, place])
    stops = "".join("!1m5!2m2!1d{1}!2d{0}".format(*pair) for pair in [*others, place])
    assert read_link(f"{MAPS}/place/{name}/{middle}/data={marks}") == place
    assert read_link(f"{MAPS}/dir/{f'{name}/' * (len(others) + 1)}{middle}/data={stops}") == place


def test_a_backup_of_linked_kml_files_gives_all_their_places():
    links = "".join(f"<NetworkLink><Link><href>files/{n}.kml</href></Link></NetworkLink>" for n in "ab")
    members = {
        f"files/{name}.kml": f"<kml><Document><name>{name}</name>{mark(name.upper(), f'2.3,48.{n}')}</Document></kml>"
        for n, name in enumerate("ab", 1)
    }
    found = read(zipped({"doc.kml": kml(links)} | members))
    assert summary(found) == [("A", 48.1, 2.3), ("B", 48.2, 2.3)]
    assert [place.details["tags"] for place in found.places] == [["a"], ["b"]]
    with pytest.raises(InputError, match=r"only links to 'files/a\.kml'"):
        read(kml(links))


def test_a_umap_backup_gives_its_layers_places_and_not_its_middle():
    old = {"features": [point(48.1, 2.3, name="A")], "_umap_options": {"name": "Food"}}
    new = {"layers": [{"features": [point(48.2, 2.3, name="B")], "properties": {"name": "Art"}}]}
    found = read(json.dumps(point(40, 5, name="My map") | {"type": "umap", "layers": [old, new]}))
    assert summary(found) == [("A", 48.1, 2.3), ("B", 48.2, 2.3)]
    assert [place.details["tags"] for place in found.places] == [["Food"], ["Art"]]


@pytest.mark.parametrize(
    "text",
    [
        kml(mark("Fort", more="<gx:balloon>1</gx:balloon>")).replace("<Document>", '<Document xsi:schemaLocation="x">'),
        gpx('<wpt lat="48.8" lon="2.3"><name>Fort</name><extensions><osmand:icon>x</osmand:icon></extensions></wpt>'),
        kml(mark("", more='<Data name="location"><value>{"address": "1 Way", "name": "Fort"}</value></Data>')),
        kml(mark("", more='<SimpleData name="Location">{ "Business Name": "Fort" }</SimpleData>')),
        "location,lat,lon\n\"{'address': '1 Way', 'name': 'Fort'}\",48.8,2.3\n",
        "name,lat,lon\nF\u009bo\u202ert,\u200e48.8,2.3\n",
    ],
)  # fmt: skip
def test_what_converters_leave_behind_does_no_harm(text):
    assert summary(read(text)) == [("Fort", 48.8, 2.3)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (kml("<Placemark><name>Fort</name><address>1 Way</address></Placemark>"), "address but no coordinates"),
        ("name,address\nFort,1 Way\n", "looks up no addresses"),
        (kml(mark("Fort", "2,33,48,86,0")), "decimal commas"),
        (kml(mark("Fort", "2,33 48,86")), "decimal commas"),
        (collection([point(0, 0) | {"geometry": {"type": "Point", "coordinates": [2, 33, 48, 86]}}]), "decimal commas"),
        ("name,lat,lon\n" + "a,1,2\n" * 100_001, "limit of 100,000 entries"),
        ("name,lat,lon\n" + 'a","b\n' * 5000, "never closed"),
    ],
    ids=lambda value: value[:30],
)  # fmt: skip
def test_a_refusal_names_the_real_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def as_geojson(polygons):
    return collection(
        [point(0, 0, name="P") | {"geometry": {"type": "MultiPolygon", "coordinates": polygons}}]
    )


def as_kml(polygons):
    def ring(points, side):
        text = " ".join(f"{lon},{lat},0" for lon, lat in points)
        return (
            f"<{side}BoundaryIs><LinearRing><coordinates>{text}</coordinates></LinearRing></{side}BoundaryIs>"
        )

    shapes = (ring(outer, "outer") + "".join(ring(h, "inner") for h in holes) for outer, *holes in polygons)
    return kml(f"<Placemark><name>P</name>{''.join(f'<Polygon>{s}</Polygon>' for s in shapes)}</Placemark>")


def as_overpass(polygons):
    halves = [half for rings in polygons for ring in rings for half in (ring[:3], ring[2:])]
    members = [
        {"type": "way", "ref": n, "geometry": [{"lon": lon, "lat": lat} for lon, lat in half]}
        for n, half in enumerate(halves)
    ]
    box = {"minlat": 48, "maxlat": 48.02, "minlon": 2, "maxlon": 2.02}
    return json.dumps({"elements": [{"id": 1, "bounds": box, "members": members, "tags": {"name": "P"}}]})


def as_wkt(polygons):
    rings = (",".join(f"({','.join(f'{x} {y}' for x, y in ring)})" for ring in each) for each in polygons)
    return f'name,wkt\nP,"MULTIPOLYGON ({",".join(f"({each})" for each in rings)})"\n'


@pytest.mark.parametrize("write", [as_geojson, as_kml, as_overpass, as_wkt])
@pytest.mark.parametrize(
    ("polygons", "is_on_it"),
    [
        ([[C_SHAPE]], lambda lon, lat: 2 < lon < 2.002 and 48 < lat < 48.02),
        ([[square(2, 48, 0.001)], [square(2.05, 48.02, 0.002)]], lambda lon, lat: (lon, lat) == (2.051, 48.021)),
        ([[square(2, 48, 0.02), square(2.001, 48.001, 0.018)]], lambda lon, lat: 0.009 < abs(lon - 2.01) < 0.01),
    ],
    ids=["a C", "two sites", "round a lake"],
)  # fmt: skip
def test_an_outline_gives_a_point_on_the_place(write, polygons, is_on_it):
    [place] = read(write(polygons)).places
    assert is_on_it(place.lon, place.lat)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_in_blocks(monkeypatch, encoding, line_end):
    rows = [f'Café {n},48.{n + 100},2.3,"two\n\nlines"' for n in range(60)]
    data = "\n".join(["name,lat,lon,notes", *rows]).replace("\n", line_end).encode(encoding)
    whole = read(data)
    monkeypatch.setattr(decoding, "_BLOCK", 300)
    assert read(data) == whole and len(whole.places) == 60


def test_a_large_table_is_never_held_twice():
    data = (
        "name,lat,lon,notes\n" + "".join(f"🏰 {n},48.{n:04},2.3,{'word ' * 2000}\n" for n in range(4000))
    ).encode()
    read("name,lat,lon\nFort,48.8,2.3")
    tracemalloc.start()
    try:
        assert len(read(data).places) == 4000
        assert tracemalloc.get_traced_memory()[1] < len(data)
    finally:
        tracemalloc.stop()
