"""The flags and the report of the commands that read a list of places."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from ..files.text import display_name
from ..models.errors import InputError
from .flags import flag
from .terminal import counted, say, warn

if TYPE_CHECKING:
    from ..files.places import ListedPlace, PlaceList, ReadOptions, Remark

_PLACES_NAMED = 10


Columns = Annotated[
    list[str] | None,
    flag("column", "Which column holds a field, by header or number; repeatable.", "FIELD=HEADER"),
]
Sheet = Annotated[str | None, flag("sheet", "The sheet of a workbook that has several lists.", "NAME")]
Delimiter = Annotated[str | None, flag("delimiter", "The separator of a CSV file, or 'tab'.", "CHAR")]
Decimal = Annotated[str | None, flag("decimal", "The mark before a fraction.", "point|comma")]
Swap = Annotated[bool, flag("swap-coordinates", "The file has latitude and longitude the wrong way round.")]
Country = Annotated[
    str | None, flag("country", "Whose holidays apply, such as FR or DE-BY. [default: by position]", "CODE")
]
KeepUnnamed = Annotated[bool, flag("keep-unnamed", "Keep nameless OpenStreetMap and Takeout entries too.")]


def read_options(
    encoding: str | None,
    columns: Sequence[str] | None,
    sheet: str | None,
    delimiter: str | None,
    decimal: str | None,
    swap: bool,
    keep_unnamed: bool,
) -> "ReadOptions":
    from ..files.places import ReadOptions

    delimiter = "\t" if delimiter in ("tab", "\\t") else delimiter
    decimal = {"point": ".", "comma": ","}.get(decimal or "", decimal)
    return ReadOptions(encoding, columns or (), sheet, delimiter, decimal, swap, keep_unnamed)


def load_places(
    path: object, data: bytes, options: "ReadOptions | None" = None, limit: int | None = None
) -> "PlaceList":
    """Reads `data`, the content of `path`, and reports on standard error, at most `limit` lines of a kind."""
    from ..files.places import parse_places

    name = display_name(str(path))
    found = parse_places(data, options, name)
    kinds = {"Read": found.readings, "Skipped": found.skipped, "Warning": found.warnings}
    lines = [line for kind, remarks in kinds.items() for line in _grouped(kind, remarks, limit)]
    for line in [*lines, *found.notes, _summary(name, found)]:
        say(line)
    return found


def joined(
    lists: Sequence[tuple[str, "PlaceList"]], known: Sequence["ListedPlace"] = (), limit: int | None = None
) -> list["ListedPlace"]:
    """The places of several named lists, each once and with an id of its own."""
    from ..files.places.duplicates import join_lists

    for line in _grouped("Warning", list(join_lists(lists, known)), limit):
        say(line)
    return [place for _, found in lists for place in found.places]


def check_country_flag(code: str) -> None:
    from ..models.hours.calendars import check_country, country_warning

    try:
        check_country(code)
    except ValueError as fault:
        raise InputError(f"--country: {fault}") from None
    if warning := country_warning(code):
        warn(f"--country: {warning}")


def _summary(name: str, found: "PlaceList") -> str:
    with_hours = sum("opening_hours" in place.details for place in found.places)
    hours = f" ({with_hours:,} with opening hours)" if with_hours else ""
    return (
        f"{name} ({found.format}): {counted(len(found.places), 'place')}{hours}, "
        f"{len(found.skipped):,} skipped, {counted(len(found.warnings), 'warning')}."
    )


def _grouped(kind: str, remarks: Sequence["Remark"], limit: int | None) -> list[str]:
    """One line for each distinct reason."""
    by_text: dict[str, list[str]] = {}
    for where, text in remarks:
        by_text.setdefault(text, []).append(where)
    lines = []
    for text, wheres in by_text.items():
        if len(wheres) == 1:
            lines.append(": ".join(filter(None, (kind, wheres[0], text))))
        else:
            more = f" and {len(wheres) - _PLACES_NAMED:,} more" if len(wheres) > _PLACES_NAMED else ""
            lines.append(f"{kind} ({len(wheres):,}): {text}. See {', '.join(wheres[:_PLACES_NAMED])}{more}")
    if limit is not None and len(lines) > limit:
        lines[limit:] = [f"{kind}: {len(lines) - limit:,} more; `retour import` lists them all"]
    return lines
