"""Reads a list of places: it detects the format from the content, and calls that format's reader."""

import re
from collections.abc import Callable
from itertools import chain
from os import PathLike

from ...models.errors import InputError
from ...models.language.decoding import decode, decode_blocks
from ..text import display_name, read_bytes
from .archive import MOST_BYTES, is_workbook, lists_inside, open_archive
from .building import build_places
from .columns import named_columns
from .csv_file import read_csv
from .gpx import read_gpx
from .json_file import read_json
from .kml import read_kml
from .options import ReadOptions
from .place_list import PlaceList, Remark
from .source import RawList
from .xlsx_file import read_xlsx
from .xml_file import declared_encoding, parse_xml

_CODE_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
_JSON_START = re.compile(r"(?:\s|\x1e|//[^\n]*\n)*+(?:\{|\[\s*[{\]\[])")


def read_places(path: str | PathLike[str], options: ReadOptions | None = None) -> PlaceList:
    """Reads CSV, XLSX, GeoJSON, Overpass JSON, KML, KMZ, GPX or Google Takeout. `-` is standard input."""
    return parse_places(read_bytes(path), options, display_name(path))


def parse_places(data: bytes, options: ReadOptions | None = None, name: str = "the list") -> PlaceList:
    """As `read_places`, from a file's content. An InputError starts with `name`."""
    options = options or ReadOptions()
    named = named_columns(options.columns)
    guesses: list[str] = []
    try:
        found = build_places(_read(data, options, named, guesses.append), options, named)
    except InputError as mistake:
        raise InputError(f"{name}: {mistake}") from None
    found.warnings[:0] = [Remark("", guess) for guess in guesses]
    return found


def _read(data: bytes, options: ReadOptions, named: dict[str, str], warn: Callable[[str], None]) -> RawList:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or password-protected Excel file; save it as plain XLSX or CSV")
    if not data.startswith((b"PK\3\4", b"PK\5\6")):
        return _read_text(data, options, named, warn)
    archive = open_archive(data)
    if is_workbook(archive):
        return read_xlsx(data, options.sheet, named)
    names, contents = zip(*lists_inside(archive), strict=True)
    if len(contents) == 1:
        source = _read_text(contents[0], options, named, warn)
    else:
        texts = (decode(each, options.encoding or declared_encoding(each), warn) for each in contents)
        source = read_kml(*map(parse_xml, texts))
    source.notes.append(f"Read {', '.join(names[:10])}{', …' * (len(names) > 10)} from the archive.")
    return source


def _read_text(
    data: bytes, options: ReadOptions, named: dict[str, str], warn: Callable[[str], None]
) -> RawList:
    if len(data) > MOST_BYTES:
        raise InputError(f"it is larger than the limit of {MOST_BYTES >> 20} MB")
    encoding = options.encoding or declared_encoding(data)
    blocks = (_CODE_FENCE.sub("", block) for block in decode_blocks(data, encoding, warn))
    head = next(blocks)
    blocks = chain([head], blocks)
    if _JSON_START.match(head):
        return read_json("".join(blocks), options.keep_unnamed)
    if re.match(r"\s*<(?:[?!]|(?:\w+:)?(?:kml|gpx|osm|html|Document|Folder)\b)", head):
        return _read_xml("".join(blocks))
    return read_csv(blocks, options.delimiter, named)


def _read_xml(text: str) -> RawList:
    if re.match(r"\s*<(!doctype )?html", text, re.IGNORECASE):
        raise InputError("this is a web page, not a list of places; download the file itself")
    root = parse_xml(text)
    if root.tag == "gpx":
        return read_gpx(root)
    if root.tag in ("kml", "document", "folder"):
        return read_kml(root)
    hint = "start the Overpass query with [out:json];" if root.tag == "osm" else "only KML and GPX are read"
    raise InputError(f"this is XML of the kind <{root.tag}>; {hint}")
