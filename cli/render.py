"""Itineraries for a terminal. Users' words go through `_text`, so they are never markup or escape codes."""

from collections.abc import Sequence
from datetime import date, datetime

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from ..files.directions import directions
from ..files.text import printable
from ..files.timeline import Entry, all_entries, timeline
from ..models.events.regional import STANDBY
from ..models.itinerary import Break, Change, Day, Itinerary, Leg, Stop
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
    """A revision in a few lines: what changed and why, and the stops and breaks still ahead."""
    notes = _notes()
    _add_changes(notes, itinerary)
    _add_unmet(notes, itinerary)
    ahead = [f"{it.item.start:%H:%M} {it.title}" for it in all_entries(itinerary) if it.state == "planned"]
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
    for day, entries in timeline(itinerary):
        shown = None
        for entry in entries:
            if entry.item.start.date() != shown:
                shown = entry.item.start.date()
                _add_date(table, shown)
            if entry.state == "planned":
                _add_directions(table, entry.item.legs)
            table.add_row(*_cells(entry), style="dim" if entry.state == "done" else "")
        if day and itinerary.status != "cancelled":
            if not entries:
                _add_date(table, day.begin.date())
            _add_directions(table, day.legs)
            table.add_row(f"{day.finish:%H:%M}", Text("End", "italic"), _leg(day))
    return table


def _add_date(table: Table, day: date) -> None:
    table.add_row(Text(f"{day:%a %d %b}", "bold"))


def _add_directions(table: Table, legs: Sequence[Leg]) -> None:
    for line in directions(legs):
        table.add_row(Text(line[:5].rjust(11), "cyan"), _text(line[6:], "cyan"))


def _cells(entry: Entry) -> tuple[RenderableType, ...]:
    item = entry.item
    name = _text(entry.title, "bold" if entry.state == "current" else "")
    figures: tuple[RenderableType, ...] = ()
    if isinstance(item, Break):
        name.stylize("italic")
    else:
        if item.reserved or item.line not in (None, STANDBY):
            name.append(printable(f" [{(item.line or 'reserved').replace('_', ' ')}]"), "cyan")
        chance = Text(f"{item.probability:.0%}", "yellow" if item.probability < 0.8 else "")
        figures = _minutes(item.wait_minutes), chance, _number(item.score)
    name.append({"done": " (done)", "current": " (now)", "planned": ""}[entry.state], "green")
    return _span(item.start, item.leave), name, _leg(item), *figures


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
