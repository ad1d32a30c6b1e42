"""`retour feed`: producers for ThemeParks.wiki, Queue-Times, Open-Meteo, OSRM, streets and trips."""

import os
import sys
import time
from datetime import UTC, datetime
from functools import cache
from typing import TYPE_CHECKING, Annotated

import typer

from ...files.text import read_bytes
from ...models.errors import InputError
from ...streams.feeds import credits
from .. import feed_options as options
from ..connection_options import Kafka, Prefix, Redis, connect
from ..feed_options import destination, keep_sending, place_source, show_credit, url_flag
from ..flags import flag
from ..place_options import load_places
from ..terminal import say, warn
from .feed_streets import streets, trips

if TYPE_CHECKING:
    from ...streams.feeds.batch import FeedBatch


def register(app: typer.Typer) -> None:
    examples = {
        themeparks: "Example: retour feed themeparks 'Efteling' --region efteling",
        queue_times: "Example: retour feed queue-times --region dlp --park 'Disneyland Park Paris'",
        open_meteo: "Example: retour feed open-meteo --region paris --lat 48.86 --lon 2.34 --once --print",
        osrm: "Example: retour feed osrm --region paris --url http://localhost:5000",
        streets: "Example: retour feed streets --streets paris.osm.pbf --gtfs metro.zip",
        trips: "Example: retour feed trips https://example.org/trip-updates.pb --region paris",
    }
    feed = typer.Typer(no_args_is_help=True, rich_markup_mode=None, epilog=examples[open_meteo])
    for command, example in examples.items():
        feed.command(epilog=example)(command)
    app.add_typer(feed, name="feed", help="Send a park, waits, weather, streets or delays.")


def themeparks(
    entity: Annotated[str, typer.Argument(metavar="PARK", help="Its name, slug or id at ThemeParks.wiki.")],
    region: options.RegionOrDefault = None,
    places: Annotated[
        str | None, flag("places", "A list with your own scores, visit lengths or other fields.", "FILE")
    ] = None,
    keep_region: Annotated[
        bool, flag("keep-region", "Send no `region` event, so that your own stands.")
    ] = False,
    interval: options.Interval = 60,
    once: options.Once = False,
    printing: options.Print = False,
    url: Annotated[str | None, url_flag("THEMEPARKS", "[default: https://api.themeparks.wiki/v1]")] = None,
    timeout: options.Timeout = 20,
    retries: options.Retries = 4,
    kafka: Kafka = None,
    redis: Redis = None,
    prefix: Prefix = None,
) -> None:
    """Send a whole park: places, hours, showtimes, breakdowns and waits. Powered by ThemeParks.wiki.

    Its terms do not allow passing the data on as a feed, a mirror or a bulk export. A key, which is optional,
    goes in RETOUR_THEMEPARKS_KEY.
    """
    from ...streams.feeds.fetching import Fetcher, service_url
    from ...streams.feeds.themeparks import DEFAULT_URL, ParkFeed, Service
    from ...streams.process.loopback import is_loopback

    base, key = service_url(url or DEFAULT_URL), os.environ.get("RETOUR_THEMEPARKS_KEY", "").strip()
    is_own_server = is_loopback(base.host or "")
    if interval < 60 and not (once or is_own_server):
        raise InputError("--interval: the service renews its data about once a minute, so give 60 or more")
    headers = {"X-API-Key": key} if key else {}
    fetcher = Fetcher(warn, timeout, retries, gap=0 if is_own_server else 1, key_headers=headers)
    service = Service(fetcher.get, base, entity)
    own = load_places(places, read_bytes(places), limit=5).places if places else ()
    park = ParkFeed(region, own, sends_region=not keep_region)

    def read() -> "FeedBatch":
        return park.translate(*service.answers(warn), time.time())

    connection = connect(kafka, redis, prefix)
    keep_sending(read, credits.THEMEPARKS, None if once else interval, connection, printing, park.sent)


def queue_times(
    region: options.Region,
    park: Annotated[str, flag("park", "The park's id or name at Queue-Times.", "ID|NAME")],
    places: options.Places = None,
    pairs: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="RIDE=POI", help="Pair a ride's id or name with a POI; repeatable."),
    ] = None,
    interval: options.Interval = 300,
    once: options.Once = False,
    printing: options.Print = False,
    url: Annotated[str, url_flag("QUEUE_TIMES", "The service's address.")] = "https://queue-times.com",
    timeout: options.Timeout = 20,
    retries: options.Retries = 4,
    kafka: Kafka = None,
    redis: Redis = None,
    prefix: Prefix = None,
) -> None:
    """Send a theme park's waits and closures. Powered by Queue-Times.com.

    Rides and their side queues are matched to the region's POIs by name, and those left over are listed.
    """
    from ...streams.feeds.fetching import Fetcher, service_url
    from ...streams.feeds.queue_times import RideTranslator, park_id, parks_url, rides_url
    from ...streams.feeds.ride_matching import read_pairs

    base, get = service_url(url), Fetcher(warn, timeout, retries).get
    translator = RideTranslator(region, read_pairs(pairs or []))
    connection = connect(kafka, redis, prefix)
    pois = place_source(places, region, connection)
    number = cache(lambda: park if park.isdecimal() else park_id(get(parks_url(base)), park))

    def read() -> "FeedBatch":
        known = pois()
        return translator.translate(get(rides_url(base, number())), known, time.time())

    keep_sending(read, credits.QUEUE_TIMES, None if once else interval, connection, printing)


