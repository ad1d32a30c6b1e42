"""`retour watch`: a consumer that prints itineraries."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from ...files.text import printable_json
from ..connection_options import Kafka, Prefix, connect
from ..terminal import say, until_stopped

if TYPE_CHECKING:
    from ...models.itinerary import Itinerary
    from ...streams.consumer import ItineraryConsumer


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: retour watch paris/family")(watch)


def watch(
    tour: Annotated[
        str | None, typer.Argument(metavar="[TOUR]", help="An id, or region/id. [default: all]")
    ] = None,
    history: Annotated[bool, typer.Option("--history", help="Begin with the earlier revisions too.")] = False,
    once: Annotated[bool, typer.Option("--once", help="Print what there is, and end.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print each itinerary as one line.")] = False,
    kafka: Kafka = None,
    prefix: Prefix = None,
) -> None:
    """Print each tour's latest itinerary, and then its changes as they come."""
    with until_stopped():
        from rich.console import Console

        from ...streams.consumer import ItineraryConsumer
        from ..render import render_changes, render_itinerary

        console, seen, latest = Console(highlight=False), set(), {}

        def forget(region: str, erased: str) -> None:
            latest.pop((region, erased), None)
            if (name := f"{region}/{erased}") in seen:
                seen.remove(name)
                say(f"{name} has been erased.")

        with ItineraryConsumer(connect(kafka, None, prefix), on_erased=forget) as consumer:
            has_shown = False
            for plan in _itineraries(consumer, latest, history, once):
                if tour not in (None, plan.tour, name := f"{plan.region}/{plan.tour}"):
                    continue
                if as_json:
                    print(printable_json(plan.to_json()).decode(), flush=True)
                else:
                    console.print(
                        render_changes(plan) if name in seen and not tour else render_itinerary(plan), ""
                    )
                seen.add(name)
                has_shown = True
        if not has_shown:
            say(f"There is no itinerary{f' of {tour}' if tour else ''}.")
            raise typer.Exit(1)


def _itineraries(
    consumer: "ItineraryConsumer", latest: dict[tuple[str, str], "Itinerary"], history: bool, once: bool
) -> Iterator["Itinerary"]:
    while not consumer.caught_up:
        for plan in consumer.poll(0.2):
            if history:
                yield plan
            else:
                latest[plan.region, plan.tour] = plan
    yield from (latest.pop(key) for key in sorted(latest))
    if not once:
        yield from consumer
