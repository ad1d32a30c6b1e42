"""Itineraries for a terminal. Users' words go through `_text`, so they are never markup or escape codes."""

from collections.abc import Iterator
from datetime import datetime

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from ..files.directions import directions
from ..files.text import printable
from ..models.events.regional import STANDBY
from ..models.itinerary import Break, Change, Day, Itinerary, Stop
from .terminal import counted

_STATUS_STYLES = {"active": "green", "late": "bold red", "finished": "blue", "cancelled": "dim"}
_CHANGE_MARKS = {
    "removed": ("-", "red"),
    "added": ("+", "green"),
    "moved": (">", "yellow"),
    "retimed": ("~", "dim"),
}
_MOST_CHANGES = 6


def render_itinerary(itinerary: Itinerary, left_out: int = 5) -> RenderableType:
    """The whole plan, what changed, and the first `left_out` POIs that it leaves out."""
    notes = _notes()
    _add_changes(notes, itinerary)
    _add_unmet(notes, itinerary)
    told = {wish.subject for wish in itinerary.unmet}
    others = [entry for entry in itinerary.unplanned if entry.poi not in told]
    for entry in others[:left_out]:
        notes.add_row(Text("x", "dim"), _text(entry.message, "dim"))
    return Group(_heading(itinerary), _timetable(itinerary), _totals(itinerary), notes)


def render_changes(itinerary: Itinerary) -> RenderableType:
    """A revision in a few lines: what changed and why, and the stops still ahead."""
    notes = _notes()
    _add_changes(notes, itinerary)
    _add_unmet(notes, itinerary)
    ahead = [f"{stop.start:%H:%M} {stop.name}" for stop in itinerary.stops if stop.state == "planned"]
    way = [*ahead[:3], f"{len(ahead) - 3} more"] if len(ahead) > 4 else ahead
    if itinerary.status in ("active", "late"):
        notes.add_row("", _text(", ".join([*way, f"back at {itinerary.finish:%H:%M}"]), "dim"))
    return Group(_heading(itinerary), notes)


def _text(words: str, style: str = "") -> Text:
    return Text(printable(words), style)


def _heading(itinerary: Itinerary) -> Text:
    return Text.assemble(
        (f"{itinerary.time:%H:%M}  ", "cyan"),
        _text(f"{itinerary.region}/{itinerary.tour}", "bold"),
        (f"  revision {itinerary.revision}  ", "dim"),
        (itinerary.status, _STATUS_STYLES[itinerary.status]),
    )


def _timetable(itinerary: Itinerary) -> Table:
    table = Table(box=None, padding=(0, 0, 0, 2), header_style="dim")
    table.add_column("Time", no_wrap=True, min_width=11)
    table.add_column("Stop", overflow="fold")
    for title in ("Travel", "Wait", "Chance", "Score"):
        table.add_column(title, justify="right", no_wrap=True, min_width=len(title))
    shown = None
    for moment, entry in sorted(_entries(itinerary), key=lambda pair: pair[0]):
        if shown is None or (moment.date() != shown and not isinstance(entry, Day)):
            shown = moment.date()
            table.add_row(Text(f"{moment:%a %d %b}", "bold"))
        if getattr(entry, "state", "planned") == "planned":
            for line in directions(entry.legs):
                table.add_row(Text(line[:5].rjust(11), "cyan"), _text(line[6:], "cyan"))
        match entry:
            case Stop():
                table.add_row(*_stop_cells(entry), style="dim" if entry.state == "done" else "")
            case Break():
                name = f"{entry.name} at {entry.place}" if entry.place else entry.name
                table.add_row(_span(entry.start, entry.leave), _text(name, "italic"), _leg(entry))
            case Day():
                table.add_row(f"{entry.finish:%H:%M}", Text("End", "italic"), _leg(entry))
    return table


def _entries(itinerary: Itinerary) -> Iterator[tuple[datetime, Stop | Break | Day]]:
    yield from ((entry.start, entry) for entry in (*itinerary.stops, *itinerary.breaks))
    if itinerary.status != "cancelled":
        yield from ((day.finish, day) for day in itinerary.days)


def _stop_cells(stop: Stop) -> tuple[RenderableType, ...]:
    name = _text(stop.name, "bold" if stop.state == "current" else "")
    if stop.reserved or stop.line not in (None, STANDBY):
        name.append(printable(f" [{(stop.line or 'reserved').replace('_', ' ')}]"), "cyan")
    name.append({"done": " (done)", "current": " (now)", "planned": ""}[stop.state], "green")
    chance = Text(f"{stop.probability:.0%}", "yellow" if stop.probability < 0.8 else "")
    wait = _minutes(stop.wait_minutes)
    return _span(stop.start, stop.leave), name, _leg(stop), wait, chance, _number(stop.score)


def _span(start: datetime, leave: datetime) -> str:
    return f"{start:%H:%M}-{leave:%H:%M}"


def _leg(leg: Stop | Break | Day) -> str:
    return ("ride " if leg.mode == "ride" else "") + _minutes(leg.travel_minutes)


def _minutes(minutes: float) -> str:
    return f"{minutes:.0f} min" if minutes >= 0.5 else ""


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def _totals(itinerary: Itinerary) -> Text:
    parts = [
        counted(len(itinerary.stops), "stop"),
        f"expected score {_number(itinerary.expected_score)}",
    ]
    if km := sum(day.walk_km for day in itinerary.days):
        parts.append(f"{km:.1f} km on foot")
    if itinerary.cost:
        parts.append(f"cost {itinerary.cost:,.2f} {itinerary.currency or ''}".strip())
    if itinerary.status == "active":
        parts.append(f"{itinerary.on_time_probability:.0%} chance of ending on time")
    return _text(f"  {', '.join(parts)}", "dim")


def _notes() -> Table:
    """Marked lines that wrap under themselves."""
    notes = Table.grid(padding=(0, 1))
    notes.add_column(justify="right", width=3)
    notes.add_column(overflow="fold")
    return notes


def _add_changes(notes: Table, itinerary: Itinerary) -> None:
    changes = _worth_telling(itinerary.changes)
    for change in changes[:_MOST_CHANGES]:
        mark, style = _CHANGE_MARKS[change.kind]
        flag = Text(" [notify]" if change.important else "", "bold cyan")
        notes.add_row(Text(mark, style), _text(change.message, style) + flag)
    if len(changes) > _MOST_CHANGES:
        notes.add_row("", Text(f"and {len(changes) - _MOST_CHANGES} more changes", "dim"))


def _worth_telling(changes: tuple[Change, ...]) -> list[Change]:
    """Causes before their effects. New times matter only by themselves."""
    kinds = list(_CHANGE_MARKS)
    news = sorted(
        changes, key=lambda c: (c.reason in ("knock_on", "better", "trade_off"), kinds.index(c.kind))
    )
    return [change for change in news if (change.kind, change.reason) != ("retimed", "knock_on")] or news[:1]


def _add_unmet(notes: Table, itinerary: Itinerary) -> None:
    for wish in itinerary.unmet:
        notes.add_row(Text("!", "bold red"), _text(wish.message, "red"))
    for warning in itinerary.warnings:
        notes.add_row(Text("?", "bold yellow"), _text(warning.message, "yellow"))
