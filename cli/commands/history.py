"""`retour history`: past queue readings, in bulk."""

import sys
from typing import Annotated
from zoneinfo import ZoneInfo

import typer

from ...models.errors import InputError
from ..flags import Encoding, flag
from ..terminal import MOST_WARNINGS, counted, warn


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: retour history waits.csv --region park | retour replay -")(history)


def history(
    file: Annotated[str, typer.Argument(metavar="FILE", help="CSV, perhaps gzipped; - is standard input.")],
    region: Annotated[str, flag("region", "The region that the readings are of.", "ID")],
    timezone: Annotated[str | None, flag("timezone", "Of the times that have no offset.", "ZONE")] = None,
    encoding: Encoding = None,
) -> None:
    """Turn an archive of queue readings into events.

    Its columns are time, poi, wait_minutes, and perhaps date and status. Only what a region remembers is
    written: the last reading of each half hour, over the last four weeks. Rows that cannot be read make the
    status 1.
    """
    from ...files.queue_archive import read_readings
    from ...files.text import printable_json
    from ...models.events import encode_event

    try:
        zone = ZoneInfo(timezone) if timezone else None
    except (KeyError, ValueError, OSError):
        raise InputError(f"--timezone: {timezone!r} is not an IANA zone such as Europe/Paris") from None
    events, rows, faults = read_readings(file, region, zone, encoding, warn)
    sys.stdout.buffer.writelines(printable_json(encode_event(event)) + b"\n" for event in events)
    for fault in faults[:MOST_WARNINGS]:
        warn(fault)
    pois, refused = len({event.poi for event in events}), f" {len(faults):,} cannot be read." * bool(faults)
    kept = f"Kept {counted(len(events), 'reading')} of {counted(pois, 'POI')}, from {counted(rows, 'row')}."
    print(kept + refused, file=sys.stderr)
    raise typer.Exit(int(bool(faults)))
