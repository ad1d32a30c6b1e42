import datetime

import pytest
from place_files import HEADER, ROWS, csv_text, workbook

from retour.files.places import ReadOptions, parse_places
from retour.models.errors import InputError, InvalidEvent
from retour.models.events import parse_event

CLEAN = csv_text()
FRENCH = ["Nom", "Latitude", "Longitude", "Durée (min)", "Score", "Prix (€)", "Extérieur", "Horaires"]
GERMAN = ["Name", "Breitengrad", "Längengrad", "Dauer", "Bewertung", "Eintritt", "Draußen", "Öffnungszeiten"]
JAPANESE = ["名称", "緯度", "経度", "所要時間", "評価", "料金", "outdoor", "営業時間"]
AS_SAVED = {
    "semicolons and decimal commas": csv_text(";", ","),
    "quoted decimal commas": csv_text(",", ","),
    "tabs": csv_text("\t"),
    "bars": csv_text("|"),
    "declared separator": "sep=;\n" + csv_text(";"),
    "capitals": csv_text(header=[f" {name.upper()} " for name in HEADER]),
    "French": csv_text(";", ",", FRENCH),
    "German": csv_text(";", ",", GERMAN),
    "Japanese": csv_text(header=JAPANESE),
    "title": "Our trip, by name and location\n,,,\nSaved 2.6.2026\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,,,\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
}


def read(text, **options):
    return parse_places(text.encode(), ReadOptions(**options))


def details(header, cell, **options):
    return read(f"name;lat;lon;{header}\nFort;48;2;{cell}\n", **options).places[0].details


@pytest.mark.parametrize("style", AS_SAVED)
def test_a_list_as_people_save_it_gives_the_same_events(style):
    found = read(AS_SAVED[style])
    assert found.events("r", 0) == read(CLEAN).events("r", 0)
    assert found.skipped == found.warnings == []


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("lat;lon", "-22.5;-43.25"),
        ("Y;X", "−22,5;−43,25"),
        ("stop_lat;stop_lon", "22°30′S;43°15′W"),
        ("lat;lon", "S 22 30.0;W 43 15 0"),
        ("Coordinates", "-22.5, -43.25"),
        ("lon,lat", "-43.25 -22.5"),
        ("WKT", "POINT (-43.25 -22.5)"),
        ("URL", "https://maps.example/place/Fort/@-20.1,-40.2,17z/data=!3d-22.5!4d-43.25"),
    ],
)
def test_positions_may_be_spelt_in_many_ways(header, cells):
    [place] = read(f"name;{header}\nFort;{cells}\n").places
    assert (place.lat, place.lon) == (-22.5, -43.25)


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        *[("duration", cell, {"visit_minutes": 90}) for cell in ("1h30", "1:30", "1,5 h", "1-2 hours")],
        ("Duration (h)", "1.5", {"visit_minutes": 90}),
        ("price", "1.250,50 €", {"price": 1250.5}),
        ("price", "Gratuit", {"price": 0}),
        ("indoor", "Oui", {"outdoor": False}),
        ("hours", "9am - 5:30pm", {"opening_hours": "09:00-17:30"}),
        ("opens;closes", "9h;18h30", {"opening_hours": "09:00-18:30"}),
        ("showtimes", "11:00, 2 pm", {"showtimes": ["11:00", "14:00"]}),
        ("availability", "90%", {"availability": 0.9}),
        ("score", "n/a", {}),
    ],
)
def test_values_may_be_typed_in_many_ways(header, cell, expected):
    assert details(header, cell) == expected


def test_a_spreadsheets_own_times_are_read():
    rows = [
        ["name", "lat", "lon", "duration", "opens", "closes"],
        ["Fort", 48.8, 2.3, datetime.time(1, 30), datetime.time(9), datetime.time(17, 30)],
    ]
    [place] = parse_places(workbook(Sights=rows)).places
    assert place.details == {"visit_minutes": 90, "opening_hours": "09:00-17:30"}


def test_an_ambiguous_number_names_the_line_and_the_flag():
    with pytest.raises(InputError, match=r'line 2: price "1,250".*--decimal'):
        details("price", "1,250")
    assert details("price", "1,250", decimal=".") == {"price": 1250}
    assert details("price", "1,250", decimal=",") == {"price": 1.25}


