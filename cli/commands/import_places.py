"""`retour import`: a list of places as `poi` events."""

import sys
from datetime import UTC, datetime
from typing import Annotated, Any

import typer

from ...files.text import display_name, printable_json, read_bytes
from ...models.errors import InputError
from .. import place_options as reading
from ..flags import Encoding, flag
from ..terminal import say


def register(app: typer.Typer) -> None:
    example = "Example: retour import sights.csv --region paris --timezone auto > paris.jsonl"
    app.command("import", epilog=example)(import_places)


def import_places(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="The lists; - is standard input.")],
    region: Annotated[str, flag("region", "The region that the places belong to.", "ID")],
    timezone: Annotated[
        str | None, flag("timezone", "Print a `region` event first, with this IANA zone or 'auto'.", "ZONE")
    ] = None,
    country: reading.Country = None,
    id_prefix: Annotated[
        str, flag("id-prefix", "Put before each id, to keep it apart from an earlier import's.", "TEXT")
    ] = "",
    time: Annotated[
        str | None, flag("time", "The events' time, with an offset. [default: now]", "TIME")
    ] = None,
    encoding: Encoding = None,
    columns: reading.Columns = None,
    sheet: reading.Sheet = None,
    delimiter: reading.Delimiter = None,
    decimal: reading.Decimal = None,
    swap: reading.Swap = False,
    keep_unnamed: reading.KeepUnnamed = False,
) -> None:
    """Print `poi` events, one a line, from lists of places.

    Reads CSV, XLSX, GeoJSON, Overpass JSON, KML, KMZ, GPX, uMap backups and Google Takeout. Counts, skipped
    rows and warnings go to standard error.
    """
    import msgspec

    from ...files.event_log import is_event_log
    from ...files.places import timezone_at
    from ...models.events import parse_event

    stamp = (
        int(time)
        if time and time.isdecimal()
        else time or datetime.now(UTC).isoformat(timespec="milliseconds")
    )
    zone = "UTC" if timezone in (None, "auto") else timezone
    head: dict[str, Any] = {"type": "region", "region": region, "time": stamp, "timezone": zone}
    head |= {"country": country} if country else {}
    if country:
        reading.check_country_flag(country)
    parse_event(head)

    options = reading.read_options(encoding, columns, sheet, delimiter, decimal, swap, keep_unnamed)
    lists = []
    for file in files:
        data = read_bytes(file)
        if is_event_log(data):
            raise InputError(f"{display_name(file)} already holds events; send them with `retour replay`")
        lists.append((display_name(file), reading.load_places(file, data, options)))
    places = reading.joined(lists)
    events = [place.event(region, stamp) | {"poi": id_prefix + place.poi} for place in places]
    parse_event(max(events, key=lambda event: len(event["poi"])))
    if timezone or country:
        if timezone in (None, "auto"):
            head["timezone"] = timezone_at(places)
            say(f"Time zone: {head['timezone']}.")
        events.insert(0, head)
    # As bytes, because a log is UTF-8 whatever the terminal's encoding is.
    sys.stdout.buffer.write(printable_json(msgspec.json.Encoder().encode_lines(events)))
    sys.stdout.buffer.flush()
