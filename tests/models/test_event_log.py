import json
import os
import sys

import pytest

from retour.files.event_log import is_event_log, parse_log, read_log

EVENTS = [
    {"type": "poi", "region": "r", "time": 1, "poi": "a", "name": 'Café "{"\u2028', "lat": 1, "lon": 2},
    {"type": "tour", "region": "r", "time": 2, "tour": "t", "days": [{"from": 3}, {"from": 4}]},
]
LINES = [json.dumps(event, ensure_ascii=False) for event in EVENTS]
LAYOUTS = {
    "lines": "\n".join(LINES),
    "windows": "\r\n\r\n".join(LINES) + "\r\n  \r\n",
    "commas": ",\n".join(LINES) + ",",
    "run together": "".join(LINES),
    "array": json.dumps(EVENTS),
    "indented array": json.dumps(EVENTS, indent=2),
    "indented objects": "\n".join(json.dumps(event, indent=2) for event in EVENTS),
    "pasted": "```json\n// two events\n" + "\n".join(LINES) + "\n```\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32-be"])
def test_every_layout_gives_the_same_events(layout, encoding):
    data = LAYOUTS[layout].encode(encoding)
    assert is_event_log(data)
    assert [json.loads(record.data.decode()) for record in parse_log(data)] == EVENTS


@pytest.mark.parametrize(
    "bad",
    [b"not json", b'{"type": "queue", "poi":', b'{"a": "cut', b'{"a": NaN}', b"[1, 2]", b"\xff\0\xfe", b"}"],
)
def test_a_bad_line_is_passed_on_unchanged_and_costs_no_other(bad):
    first, second = (line.encode() for line in LINES)
    assert list(parse_log(b"\n".join([first, b"", bad, second]))) == [(1, first), (3, bad), (4, second)]


def test_an_object_over_several_lines_is_numbered_by_its_first():
    assert [record.line for record in parse_log(b'[\n {\n  "a": 1\n },\n {\n  "a": 2\n }\n]')] == [2, 5]


def test_a_legacy_code_page_becomes_utf8_with_a_warning(tmp_path):
    path, warnings = tmp_path / "day.jsonl", []
    path.write_bytes('{"name": "Café"}'.encode("cp1252"))
    assert list(read_log(path, warn=warnings.append)) == [(1, '{"name": "Café"}'.encode())]
    assert "day.jsonl: not UTF-8" in warnings[0]


@pytest.mark.timeout(10)
def test_a_pipe_gives_each_record_before_it_closes(monkeypatch):
    reading, writing = os.pipe()
    with open(reading) as stdin, open(writing, "wb", buffering=0) as producer:
        monkeypatch.setattr(sys, "stdin", stdin)
        records = read_log("-")
        for number, line in enumerate(LINES, 1):
            producer.write(line.encode() + b"\n")
            assert next(records) == (number, line.encode())


@pytest.mark.parametrize(
    "text",
    [
        "type,region,lat,lon\npoi,r,1,2",
        '{"features": [{"properties": {"type": "poi", "region": "r"}}]}',
        '[{"name": "a", "type": "tour", "lat": 1, "lon": 2}]',
        "",
    ],
)
def test_a_list_of_places_is_not_taken_for_a_log(text):
    assert not is_event_log(text.encode())