def test_two_likely_columns_name_the_flag():
    text = "name,start lat,start lon,end lat,end lon\nWalk,48.1,2.1,48.2,2.2\n"
    with pytest.raises(InputError, match="'start lat' or 'end lat'; choose with --column lat="):
        read(text)
    [place] = read(text, columns=["lat=End Lat", "lon=5"]).places
    assert (place.lat, place.lon) == (48.2, 2.2)


def test_a_table_without_a_header_is_read_by_column_numbers():
    text = CLEAN.split("\n", 1)[1]
    with pytest.raises(InputError, match="by header or number"):
        read(text)
    assert [p.name for p in read(text, columns=["name=1", "lat=2", "lon=3"]).places] == [r[0] for r in ROWS]


def test_each_bad_row_is_explained_and_costs_no_other():
    rows = 'A,48.1,2.1\nB,,\nC,soon,2.3\nD,48,4,2,4\nE,"48.5,2.5\nF,48.6,2.6\nG,6861000,652000\n'
    found = read("name,lat,lon\n" + rows)
    assert [place.name for place in found.places] == ["A", "F"]
    causes = ["no coordinates", "'soon' is not a number", "more cells", "is not a number", "WGS 84"]
    for (where, text), line, cause in zip(found.skipped, [3, 4, 5, 6, 8], causes, strict=True):
        assert where.startswith(f"line {line} ") and cause in text


def test_a_row_of_totals_is_no_place_but_a_place_may_be_called_total():
    text = "name,lat,lon\nA,10.5,20.5\nB,10.6,20.6\nTotal,10.7,20.7\n"
    assert len(read(text).places) == 3
    found = read(text + "Summe,31.8,61.8\n")
    assert len(found.places) == 3 and found.skipped == [("line 5 (Summe)", "it adds up the rows above")]


def test_latitude_139_is_refused_asking_if_the_two_are_swapped():
    with pytest.raises(InvalidEvent, match="swapped"):
        parse_event({"type": "poi", "region": "r", "time": 0, "poi": "a", "lat": 139.88, "lon": 35.63})
    [skipped] = read("name,lat,lon\nA,35.63,139.88\nB,139.88,35.63\nC,35.64,139.87\n").skipped
    assert skipped.where == "line 3 (B)" and "swapped" in skipped.text

    text = "name,lat,lon\nA,139.88,35.63\n"
    with pytest.raises(InputError, match=r"swapped.*--swap-coordinates"):
        read(text)
    assert read(text, swap=True).places[0].lat == 35.63


def test_one_swapped_place_among_many_is_kept_with_a_warning():
    found = read("name,lat,lon\nA,48.86,2.33\nB,48.85,2.35\nC,2.29,48.85\nD,48.88,2.34\n")
    [warning] = found.warnings
    assert len(found.places) == 4 and warning.where == "line 4 (C)" and "swapped" in warning.text


@pytest.mark.parametrize("hours", ["ask at the desk", "Mo-Fr 25:99-", "+1-555-0100"])
def test_unreadable_hours_are_quoted_and_the_place_is_kept(hours):
    found = read(f"name;lat;lon;hours;score\nFort;48.8;2.3;{hours};4\n")
    assert found.places[0].details == {"score": 4, "opening_hours": f'unknown "{hours}"'}
    assert f'"{hours}"' in found.warnings[0].text


def test_ids_are_unique_and_do_not_depend_on_the_order():
    rows = ["Café,48.1,2.1", "Cafe,48.2,2.2", "浅草寺,48.3,2.3", ",48.4,2.4"]
    forward, backward = (read("\n".join(["name,lat,lon", *rows[::step]])).places for step in (1, -1))
    assert [place.poi for place in forward] == [place.poi for place in reversed(backward)]
    assert len({place.poi for place in forward}) == 4 and forward[2].poi == "浅草寺"


def test_a_whole_list_at_sea_suggests_the_swap():
    [warning] = read("name,lat,lon\nA,2.33,48.86\nB,2.35,48.85\n").warnings
    assert "at sea" in warning.text and "--swap-coordinates" in warning.text
