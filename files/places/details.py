"""Reads the optional fields of a `poi` event from an entry. A bad value loses only its own field."""

import re
from collections.abc import Callable
from typing import Any

from ...models.errors import InputError
from ...models.events import parse_event
from ...models.hours.calendars import country_at
from ...models.hours.free_text import read_hours, read_showtimes
from . import values
from .normalize import fold, tidy
from .place_list import ListedPlace, PlaceList, Remark


def _showtimes(value: Any) -> list[str]:
    listed = values.items(value)
    try:
        return read_showtimes(", ".join(listed) if isinstance(value, list | float) else str(value))
    except ValueError:
        return [values.clock_time(time) for time in listed]


def _chance(value: Any, decimal: str | None) -> float:
    text = values.plain(value)
    return values.number(text[:-1], decimal) / 100 if text.endswith("%") else values.number(value, decimal)


def _wait(value: Any, decimal: str | None) -> Any:
    return value if isinstance(value, dict) else values.minutes(value, decimal)


# For each column: the event's field, and how a cell is read given the file's decimal mark.
_READERS: dict[str, tuple[str, Callable[[Any, str | None], Any]]] = {
    "visit_hours": ("visit_minutes", lambda value, decimal: values.minutes(value, decimal, 60)),
    "visit_minutes": ("visit_minutes", values.minutes),
    "score": ("score", values.number),
    "tags": ("tags", lambda value, _: values.items(value)),
    "admission": ("admission", lambda value, _: fold(tidy(value)).replace(" ", "_")),
    "showtimes": ("showtimes", lambda value, _: _showtimes(value)),
    "availability": ("availability", _chance),
    "typical_wait": ("typical_wait", _wait),
    "indoor": ("outdoor", lambda value, _: not values.yes_or_no(value)),
    "outdoor": ("outdoor", lambda value, _: values.yes_or_no(value)),
    "price": ("price", values.price),
}


def add_details(place: ListedPlace, cells: dict[str, Any], decimal: str | None, found: PlaceList) -> None:
    """Fills in the place's details, and adds to `found` any warnings and how times were read."""

    def warn(text: str) -> None:
        found.warnings.append(Remark(place.label, text))

    try:
        place.details = read_details(cells, decimal, warn, (place.lat, place.lon))
    except InputError as mistake:
        raise InputError(f"{place.where}: {mistake}") from None
    for field, written in (("opening_hours", _hours_text(cells)), ("showtimes", cells.get("showtimes"))):
        read = place.details.get(field, "")
        shown = tidy(read if isinstance(read, str) else ", ".join(read))
        is_same = read == values.items(written) or shown == tidy(written)
        if shown and not is_same and not shown.startswith('unknown "'):
            found.readings.append(Remark(place.label, f'{field} "{tidy(written)[:1000]}" as "{shown}"'))


def read_details(
    cells: dict[str, Any],
    decimal: str | None,
    warn: Callable[[str], None],
    near: tuple[float, float] | None = None,
) -> dict[str, Any]:
    """Converts cells, keyed by field, to details. `near` picks the language of hours that fit several."""
    cells = {column: value for column, value in cells.items() if not values.is_nothing(value)}
    details: dict[str, Any] = {}
    for column, (field, read) in _READERS.items():
        if column not in cells:
            continue
        quoted = f'{column} "{str(cells[column]).strip()[:1000]}"'
        try:
            value = _neat(read(cells[column], decimal))
            check_fields({field: value})
        except values.AmbiguousNumber:
            raise InputError(
                f"{quoted} could be thousands or a fraction; give the file's decimal mark "
                "with --decimal point or --decimal comma"
            ) from None
        except (ValueError, OverflowError) as fault:
            warn(f"{quoted} cannot be read, so it is left out: {str(fault).removeprefix(f'{field}: ')}")
        else:
            details[field] = value
    if text := _hours_text(cells):
        reading = read_hours(text, lambda: near and country_at(near))
        details["opening_hours"] = reading.hours
        for warning in reading.warnings:
            warn(f'opening_hours "{text[:1000]}" {warning}')
    return details


def _hours_text(cells: dict[str, Any]) -> str:
    if not values.is_nothing(hours := cells.get("opening_hours")):
        lines = hours if isinstance(hours, list) else str(hours).splitlines()
        return "\n".join(filter(None, map(tidy, lines)))
    ends = cells.get("opens"), cells.get("closes")
    return "" if all(map(values.is_nothing, ends)) else "-".join(map(_clock, ends))


def check_fields(fields: dict[str, Any]) -> None:
    """Raises InvalidEvent unless a `poi` event can have these."""
    parse_event({"type": "poi", "region": "-", "time": 0, "poi": "-", "lat": 0, "lon": 0} | fields)


def _clock(value: Any) -> str:
    """A bare `5` or `5:00` stays loose, so that it may be the afternoon."""
    try:
        clock = values.clock_time(value)
        return clock.removeprefix("0") if re.fullmatch(r"[1-7](:\d\d)?", values.plain(value)) else clock
    except ValueError:
        return tidy(value) or "?"


def _neat(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
