"""What the feed commands share: their flags, where their POIs come from, and where their events go."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..files.text import display_name, printable_json, read_bytes
from ..models.errors import InputError
from ..models.events.limits import MAX_ID_LENGTH
from ..streams.feeds import credits
from .flags import flag
from .place_options import load_places
from .terminal import say, warn

if TYPE_CHECKING:
    from ..files.places import ListedPlace
    from ..streams.connection import Connection
    from ..streams.feeds.batch import FeedBatch


def _checked_region(region: str | None) -> str | None:
    if region is not None and not 0 < len(region) <= MAX_ID_LENGTH:
        raise InputError(f"--region must have 1 to {MAX_ID_LENGTH} characters")
    return region


def url_flag(service: str, text: str) -> Any:
    return typer.Option("--url", metavar="URL", envvar=f"RETOUR_{service}_URL", help=text)


def region_flag(text: str) -> Any:
    return typer.Option(metavar="ID", envvar="RETOUR_REGION", callback=_checked_region, help=text)


Region = Annotated[str, region_flag("The region to feed.")]
RegionOrDefault = Annotated[str | None, region_flag("[default: the park's name]")]
Places = Annotated[
    str | None,
    flag("places", "The region's POIs, as events or a list. [default: those that the workers hold]", "FILE"),
]
Print = Annotated[bool, typer.Option("--print", help="Print the events instead of sending them to Kafka.")]
Once = Annotated[bool, typer.Option("--once", help="Ask once and stop.")]
Interval = Annotated[float, typer.Option(metavar="SECONDS", min=1, max=86400, help="How often to ask.")]
Timeout = Annotated[float, typer.Option(metavar="SECONDS", min=0.1, max=3600, help="For each request.")]
Retries = Annotated[int, typer.Option(metavar="N", min=0, help="After a time-out, a 429 or a 5xx.")]


def place_source(
    file: str | None, region: str, connection: "Connection"
) -> "Callable[[], list[ListedPlace]]":
    """A file is read once. The workers' POIs are read at each call, so new ones are picked up."""
    from ..files.event_log import is_event_log, parse_log
    from ..streams.feeds.catalog import logged_places, stored_places

    def stored() -> "list[ListedPlace]":
        if not connection.redis:
            raise InputError("the region's POIs are needed: give --places or --redis, or start `retour up`")
        if places := stored_places(connection, region):
            return places
        raise InputError(
            f"the workers have no region {region!r} with POIs; "
            "send the output of `retour import --timezone auto` with `retour replay`, or give --places"
        )

    if file is None:
        return stored
    data = read_bytes(file)
    if is_event_log(data):
        places = logged_places((record.data for record in parse_log(data, None, warn)), region)
    else:
        places = load_places(file, data, limit=5).places
    if not places:
        raise InputError(f"{display_name(file)} has no POI of the region {region!r}")
    return lambda: places


@contextmanager
def destination(connection: "Connection", printing: bool) -> "Iterator[Callable[[FeedBatch], None]]":
    """Gives a function that returns once a batch's events are in Kafka, or printed."""
    import msgspec

    def print_events(batch: "FeedBatch") -> None:
        sys.stdout.buffer.write(printable_json(msgspec.json.Encoder().encode_lines(batch.events)))
        sys.stdout.buffer.flush()

    if printing:
        yield print_events
        return
    if not connection.kafka:
        raise InputError("no Kafka address: start `retour up`, give --kafka, or see the events with --print")
    from ..streams.producer import EventProducer

    with EventProducer(connection) as producer:
        yield lambda batch: producer.send_all(batch.events)


def keep_sending(
    read: Callable[[], "FeedBatch"],
    credit: dict[str, str] | None,
    interval: float | None,
    connection: "Connection",
    printing: bool,
    on_sent: Callable[["FeedBatch"], None] = lambda _: None,
) -> None:
    from ..streams.feeds.polling import poll

    def send_and_tell(batch: "FeedBatch") -> None:
        send(batch)
        on_sent(batch)
        if interval is None or sys.stderr.isatty():
            say(f"{datetime.now():%H:%M:%S} {batch.summary}; {len(batch.events):,} events.")

    with destination(connection, printing) as send:
        if credit:
            show_credit(credit)
        poll(read, send_and_tell, warn, interval)


def show_credit(credit: dict[str, str]) -> None:
    say(f"{credit['attribution']}: {credit['link']}")
    for field, label in credits.FURTHER_LINKS.items():
        if field in credit:
            say(f"{label}: {credit[field]}")
