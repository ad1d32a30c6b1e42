"""`retour simulate`: what re-planning gains on a recorded day."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...files.text import display_name, printable, read_bytes
from ...models.errors import InputError
from ..flags import Encoding, Method
from ..terminal import progress

if TYPE_CHECKING:
    from ...planner.simulation import Comparison


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: retour simulate day.jsonl")(simulate)


def simulate(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A recorded day, with its `tour` events.")],
    method: Method = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object a tour.")] = False,
    encoding: Encoding = None,
) -> None:
    """Compare re-planning with a fixed plan on a recorded day.

    Each tour is walked twice through the log's closures, queues and weather. One visitor keeps the
    morning's plan, and skips what is shut or no longer fits. The other reports progress and follows retour.
    """
    from dataclasses import asdict

    from ...models.events.visitor import TourEvent
    from ...planner import simulation
    from ..loading import parse_events
    from ..planning import ready_planner

    events = parse_events(display_name(log), read_bytes(log), encoding)
    if not any(isinstance(event, TourEvent) for event in events):
        raise InputError(f"{display_name(log)} has no `tour` event, so there is no visitor to simulate")
    settings = ready_planner(method=method).settings
    with progress() as show:
        results = simulation.simulate(events, settings, lambda share: show(f"Simulating, {share:.0%}"))
    if not results:
        raise InputError(f"no tour of {display_name(log)} can be planned: its region or its start is missing")
    if as_json:
        print("\n".join(json.dumps(asdict(result)) for result in results))
    else:
        _print_table(results)


def _print_table(results: list["Comparison"]) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, header_style="dim")
    table.add_column("Tour", overflow="fold")
    for title in ("Score, fixed", "Re-planned", "Gain", "Stops", "Wasted walks"):
        table.add_column(title, justify="right")
    for name, group in [*((result.tour, [result]) for result in results), ("All", results)]:
        fixed, replanned = sum(r.fixed.score for r in group), sum(r.replanned.score for r in group)
        table.add_row(
            Text(printable(name)),
            f"{fixed:.6g}",
            f"{replanned:.6g}",
            f"{replanned / fixed - 1:+.0%}" if fixed > 0 else "",
            f"{sum(r.fixed.stops for r in group)} to {sum(r.replanned.stops for r in group)}",
            f"{sum(r.fixed.wasted_walks for r in group)} to {sum(r.replanned.wasted_walks for r in group)}",
            style="bold" if group is results else "",
        )
    Console(highlight=False).print(table)
