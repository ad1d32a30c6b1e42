"""Reads the exports and the terminal's table back. It shares no code with retour or its writers."""

import json
import re
from datetime import UTC, datetime
from typing import NamedTuple

import gpxpy


class Row(NamedTuple):
    """What a view says of a stop or a break. A field that the view lacks is None."""

    kind: str | None
    title: str
    arrive: datetime | None = None
    start: str | None = None  # HH:MM
    leave: datetime | str | None = None
    position: tuple[float, float] | None = None
    state: str | None = None


def position(lat, lon):
    return round(float(lat), 7), round(float(lon), 7)


def geojson_features(text, kind):
    return [it for it in json.loads(text)["features"] if it["properties"]["kind"] in kind.split()]


def geojson_rows(text):
    rows = []
    for order, feature in enumerate(geojson_features(text, "stop break"), 1):
        fields, (lon, lat) = feature["properties"], feature["geometry"]["coordinates"]
        assert fields["order"] == order
        title = fields["name"] + (f" at {fields['place']}" if fields.get("place") else "")
        arrive, leave = map(datetime.fromisoformat, (fields.get("arrive", fields["start"]), fields["leave"]))
        start = fields["start"][11:16]
        rows.append(Row(fields["kind"], title, arrive, start, leave, position(lat, lon), fields["state"]))
    return rows


def gpx_rows(text):
    return [
        Row(it.type, it.name, it.time, *_span(it.description), position(it.latitude, it.longitude))
        for it in gpxpy.parse(text).waypoints
    ]


def printed_rows(text):
    """The table's rows of stops and breaks. Its lines must not have been wrapped."""
    found = re.findall(
        r"^ *(\d\d:\d\d)-(\d\d:\d\d)  (.+?)(?: \[.*\])?(?: \((done|now)\))?(?:  .*)? ?$", text, re.M
    )
    states = {"done": "done", "now": "current", "": "planned"}
    return [Row(None, title, None, start, leave, None, states[mark]) for start, leave, title, mark in found]


def calendar_events(text):
    """Each VEVENT's properties, by RFC 5545."""
    lines = re.sub(r"\r\n[ \t]", "", text)
    return [
        {
            name: re.sub(r"\\(.)", lambda mark: "\n" if mark[1] in "nN" else mark[1], value)
            for name, value in re.findall(r"([A-Z-]+)[^:\r]*:([^\r]*)\r\n", body)
        }
        for body in re.findall(r"BEGIN:VEVENT\r\n(.*?)END:VEVENT\r\n", lines, re.S)
    ]


def event_span(event):
    ends = event["DTSTART"], event.get("DTEND", event["DTSTART"])
    return tuple(datetime.strptime(end, "%Y%m%dT%H%M%SZ").replace(tzinfo=UTC) for end in ends)


def calendar_rows(events):
    rows = []
    for event in events:
        if "GEO" in event:
            (arrive, leave), start = event_span(event), _span(event["DESCRIPTION"])[0]
            rows.append(Row(None, event["SUMMARY"], arrive, start, leave, position(*event["GEO"].split(";"))))
    return rows


class Calendar:
    """A visitor's calendar. An event replaces the one of its UID only if its sequence number is higher."""

    def __init__(self):
        self.held = {}

    def take(self, text):
        events = calendar_events(text)
        assert len({event["UID"] for event in events}) == len(events)
        for event in events:
            known = self.held.pop(event["UID"], None)
            is_news = known is None or int(event["SEQUENCE"]) > int(known["SEQUENCE"])
            self.held[event["UID"]] = event if is_news else known
        return self

    def events(self, status="CONFIRMED"):
        return [event for event in self.held.values() if event["STATUS"] == status]

    def summaries(self, status="CONFIRMED"):
        return [event["SUMMARY"] for event in self.events(status)]


def _span(description):
    return re.search(r"(\d\d:\d\d) to (\d\d:\d\d)", description).groups()
