import json
import subprocess
import sys

from place_files import PLACES, csv_text


def run(*arguments, data=b""):
    command = [sys.executable, "-m", "retour.cli", "import", *arguments]
    return subprocess.run(command, input=data, capture_output=True, check=False)


def test_events_go_to_standard_output_and_the_report_to_standard_error():
    data = (csv_text() + "Somewhere \a,,\n").encode("utf-16")
    done = run("-", "--region", "rio", "--timezone", "auto", data=data)
    region, *pois = map(json.loads, done.stdout.splitlines())
    assert (region["type"], region["timezone"]) == ("region", "America/Sao_Paulo")
    assert [(poi["name"], poi["lat"], poi["lon"]) for poi in pois] == PLACES
    assert b"Skipped: line 5 (Somewhere): it has no coordinates" in done.stderr
    assert b"3 places (3 with opening hours), 1 skipped" in done.stderr


def test_a_mistake_is_one_line_and_prints_no_event():
    done = run("-", "--region", "rio", "--column", "score=ratting", data=csv_text().encode())
    assert (done.returncode, done.stdout) == (1, b"")
    [line] = done.stderr.splitlines()
    assert b"--column score=ratting: no such column" in line
