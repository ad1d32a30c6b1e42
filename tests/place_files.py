"""One short list of places in every format. Scores, prices and hours are invented."""

import io
import json
import zipfile
from xml.sax.saxutils import escape

import openpyxl

PLACES = [
    ("Museu do Açúcar", -22.9035, -43.1729),
    ("Café & Teatro, São João", -22.9091, -43.1765),
    ("Mirante da Baía", -22.9519, -43.1658),
]
HEADER = ["name", "latitude", "longitude", "visit_minutes", "score", "price", "outdoor", "opening_hours"]
DETAILS = [
    (90, 4.5, 12.5, False, "Tu-Su 10:00-18:00"),
    (45, 3, 1250.75, False, "Mo-Fr 09:00-12:00,14:00-17:00; Sa 10:00-14:00"),
    (20, 2.25, 0, True, "24/7"),
]
ROWS = [[*place, *details] for place, details in zip(PLACES, DETAILS, strict=True)]


def csv_text(delimiter=",", decimal=".", header=HEADER):
    def cell(value):
        text = str(value).replace(".", decimal) if isinstance(value, float) else str(value)
        return f'"{text}"' if delimiter in text else text

    return "".join(delimiter.join(map(cell, row)) + "\n" for row in [header, *ROWS])


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def point(lat, lon, **properties):
    geometry = {"type": "Point", "coordinates": [lon, lat]}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(features, **more):
    document = {"type": "FeatureCollection", "features": features} | more
    return json.dumps(document, ensure_ascii=False, indent=1)


def overpass(*tags):
    """Nodes about a kilometre apart."""
    nodes = [
        {"type": "node", "id": number, "lat": 48 + number / 100, "lon": 2.3, "tags": each}
        for number, each in enumerate(tags, 1)
    ]
    return json.dumps({"elements": nodes}).encode()


def kml(placemarks):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
        f"<Folder><name>Day 1</name>\n{placemarks}</Folder></Document></kml>\n"
    )


def gpx(content):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">\n{content}</gpx>\n'
    )


def _overpass_of_places():
    (museum, *first), (theatre, lat, lon), (view, *third) = PLACES
    box = {"minlat": third[0] - 0.001, "maxlat": third[0] + 0.001, "minlon": third[1], "maxlon": third[1]}
    hours = {"opening_hours": DETAILS[0][-1]}
    elements = [
        {
            "type": "node",
            "lat": first[0],
            "lon": first[1],
            "tags": {"tourism": "museum", "name": museum} | hours,
        },
        {"type": "way", "center": {"lat": lat, "lon": lon}, "tags": {"amenity": "theatre", "name": theatre}},
        {"type": "relation", "bounds": box, "tags": {"tourism": "viewpoint", "name": view}},
    ]
    return json.dumps({"elements": [each | {"id": 7} for each in elements]}, ensure_ascii=False, indent=1)


_KML = kml(
    "".join(
        f"<Placemark><name><![CDATA[{name}]]></name><Point><coordinates>\n {lon},{lat},0\n"
        "</coordinates></Point></Placemark>\n"
        for name, lat, lon in PLACES
    )
)
_LINK = "http://maps.example/?cid=1"
TEXTS = {
    "list.csv": csv_text(),
    "list.geojson": collection(
        [point(*row[1:3], **dict(zip(HEADER[3:], row[3:], strict=True)), name=row[0]) for row in ROWS]
    ),
    "list.json": json.dumps([dict(zip(HEADER, row, strict=True)) for row in ROWS], ensure_ascii=False),
    "overpass.json": _overpass_of_places(),
    "list.kml": _KML,
    "list.gpx": gpx(
        "".join(f'<wpt lat="{a}" lon="{o}"><name>{escape(n)}</name></wpt>\n' for n, a, o in PLACES)
    ),
    "takeout.json": collection(
        [point(lat, lon, google_maps_url=_LINK, location={"name": name}) for name, lat, lon in PLACES]
    ),
    "old-takeout.json": collection(
        [point(a, o, **{"Google Maps URL": _LINK, "Title": n, "Location": {}}) for n, a, o in PLACES]
    ),
}
FILES = {name: text.encode() for name, text in TEXTS.items()} | {
    "list.xlsx": workbook(Sights=[HEADER, *ROWS]),
    "list.kmz": zipped({"images/icon.png": b"\x89PNG", "doc.kml": _KML}),
    "takeout.zip": zipped({"Maps/Saved Places.json": TEXTS["takeout.json"], "Maps/Reviews.json": "{}"}),
}
