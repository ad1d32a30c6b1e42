"""Guesses the legacy code page of a file that is not Unicode."""

import re
import unicodedata
from collections.abc import Callable

from .errors import InputError

_OTHERS = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp874", "mac_roman", "cp850"]
_OTHERS += ["cp932", "gb18030", "big5", "cp949"]
_EVERYDAY_SIGNS = "€£¥°«»‘’“”„–—…•·´©®™¡¿ºª×§\xa0\xad"


def guess_text(data: bytes, first_bad: int, warn: Callable[[str], None]) -> str:
    """Decodes `data`, whose byte at `first_bad` is not UTF-8, and tells `warn` what it assumed."""
    line = data.count(b"\n", 0, first_bad) + 1
    lenient = data.decode(errors="replace")
    if len(re.findall(r"[^\0-\x7f\ufffd]", lenient)) > 2 * lenient.count("\ufffd"):
        raise InputError(
            f"line {line} is not UTF-8, though the rest is; mend it, or give an encoding with --encoding"
        )
    encoding = "cp1252" if _reads_as_western(data) else _detect(data)
    if encoding is None:
        raise InputError(
            f"line {line} is not UTF-8 and the code page is unclear; "
            "give it with --encoding (such as cp1252, cp1250, mac_roman or shift_jis)"
        )
    text = data.decode(encoding)
    sample = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)
    warn(
        f"not UTF-8, so read as {encoding}, which gives {sample and sample[0]!r} on line {line}; "
        "if that is wrong, set --encoding"
    )
    return text


def _reads_as_western(data: bytes) -> bool:
    """Windows-1252 is by far the commonest, and detectors mistake it on short texts."""
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        return False
    words = re.findall(r"[A-Za-z]*[^\0-\x7f][A-Za-z\x80-\U0010ffff]*", text)
    return sum(map(_is_odd, words)) <= len(words) // 20


def _is_odd(word: str) -> bool:
    """Whether no Western European language would write this."""
    if any(not c.isalpha() and c not in _EVERYDAY_SIGNS for c in word):
        return True
    if re.search(r"[À-ÖØ-öø-ÿ]{4}|[ˆƒ]|[a-z][À-ÖØ-ÞŠŽŒŸ]|[A-Za-z][£¥¡¿©§„…][a-z]", word):
        return True
    letters = [c for c in word if unicodedata.category(c) in ("Ll", "Lu")]
    return len(letters) > 2 and not any(c.isascii() for c in letters)


def _detect(data: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # ASCII says nothing about a code page, and would drown the rest.
    telling = b" ".join(re.findall(rb"[^,;\t\r\n\"<>]*[\x80-\xff][^,;\t\r\n\"<>]*", data[:200_000]))
    best = from_bytes(telling, cp_isolation=_OTHERS).best()
    if best is None or best.chaos > 0.1:
        return None
    try:
        data.decode(best.encoding)
    except UnicodeDecodeError:
        return None
    return best.encoding
