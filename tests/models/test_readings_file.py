"""Archives of queue readings. The values are invented."""

import gzip
from zoneinfo import ZoneInfo

import pytest
from typer.testing import CliRunner

from retour.cli.app import app
from retour.files.queue_archive import read_readings
from retour.models.errors import InputError
from retour.models.events import decode_event

PLAIN = (
    "2026-06-01T10:05+02:00,a,open,5\n2026-06-01T10:20+02:00,a,open,15\n2026-06-01T10:40+02:00,a,closed,0\n"
)
EXCEL = (
    "Wait Time;Ride;Time\r\n5;a;2026-06-01 10:05\r\n15,0;a;2026-06-01 10:20\r\n;a;2026-06-01 10:40\r\n;;\r\n"
)


def read(tmp_path, data, zone="Europe/Paris"):
    (path := tmp_path / "waits.csv").write_bytes(data)
    return read_readings(path, "park", zone and ZoneInfo(zone))


@pytest.mark.parametrize(
    "data",
    [PLAIN.encode(), gzip.compress(PLAIN.encode()), EXCEL.encode("utf-16")],
    ids=["plain", "gzip", "excel"],
)
def test_each_half_hours_last_reading_is_kept(tmp_path, data):
    events, rows, faults = read(tmp_path, data)
    assert [(it.time, it.poi, it.wait_minutes) for it in events] == [(1780302000, "a", 15)]
    assert (rows, faults) == (3, [])


def test_old_rows_are_left_out_and_bad_ones_named(tmp_path):
    more = "2026-04-01T10:00+02:00,a,open,5\nnoon,a,open,5\n2026-06-01T12:00+02:00,a,open,long\n"
    events, _, faults = read(tmp_path, (PLAIN + more).encode())
    assert len(events) == 1 and [fault[:6] for fault in faults] == ["line 5", "line 6"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [(EXCEL.encode(), "--timezone"), (b"a,b\n1,2\n", "needs the columns"), (b"\x1f\x8bxx", "damaged")],
)
def test_a_file_that_cannot_be_read_says_why(tmp_path, data, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, data, None)


@pytest.mark.parametrize(
    "text",
    [
        "Waits in June\n\ntime,poi,wait\n2026/6/1 10:20,a,15 min\ntime,poi,wait\n",
        "Date;Time;Ride;Is open;Wait (min)\n01.06.2026;10:20;a;TRUE;15\n01.06.2026;9:20;a;FALSE;0\n",
        "```csv\ndate|poi|status|wait\n2026-06-01 10:20|a|Open.|１５\n2026-06-01 11:20|a||Closed\n```\n",
    ],
)
def test_an_archive_as_people_save_it_reads_the_same(tmp_path, text):
    events, _, faults = read(tmp_path, text.encode())
    assert ([(it.time, it.poi, it.wait_minutes) for it in events], faults) == ([(1780302000, "a", 15)], [])


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("46174.43,a,open,5", "format the column"),
        ("01/06/2026 11:00,a,open,5", "not a date and time"),
        ("2026-06-01 11:00,a,ouvert,5", "status 'ouvert'"),
        ("2026-06-01 11:00,a,open,12,5", "too many"),
        ("2062-06-01 11:00,a,open,5", "days after all the others"),
    ],
)
def test_a_doubtful_row_is_named_and_spoils_no_other(tmp_path, row, cause):
    events, _, (fault,) = read(tmp_path, f"{PLAIN}2026-06-01 12:00,b,open,5\n{row}\n".encode())
    assert [it.wait_minutes for it in events] == [15, 5] and cause in fault


def test_the_command_writes_what_it_can_and_says_what_it_cannot():
    result = CliRunner().invoke(app, ["history", "-", "--region", "park"], input=PLAIN + "noon,a,open,5\n")
    (event,) = map(decode_event, result.stdout_bytes.splitlines())
    assert (event.region, event.wait_minutes, result.exit_code) == ("park", 15, 1)
    assert "line 4" in result.stderr and "Kept 1 reading of 1 POI" in result.stderr
