"""Reads users' files as text, and escapes text for the terminal."""

import logging
import re
import sys
from collections.abc import Callable
from os import PathLike

from ..models.errors import InputError
from ..models.language.decoding import decode

log = logging.getLogger(__name__)

# C1 codes, line separators, and the marks that reorder what follows them. JSON leaves these as they are.
UNSEEN_CONTROLS = "\x7f-\x9f\u2028-\u202e\u2066-\u2069"
_CONTROL = re.compile(f"[\0-\x1f{UNSEEN_CONTROLS}\ud800-\udfff]")
_CONTROL_IN_UTF8 = re.compile(rb"\x7f|\xc2[\x80-\x9f]|\xe2\x80[\xa8-\xae]|\xe2\x81[\xa6-\xa9]")


def read_text(
    path: str | PathLike[str], encoding: str | None = None, warn: Callable[[str], None] = log.warning
) -> str:
    """Returns the text of a file, or of standard input for `-`. See `decode`."""
    data = read_bytes(path)
    try:
        return decode(data, encoding, lambda message: warn(f"{display_name(path)}: {message}"))
    except InputError as mistake:
        raise InputError(f"{display_name(path)}: {mistake}") from None


def read_bytes(path: str | PathLike[str]) -> bytes:
    """Returns the content of a file, or of standard input for `-`."""
    if str(path) == "-":
        return sys.stdin.buffer.read()
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError as failure:
        raise InputError(f"cannot read {path}: {failure.strerror}") from None


def display_name(path: str | PathLike[str]) -> str:
    return "standard input" if str(path) == "-" else str(path)


def printable(text: str) -> str:
    """Escapes control characters, so that the text is one line that is safe for a terminal."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def printable_json(data: bytes) -> bytes:
    """Escapes every control character in JSON, without changing its values."""
    return _CONTROL_IN_UTF8.sub(lambda found: b"\\u%04x" % ord(found[0].decode()), data)