def open_meteo(
    region: options.Region,
    lat: Annotated[float | None, typer.Option(min=-90, max=90, help="[default: amid the POIs]")] = None,
    lon: Annotated[float | None, typer.Option(min=-180, max=180, help="[default: amid the POIs]")] = None,
    places: options.Places = None,
    hours: Annotated[int, typer.Option(metavar="N", min=1, max=360, help="How far ahead to forecast.")] = 48,
    quarter_hours: Annotated[
        bool, typer.Option("--quarter-hours", help="Use steps of 15 minutes for the next six hours.")
    ] = False,
    interval: options.Interval = 900,
    once: options.Once = False,
    printing: options.Print = False,
    url: Annotated[str | None, url_flag("OPEN_METEO", "[default: https://api.open-meteo.com]")] = None,
    timeout: options.Timeout = 20,
    retries: options.Retries = 4,
    kafka: Kafka = None,
    redis: Redis = None,
    prefix: Prefix = None,
) -> None:
    """Send the forecast of rain, heat and wind. Weather data by Open-Meteo.com.

    The free service is for non-commercial use. Put a subscription's key in RETOUR_OPEN_METEO_KEY.
    """
    from ...files.places.geography import middle_place
    from ...streams.feeds.fetching import Fetcher, service_url
    from ...streams.feeds.open_meteo import CUSTOMER_URL, DEFAULT_URL, forecast_url, translate

    key = os.environ.get("RETOUR_OPEN_METEO_KEY")
    base = service_url(url or (CUSTOMER_URL if key else DEFAULT_URL))
    connection = connect(kafka, redis, prefix)
    if lat is None and lon is None and (places or connection.redis):
        middle = middle_place(place_source(places, region, connection)())
        lat, lon = middle.lat, middle.lon
    if lat is None or lon is None:
        raise InputError("say where the region is, with both --lat and --lon or with --places")
    address = forecast_url(base, lat, lon, hours, quarter_hours, key)
    get = Fetcher(warn, timeout, retries).get

    def read() -> "FeedBatch":
        return translate(get(address), region, time.time())

    keep_sending(read, credits.OPEN_METEO, None if once else interval, connection, printing)


def osrm(
    region: options.Region,
    url: Annotated[str, url_flag("OSRM", "An OSRM server with the region's map.")],
    places: options.Places = None,
    profile: Annotated[str, typer.Option(metavar="NAME", help="The server's mode of travel.")] = "foot",
    table_size: Annotated[int, typer.Option(metavar="N", min=1, help="Its --max-table-size.")] = 100,
    pause: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", min=0, max=3600, help="Between requests. [default: 1; 0 on loopback]"
        ),
    ] = None,
    printing: options.Print = False,
    timeout: options.Timeout = 60,
    retries: options.Retries = 4,
    kafka: Kafka = None,
    redis: Redis = None,
    prefix: Prefix = None,
) -> None:
    """Send the travel times between all of a region's POIs, once."""
    from rich.console import Console
    from rich.progress import Progress

    from ...streams.feeds.fetching import Fetcher, service_url
    from ...streams.feeds.osrm import TableReader
    from ...streams.process.loopback import is_loopback

    base = service_url(url)
    usual_pause = 0 if is_loopback(base.host or "") else 1
    fetcher = Fetcher(warn, timeout, retries, gap=usual_pause if pause is None else pause)
    reader = TableReader(fetcher.get, base, profile, table_size)
    connection = connect(kafka, redis, prefix)
    pois = place_source(places, region, connection)()
    # Printed events must not pass through the bar's console.
    bar = Progress(
        console=Console(stderr=True), transient=True, redirect_stdout=False, disable=not sys.stderr.isatty()
    )
    legs = blocked = 0
    with destination(connection, printing) as send, bar:
        show_credit(credits.OSRM)
        task = bar.add_task("Travel times", total=len(pois))
        for done, batch in reader.batches(pois, region, datetime.now(UTC).isoformat()):
            for warning in batch.warnings:
                warn(warning)
            send(batch)
            minutes = [cell for event in batch.events for cell in event["minutes"].values()]
            legs, blocked = legs + len(minutes), blocked + minutes.count(None)
            bar.update(task, completed=done)
    say(f"{legs:,} legs between {len(pois):,} POIs; {blocked:,} with no way through.")
