"""Decides which column, or property, holds which field."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from functools import lru_cache

from ...models.errors import InputError
from .headers import HEADERS
from .normalize import fold
from .source import RawList

SAMPLED_ROWS = 200
_KNOWN = {
    field: [fold(name).replace(" ", "") for name in names.split(",")] for field, names in HEADERS.items()
}
_UNITS = {"min", "mins", "minutes", "minuten", "minutos", "minuti", "deg", "degrees", "decimal", "dd"}
_UNITS |= {"eur", "usd", "gbp", "jpy", "chf", "wgs84", "in", "en"}
_HOURS = {"h", "hr", "hrs", "hour", "hours", "heures", "std", "stunden", "horas", "ore"}
# One word of a longer header is enough for these, as in `stop_lat` or `Nom du musée`.
_BY_ONE_WORD = ("lat", "lon", "position", "name", "score", "price", "visit_minutes")
_TOO_VAGUE = {"x", "y", "visit", "minutes", "stay", "location", "position", "url", "link", "site", "poi"}
_BY_WORD_RANK = 1000


def named_columns(choices: Sequence[str]) -> dict[str, str]:
    """Reads the user's FIELD=HEADER choices."""
    named = {}
    for choice in choices:
        field, equals, header = choice.partition("=")
        key = fold(field).replace(" ", "")
        match = next((name for name, known in _KNOWN.items() if key == name.replace("_", "")), None)
        match = match or next((name for name, known in _KNOWN.items() if key in known), None)
        if not equals or match is None:
            raise InputError(
                f"--column {choice!r} must be FIELD=HEADER, with a field of: {', '.join(HEADERS)}"
            )
        named[match] = header.strip()
    return named


def choose_columns(headers: Sequence[str], named: dict[str, str]) -> dict[str, str]:
    """Returns the header for each field that has one: the user's choice, or else the best-known name."""
    chosen = {field: _named_header(headers, field, choice) for field, choice in named.items() if choice}
    open_fields = [field for field in HEADERS if field not in named]
    if "position" in chosen:
        open_fields = [field for field in open_fields if field not in ("lat", "lon")]
    if "visit_hours" in chosen or "visit_minutes" in chosen:
        open_fields = [field for field in open_fields if not field.startswith("visit_")]
    for field in open_fields:
        if field == "position" and "lat" in chosen and "lon" in chosen:
            continue
        free = [header for header in headers if header not in chosen.values()]
        ranks = {header: rank for header in free if (rank := _rank(field, header)) is not None}
        best = [header for header, rank in ranks.items() if rank == min(ranks.values())]
        if len(best) > 1 and field in ("lat", "lon"):
            raise InputError(f"{field} could be {_listed(best, ' or ')}; choose with --column {field}=HEADER")
        if best:
            chosen[field] = best[0]
    if "visit_minutes" in chosen and _HOURS & set(_words(chosen["visit_minutes"])):
        chosen["visit_hours"] = chosen.pop("visit_minutes")
    return chosen


def guess_name_column(source: RawList, columns: dict[str, str]) -> str | None:
    """Returns the first unused column whose cells are mostly short, distinct words."""
    sample = source.entries[:SAMPLED_ROWS]
    for header in source.field_names()[:100]:
        cells = {entry.values[header] for entry in sample if isinstance(entry.values.get(header), str)}
        names = [cell for cell in cells if len(cell) < 100 and re.match(r"(?!http)\W*[^\W\d]{2}", cell)]
        if header not in columns.values() and len(names) > 0.7 * len(sample):
            return header
    return None


def names_a_position(cells: Sequence[str], named: dict[str, str]) -> tuple[bool, int]:
    """Whether a row could be the header, and how many fields it would name."""
    fields = {field for field in HEADERS for cell in cells if cell and _rank(field, cell) is not None}
    fields -= named.keys()
    fields |= {field for field, choice in named.items() if choice and _find(cells, choice) is not None}
    return {"lat", "lon"} <= fields or "position" in fields, len(fields)


def is_longitude_first(header: str) -> bool:
    return fold(header).startswith(("lon", "lng"))


def no_such_column(headers: Sequence[str], field: str, choice: str) -> InputError:
    near = get_close_matches(choice, headers, 1)
    hint = f"did you mean {near[0]!r}?" if near else f"there are {_listed(headers[:30], ', ')}"
    return InputError(f"--column {field}={choice}: no such column; {hint}")


def _named_header(headers: Sequence[str], field: str, choice: str) -> str:
    header = _find(headers, choice)
    if header is None:
        raise no_such_column(headers, field, choice)
    return header


def _find(headers: Sequence[str], choice: str) -> str | None:
    if choice in headers:
        return choice
    if choice.isdecimal() and 1 <= int(choice) <= len(headers):
        return headers[int(choice) - 1]
    return next((header for header in headers if header and fold(header) == fold(choice)), None)


@lru_cache(maxsize=4096)
def _words(header: str) -> tuple[str, ...]:
    return tuple(fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)).split())


def _rank(field: str, header: str) -> int | None:
    """Lower is likelier; None if the header does not name the field."""
    known, words = _KNOWN[field], _words(header[:200])
    units = _UNITS | _HOURS if field == "visit_minutes" else _UNITS
    before_bracket = _words(re.split(r"[(\[（]", header[:200])[0])
    for form in (words, before_bracket, [word for word in words if word not in units]):
        if "".join(form) in known:
            return known.index("".join(form))
    if field not in _BY_ONE_WORD or len(words) > 6 or "id" in words:
        return None
    if field in ("lat", "lon") and all(set(words) & set(_KNOWN[axis]) for axis in ("lat", "lon")):
        return None
    ranks = [known.index(word) for word in words if word in known and word not in _TOO_VAGUE]
    return _BY_WORD_RANK + min(ranks) if ranks else None


def _listed(headers: Sequence[str], separator: str) -> str:
    return separator.join(repr(header[:40]) for header in headers)
