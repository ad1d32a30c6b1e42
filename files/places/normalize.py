"""Normalises text: `tidy` cleans a cell for display, and `fold` simplifies it for comparison."""

import re
import unicodedata
from typing import Any

_COLOUR_CODES = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_INVISIBLE = re.compile(r"[\0-\x08\x0e-\x1f\x7f-\x9f\u200b\u202a-\u202e\u2066-\u2069\ufeff\ud800-\udfff]")
_UNDECOMPOSED = str.maketrans({"œ": "oe", "æ": "ae", "ø": "o", "ł": "l", "đ": "d", "ı": "i", "þ": "th"})


def tidy(value: Any) -> str:
    """Returns one trimmed line in composed Unicode. A whole number loses the `.0` a spreadsheet gave it."""
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = _INVISIBLE.sub("", _COLOUR_CODES.sub("", str(value)))
    return unicodedata.normalize("NFC", " ".join(text.split()))


def fold(text: str) -> str:
    """Returns lower-case words without accents or punctuation: `Musée d'Orsay®` gives `musee dorsay`."""
    text = unicodedata.normalize("NFKD", re.sub(r"['’‘`´ʼ™®©℠]", "", text)).casefold()
    text = unicodedata.normalize("NFC", re.sub(r"[\u0300-\u036f]", "", text)).translate(_UNDECOMPOSED)
    # Marks stay, because they are the vowels of scripts such as Thai and Devanagari.
    return " ".join("".join(c if unicodedata.category(c)[0] in "LNM" else " " for c in text).split())
