"""Turns bytes into text, whatever encoding they were saved in."""

import codecs
import logging
import re
from collections.abc import Callable, Iterator

from ..errors import InputError

log = logging.getLogger(__name__)

_BLOCK = 2**20
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def decode(data: bytes, encoding: str | None = None, warn: Callable[[str], None] = log.warning) -> str:
    """Decodes bytes to text with `\\n` line ends and no byte-order mark.

    Unicode encodings are recognised. A legacy code page can only be guessed: `warn` is told of the
    guess (by default it is logged, which reaches standard error), and a doubtful one is an InputError.
    """
    if _marked(data) or not encoding:  # a byte-order mark overrides the user's choice
        encoding = wide_encoding(data)
    if encoding:
        text = _decode_as(data, encoding)
    elif b"\0" in data and re.search(rb"[\1-\x08\x0e-\x1a]", data.rstrip(b"\x1a")):
        raise InputError("this is not a text file; if it is, give its encoding with --encoding")
    else:
        data = data.replace(b"\0", b"")  # the padding of fixed-width exports
        try:
            text = data.decode()
        except UnicodeDecodeError as failure:
            from .code_pages import guess_text

            text = guess_text(data, failure.start, warn)
    if "\r" in text:
        text = re.sub(r"\r\r\n|\r\n?", "\n", text)
    # Files that were joined keep a mark each; old editors end a file with Ctrl-Z.
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n").rstrip("\0\x1a")


def decode_blocks(data: bytes, encoding: str | None, warn: Callable[[str], None]) -> Iterator[str]:
    """As `decode`, in blocks of whole lines, so that a large file is never held twice."""
    if len(data) <= _BLOCK:
        yield decode(data, encoding, warn)
        return
    if _marked(data) or not encoding:
        encoding = wide_encoding(data)
    try:
        line_end = "\n\n".encode(encoding or "utf-8")[len("\n".encode(encoding or "utf-8")) :]
    except LookupError:
        line_end = b"\n"
    if encoding and len(line_end) > 1 and not encoding.lower().endswith(("le", "be")):
        encoding += "-le"
    line_end = line_end if line_end in data[:_BLOCK] else line_end.replace(b"\n", b"\r")
    at = 0
    while at < len(data):
        end = data.find(line_end, at + _BLOCK)
        while end > 0 and end % len(line_end):
            end = data.find(line_end, end + 1)
        end = len(data) if end < 0 else end + len(line_end)
        block, guesses = data[at:end], []
        try:
            text = decode(block, encoding, guesses.append)
        except InputError as mistake:
            raise InputError(_moved_down(str(mistake), data.count(line_end, 0, at))) from None
        if guesses and not encoding:
            warn(_moved_down(guesses[0], data.count(line_end, 0, at)))
            guessed = re.search(r"so read as (\w+)", guesses[0])
            encoding = guessed[1] if guessed else None  # one guess holds for the rest
        yield text
        at = end


def _moved_down(message: str, lines: int) -> str:
    return re.sub(r"(?<=line )\d+", lambda found: str(int(found[0]) + lines), message, count=1)


def _marked(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def wide_encoding(data: bytes) -> str | None:
    """Detects UTF-16 or UTF-32, by its mark or by where the zero bytes of ASCII characters fall."""
    if (marked := _marked(data)) is not None:
        return None if marked == "utf-8" else marked
    head = data[:4096]
    if b"\0" not in head.rstrip(b"\0"):
        return None
    zeros = [head[i::4].count(0) / max(len(head[i::4]), 1) for i in range(4)]
    if zeros[3] == 1 and zeros[2] > 0.8 and zeros[0] < 0.2:
        return "utf-32-le"
    if zeros[0] == 1 and zeros[1] > 0.8 and zeros[3] < 0.2:
        return "utf-32-be"
    even, odd = (zeros[0] + zeros[2]) / 2, (zeros[1] + zeros[3]) / 2
    if max(even, odd) > 0.2 and min(even, odd) < 0.2 * max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"--encoding {encoding!r} is unknown; try utf-8, cp1252 or shift_jis") from None
    except UnicodeError as failure:
        line = data.count(b"\n", 0, getattr(failure, "start", 0)) + 1
        raise InputError(f"line {line} is not valid {encoding}; give the right one with --encoding") from None
