"""Rewrites msgspec's validation errors so that they name the field and the cause."""

import difflib
import re
from collections.abc import Mapping
from typing import Any, get_args, get_type_hints

import msgspec

from .fields import Place
from .regional import FareRule
from .wishes import BreakWish, Reservation, TourDay

NESTED_TYPES = {
    "start": Place,
    "end": Place,
    "days": TourDay,
    "reservations": Reservation,
    "breaks": BreakWish,
    "fare": FareRule,
}


def validation_message(message: str, fields: dict[str, Any], kind: type[msgspec.Struct]) -> str:
    """Turns msgspec's "cause - at `$.path`" into "path: cause", with the value or a hint."""
    found = re.fullmatch(r"(.*) - at (?:`key` in )?`\$\.?([^`]*)`", message, re.DOTALL)
    cause, path = found.groups() if found else (message, "")
    steps = re.findall(r"\w+", path)
    prefix = f"{path}." if path else ""
    if found := re.fullmatch(r"Object contains unknown field `(.*)`", cause, re.DOTALL):
        owner = next((NESTED_TYPES[step] for step in reversed(steps) if step in NESTED_TYPES), kind)
        name = found[1][:60]
        nearest = difflib.get_close_matches(name.lower(), owner.__struct_encode_fields__, 1, cutoff=0)
        return f"{prefix}{name}: unknown field; did you mean `{nearest[0]}`?"
    if found := re.fullmatch(r"Object missing required field `(.*)`", cause):
        return f"{prefix}{found[1]}: missing"
    if cause.startswith("Expected"):
        cause = "e" + cause[1:].replace("`float`", "a number").replace("`str`", "a string")
        holder: Any = fields
        for step in steps[:-1]:
            holder = holder[int(step) if step.isdigit() else step]
        value = holder.get(steps[-1]) if steps and isinstance(holder, Mapping) else None
        if isinstance(value, float | int) and ", got" not in cause:
            cause += f", got {value if abs(value) < 1e30 or value != value else 'a huge number'}"
            if steps[-1] == "lat" and 90 < abs(value) <= 180:
                cause += "; are lat and lon swapped?"
    elif cause.startswith("Invalid enum value") and steps[-1:] == ["end"]:
        cause = f"{cause.removeprefix('Invalid enum value ')[:60]} is neither a place nor 'anywhere'"
    elif cause.startswith("Invalid enum value") and steps:
        options = _choices(get_type_hints(kind)[next(it for it in reversed(steps) if not it.isdigit())])
        cause = f"{cause.removeprefix('Invalid enum value ')[:60]} is not one of {', '.join(options)}"
    return f"{path}: {cause}" if path else cause


def _choices(annotation: Any) -> list[str]:
    if isinstance(annotation, str):
        return [annotation]
    return [choice for part in get_args(annotation) for choice in _choices(part)]
