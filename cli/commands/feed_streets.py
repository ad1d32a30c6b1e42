"""`retour feed streets` and `retour feed trips`: a city's map and timetables, and its delays."""

import os
import time
from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from ...models.errors import InputError
from ...streams.feeds import credits
from .. import feed_options as options
from .. import street_options
from ..connection_options import Kafka, Prefix, Redis, connect
from ..feed_options import destination, keep_sending, show_credit
from ..flags import flag
from ..terminal import counted, say, warn

if TYPE_CHECKING:
    from ...streams.feeds.batch import FeedBatch


def streets(
    file: street_options.StreetsFile = None,
    gtfs: street_options.Timetables = None,
    region: Annotated[str | None, options.region_flag("[default: each that has a place on the map]")] = None,
    printing: options.Print = False,
    kafka: Kafka = None,
    redis: Redis = None,
    prefix: Prefix = None,
) -> None:
    """Send a city's streets and timetables, in place of any that a region has.

    The workers need retour[streets] too. Run it again when a timetable is renewed.
    """
    from ...streams.feeds.batch import FeedBatch

    connection = connect(kafka, redis, prefix)
    if not (region or connection.redis):
        raise InputError("give --region, or --redis to find the regions on the map, or start `retour up`")
    with destination(connection, printing) as send:
        if (city := street_options.build(file, gtfs)) is None:
            raise InputError("give --streets, an OpenStreetMap extract such as city.osm.pbf")
        if not (events := city.events(region) if region else city.for_stored_regions(connection)):
            raise InputError(f"no region has a place on this map, which covers {city.extent}; give --region")
        show_credit(credits.OPENSTREETMAP)
        for feed in city.feeds:
            first, last = map(date.fromordinal, (feed.first_day, feed.last_day))
            if last < date.today():
                warn(f"the timetable {feed.name} has ended: it ran from {first} to {last}.")
            else:
                say(f"The timetable {feed.name} runs from {first} to {last}.")
        send(FeedBatch(events))
    regions = ", ".join(dict.fromkeys(event["region"] for event in events))
    say(f"{len(city.packed) / 1e6:.1f} MB in {counted(len(events), 'event')} for {regions}.")


def trips(
    url: Annotated[
        str, typer.Argument(metavar="URL", envvar="RETOUR_TRIPS_URL", help="Of GTFS-Realtime trip updates.")
    ],
    region: options.Region,
    feed: Annotated[
        str | None, flag("feed", "Its timetable's file name, where two use the same trip ids.", "NAME")
    ] = None,
    interval: options.Interval = 30,
    once: options.Once = False,
    printing: options.Print = False,
    timeout: options.Timeout = 20,
    retries: options.Retries = 4,
    kafka: Kafka = None,
    redis: Redis = None,
    prefix: Prefix = None,
) -> None:
    """Send the delays and cancellations of a timetable's trips.

    A header with a key goes in RETOUR_TRIPS_HEADER, as `Name: value`.
    """
    from ...planner.streets.city import extra
    from ...streams.feeds.fetching import Fetcher, service_url
    from ...streams.feeds.gtfs_realtime import TripTranslator

    extra.require("`retour feed trips`")
    name, colon, key = map(str.strip, os.environ.get("RETOUR_TRIPS_HEADER", "").partition(":"))
    if name and not (colon and key):
        raise InputError("RETOUR_TRIPS_HEADER must be written `Name: value`")
    address = service_url(url)
    fetcher = Fetcher(warn, timeout, retries, key_headers={name: key} if name else {}, is_binary=True)
    translator = TripTranslator(region, feed and feed.removesuffix(".zip"))

    def read() -> "FeedBatch":
        return translator.translate(fetcher.get(address), time.time())

    connection = connect(kafka, redis, prefix)
    keep_sending(read, None, None if once else interval, connection, printing, translator.sent)
