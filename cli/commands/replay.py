"""`retour replay`: a producer of a recorded log."""

import time
from pathlib import Path
from typing import Annotated

import typer

from ...files.text import display_name, read_bytes
from ...models.errors import InputError
from ...models.times import DAY
from ..connection_options import Kafka, Prefix, connect, local_addresses
from ..flags import Encoding, flag
from ..terminal import MOST_WARNINGS, counted, progress, say, warn


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: retour replay day.jsonl --speed 1000")(replay)


def replay(
    log: Annotated[str, typer.Argument(metavar="LOG", help="One event a line; - is standard input.")],
    speed: Annotated[
        float | None, flag("speed", "Play N times as fast as it happened. [default: all at once]", "N")
    ] = None,
    kafka: Kafka = None,
    prefix: Prefix = None,
    encoding: Encoding = None,
) -> None:
    """Send a log's events to their topics.

    To see a past day unfold, run the workers with `--clock event`. Invalid lines are reported, go to the
    rejected topic, and make the status 1.
    """
    from ...files.event_log import is_event_log, read_log
    from ...models.events.visitor import TourEvent
    from ...streams.producer import EventProducer
    from ...streams.replay import replay as play

    if speed is not None and not speed >= 0:
        raise InputError("--speed must be a positive number")
    name = display_name(log)
    if Path(log).is_file() and not is_event_log(read_bytes(log)):
        raise InputError(f"{name} holds no events; `retour import` turns a list of places into them")
    records, connection = read_log(log, encoding, warn), connect(kafka, None, prefix)
    sent = refused = 0
    may_be_past = local_addresses(connection).get("clock") == "wall"
    with EventProducer(connection) as producer, progress() as show:
        for line, event, error in play(producer, records, speed):
            sent, refused = sent + (error is None), refused + (error is not None)
            show(f"{sent:,} events sent")
            if error and refused <= MOST_WARNINGS:
                warn(f"{name}, line {line} is refused: {error}")
            if (
                may_be_past
                and isinstance(event, TourEvent)
                and event.all_days()[-1].until.seconds < time.time() - DAY
            ):
                warn("this log's tours are over by now; `retour up --clock event` lets them unfold")
                may_be_past = False
    say(f"Sent {counted(sent, 'event')}." + (f" {refused:,} more are refused." if refused else ""))
    raise typer.Exit(int(refused > 0))
