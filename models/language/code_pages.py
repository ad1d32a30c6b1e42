"""Guesses the legacy code page of a file that is not Unicode, or says why it cannot."""

import codecs
import re
from collections.abc import Callable

from ..errors import InputError

_OTHERS = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp874", "mac_roman", "cp850"]
_OTHERS += ["cp932", "gb18030", "big5", "cp949"]
_EVERYDAY_SIGNS = "€£¥°«»‘’“”„–—…•·´©®™¡¿ºª×§\xa0\xad"
# Letters and signs where no Western European language puts them.
_MISPLACED = re.compile(
    r"[À-ÖØ-öø-ÿ]{4}|[ˆƒ]|[a-z][À-ÖØ-ÞŠŽŒŸ]|[A-Za-z][£¥¡¿©§„…ºªìù][a-z]|[£¥][a-z]"
    r"|^[^A-Za-z]*(?:[À-ÿ]{3}|[À-ÿ][^A-Za-zÀ-ÿ\xa0’][À-ÿ])[^A-Za-z]*$"
)
_STRAY = re.compile(r"[\udc80-\udcff]")
# Below this many telling bytes, statistics mistake one script for another.
_ENOUGH_TO_DETECT = 200


def guess_text(data: bytes, first_bad: int, warn: Callable[[str], None]) -> str:
    """Decodes `data`, whose byte at `first_bad` is not UTF-8, and tells `warn` what it assumed."""
    line = data.count(b"\n", 0, first_bad) + 1
    if data.startswith(codecs.BOM_UTF8) or _is_partly_utf8(data):
        return _repair_strays(data, line, warn)
    encoding = "cp1252" if _reads_as_western(data) else _detect(data)
    if encoding is None:
        readings = [(name, _reading(data, name)) for name in ["cp1252", *_OTHERS]]
        choices = {_sample(text): name for name, text in reversed(readings) if text}
        listed = ", ".join(f"{name} gives {sample!r}" for sample, name in reversed(choices.items()))
        raise InputError(
            f"line {line} is not UTF-8 and its code page is unclear; choose one with --encoding: {listed}"
        )
    text = data.decode(encoding)
    warn(
        f"not UTF-8, so read as {encoding}, which gives {_sample(text)!r} on line {line}; "
        "if that is wrong, set --encoding"
    )
    return text


def _repair_strays(data: bytes, line: int, warn: Callable[[str], None]) -> str:
    """Decodes UTF-8 into which a Windows program has put a few cp1252 letters."""
    text = data.decode(errors="surrogateescape")
    words = {word for word in re.findall(r"[\w\udc80-\udcff]+", text) if _STRAY.search(word)}
    if any(_is_odd(_as_western(word)) for word in words):
        raise InputError(
            f"line {line} is not UTF-8, though other lines are; mend it, or give an encoding with --encoding"
        )
    warn(f"line {line} has bytes that are not UTF-8; read as cp1252, which gives {_as_western(min(words))!r}")
    return _as_western(text)


def _as_western(text: str) -> str:
    return _STRAY.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def _reading(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _sample(text: str) -> str:
    found = re.search(r"[A-Za-z]{0,8}[^\0-\x7f][A-Za-z\x80-\U0010ffff]{0,8}", text)
    return found[0] if found else ""


def _is_partly_utf8(data: bytes) -> bool:
    """A short line of a legacy code page can be valid UTF-8 by chance, but few are."""
    valid = [_reading(line, "utf-8") is not None for line in data.splitlines() if not line.isascii()]
    text = data.decode(errors="replace")
    return 4 * sum(valid) >= len(valid) or len(re.findall(r"[^\0-\x7f]", text)) > 4 * text.count("\ufffd")


def _reads_as_western(data: bytes) -> bool:
    """Windows-1252 is by far the commonest, and detectors mistake it on short texts."""
    text = _reading(data, "cp1252")
    if text is None:
        return False
    words = [word for word in re.findall(r"[A-Za-z\x80-\U0010ffff]+", text) if not word.isascii()]
    return sum(map(_is_odd, words)) <= len(words) // 20


def _is_odd(word: str) -> bool:
    return any(not c.isalpha() and c not in _EVERYDAY_SIGNS for c in word) or bool(_MISPLACED.search(word))


def _detect(data: bytes) -> str | None:
    # ASCII says nothing about a code page, and would drown the rest.
    telling = b" ".join(part for part in re.split(rb'[,;\t\r\n"<>]', data[:500_000]) if not part.isascii())
    if sum(byte > 127 for byte in telling) < _ENOUGH_TO_DETECT:
        return None
    from charset_normalizer import from_bytes

    best = from_bytes(telling, cp_isolation=_OTHERS).best()
    if best is None or best.chaos > 0.1 or best.coherence < 0.2 or _reading(data, best.encoding) is None:
        return None
    return best.encoding
