"""Splits an event log into records, however it was saved. The caller validates them."""

import logging
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from os import PathLike
from typing import NamedTuple

import msgspec

from ..models.errors import InputError
from ..models.language.decoding import decode, wide_encoding
from .text import display_name, read_bytes

log = logging.getLogger(__name__)

_EVENT = re.compile(
    rb'"type"\s*:\s*"(region|poi|travel|availability|queue|weather|tour|progress|streets|trip)"', re.I
)
_GEOJSON = re.compile(rb'"(features|geometry)"\s*:')
# What may stand between two objects: blanks, commas, an enclosing array, RFC 7464's separator.
_BETWEEN = re.compile(r"(?:[\s,\x1e]|\[(?=\s*(?:[{\]]|$))|\])*")
_STRING_OR_BRACE = re.compile(r'"(?:[^"\\]|\\.)*"?|[{}]')
_REMARKS = ("#", "//", "```")


class EventRecord(NamedTuple):
    """One record of an event log, not yet parsed."""

    line: int
    """Where it starts, counted from 1."""
    data: bytes
    """Its JSON as written, in UTF-8. A line that is not JSON is passed on too."""


def is_event_log(data: bytes) -> bool:
    """Whether a file's content is events rather than a list of places."""
    head = data[:65536].replace(b"\0", b"")  # which makes the keys of UTF-16 and UTF-32 readable
    event, feature = _EVENT.search(head), _GEOJSON.search(head)
    if event is None:
        return b'"specversion"' in head
    if feature and feature.start() < event.start():
        return False
    return re.search(rb'"(region|time)"\s*:', head) is not None


def read_log(
    path: str | PathLike[str], encoding: str | None = None, warn: Callable[[str], None] = log.warning
) -> Iterator[EventRecord]:
    """Yields the records of a file. `-` is standard input; a pipe's records come as they are written."""

    def warn_by_name(message: str) -> None:
        warn(f"{display_name(path)}: {message}")

    if str(path) == "-" and not encoding and not sys.stdin.seekable():
        return _split(_piped_lines(warn_by_name))
    data = read_bytes(path)
    try:
        return parse_log(data, encoding, warn_by_name)
    except InputError as mistake:
        raise InputError(f"{display_name(path)}: {mistake}") from None


def parse_log(
    data: bytes, encoding: str | None = None, warn: Callable[[str], None] = log.warning
) -> Iterator[EventRecord]:
    """Yields the records of JSON lines, of a JSON array, or of objects spread over several lines."""
    return _split(_text(data, encoding, warn).split("\n"))


def _text(data: bytes, encoding: str | None, warn: Callable[[str], None]) -> str:
    if encoding or wide_encoding(data):
        return decode(data, encoding, warn)
    try:
        if b"\0" not in data:
            return decode(data, None, warn)
    except InputError as mistake:
        warn(str(mistake))
    # A few broken lines must not cost the good ones: they go on unchanged, to be refused.
    return re.sub(r"\r\n?", "\n", data.decode("utf-8-sig", "surrogateescape"))


def _piped_lines(warn: Callable[[str], None]) -> Iterator[str]:
    for number, line in enumerate(sys.stdin.buffer, 1):
        if number == 1 and wide_encoding(line):
            yield from decode(line + sys.stdin.buffer.read()).split("\n")
            return
        text = _text(line, None, lambda said, n=number: warn(said.replace("line 1", f"line {n}", 1)))
        yield from text.removesuffix("\n").split("\n")


def _split(lines: Iterable[str]) -> Iterator[EventRecord]:
    pieces: list[str] = []
    depth = first = margin = 0
    for number, line in enumerate(lines, 1):
        content = line.strip()
        indent = len(line) - len(line.lstrip())
        if depth and content.startswith("{") and indent <= margin:
            # The open object was cut short, and must not swallow the next.
            yield _record(first, pieces)
            depth = 0
        if not content or content.startswith(_REMARKS):
            continue
        if not depth and _is_object(content):
            yield _record(number, [content])
            continue
        at = 0
        while at < len(line):
            if not depth:
                at = between.end() if (between := _BETWEEN.match(line, at)) else at
                if not line.startswith("{", at):
                    if at < len(line):
                        yield _record(number, [line[at:]])
                    break
                pieces, first, margin = [], number, indent
            end, depth = _scan(line, at, depth)
            pieces.append(line[at:end])
            at = end
            if not depth:
                yield _record(first, pieces)
    if depth:
        yield _record(first, pieces)


def _scan(line: str, at: int, depth: int) -> tuple[int, int]:
    """Where the open object ends, or else the line, and how many braces are open there."""
    for token in _STRING_OR_BRACE.finditer(line, at):
        depth += (token[0] == "{") - (token[0] == "}")
        if not depth:
            return token.end(), 0
    return len(line), depth


def _is_object(text: str) -> bool:
    if text.startswith("{"):
        with suppress(ValueError, RecursionError):
            msgspec.json.decode(text, type=msgspec.Raw)
            return True
    return False


def _record(line: int, pieces: list[str]) -> EventRecord:
    return EventRecord(line, "\n".join(pieces).strip().encode(errors="surrogateescape"))
