"""Reads numbers, durations, clock times and yes or no, as people type them. Each raises ValueError."""

import datetime
import json
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from .normalize import fold, tidy

_YES = {"yes", "y", "true", "1", "x", "oui", "vrai", "ja", "wahr", "si", "sim", "да", "outdoor", "outdoors"}
_NO = {"no", "n", "false", "0", "non", "faux", "nein", "falsch", "nee", "nao", "нет", "indoor", "indoors"}
_FREE = {"free", "gratuit", "gratis", "gratuito", "kostenlos", "frei", "бесплатно", "無料", "免费", "무료"}
_PLAIN = str.maketrans("−–—", "---", "\u200e\u200f")
_NOTHING = {"", "-", "?", "n/a", "na", "#n/a", "nan", "null", "none"}
# A number with a currency or a unit beside it.
_AMOUNT = re.compile(r"(?:[A-Z]{0,3}[$€£¥₹₩]? ?)(-?[\d.,' ]*\d)(?:[.,]-)? ?(?:[$€£¥₹₩円元]|[^\W\d]{1,7}\.?)?")
_PYTHON_PAIR = re.compile(r"""'([\w ]+)': (?:'([^']*)'|"([^"]*)")""")
_HOURS = r"(?:h|hrs?|hours?|heures?|std|stunden?|horas?|or[ae]|時間|小时)\.?"
_MINUTES = r"(?:m|mn|mins?|minut[a-z]*|分|分钟)\.?"


class AmbiguousNumber(Exception):
    """Such as 1,250, in a file that does not show which mark is its decimal one."""


def plain(value: Any) -> str:
    """Returns tidy text with ordinary digits and minus signs."""
    return unicodedata.normalize("NFKC", tidy(value)).translate(_PLAIN)


def is_record(value: Any) -> bool:
    return isinstance(value, dict) or (isinstance(value, str) and bool(re.match(r"""\s*\{\s*["']""", value)))


def place_name(value: Any) -> str:
    """Extracts a name from a cell, which may hold Google's `location` object or its text form."""
    if not is_record(value):
        return tidy(value)
    if isinstance(value, str):
        try:
            value = json.loads(value, strict=False)
        except (ValueError, RecursionError):
            value = {
                key: single or double for key, single, double in _PYTHON_PAIR.findall(value[:2000])
            } or value
    if not isinstance(value, dict):
        return tidy(value)
    inner = {fold(key): tidy(text) for key, text in value.items() if isinstance(text, str)}
    keys = ("name", "business name", "title", "text", "default", "en", "address")
    return next((inner[key] for key in keys if inner.get(key)), next(iter(inner.values()), ""))


def is_nothing(value: Any) -> bool:
    return value == [] or plain(value).lower() in _NOTHING


def decimal_mark(values: Iterable[Any]) -> str | None:
    """Returns the decimal mark of these cells, if they show it and agree."""
    texts = (plain(value) for value in values if isinstance(value, str))
    marks = {found[1] for text in texts if (found := re.search(r"\d([.,])(\d\d?|\d{4,})(?![\d.,])", text))}
    return marks.pop() if len(marks) == 1 else None


def number(value: Any, decimal: str | None) -> float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    text = plain(value)
    if re.fullmatch(r"-?\d+([.,]\d+)?[eE][+-]?\d+", text):
        return float(text.replace(",", "."))
    found = _AMOUNT.fullmatch(text)
    if found is None or re.search(r"\d ?[kKM]$", text):
        raise ValueError("it is not a number")
    digits = re.sub(r"[' ](?=\d{3}(?!\d))", "", found[1])
    if re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", digits):
        if decimal is None:
            raise AmbiguousNumber
        digits = digits.replace("," if decimal == "." else ".", "")
    elif grouped := re.fullmatch(r"-?\d{1,3}([.,])\d{2,3}(\1\d{2,3})*(\1\d{3}|(?!\1)[.,]\d+)", digits):
        digits = digits.replace(grouped[1], "")
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        raise ValueError("it is not a number") from None


def price(value: Any, decimal: str | None) -> float:
    return 0 if fold(tidy(value)) in _FREE else number(value, decimal)


def minutes(value: Any, decimal: str | None, bare_unit: float = 1) -> float:
    """Parses a duration to minutes. A number without a unit counts `bare_unit` minutes."""
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / 60
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value * bare_unit
    text = plain(value).lower().removeprefix("pt")
    if clock := re.fullmatch(rf"(\d+):(\d\d)(?::(\d\d))? ?(?:{_HOURS})?", text):
        return int(clock[1]) * 60 + int(clock[2]) + int(clock[3] or 0) / 60
    if both := re.fullmatch(rf"(\d+) ?{_HOURS} ?(\d+) ?(?:{_MINUTES})?", text):
        return int(both[1]) * 60 + int(both[2])
    found = re.fullmatch(rf"([\d.,]+(?:e[+-]?\d+)?)(?: ?- ?([\d.,]+))? ?(?:({_HOURS})|({_MINUTES}))?", text)
    if found is None:
        raise ValueError("it is not a duration, such as 90, 1h30 or 1:30")
    middle = (number(found[1], decimal) + number(found[2] or found[1], decimal)) / 2
    return middle * (60 if found[3] else 1 if found[4] else bare_unit)


def clock_time(value: Any) -> str:
    """Parses a time such as 9:30, 9h30, 930 or 9:30 pm to `HH:MM`."""
    found = re.fullmatch(r"(\d\d?)(?:[:.h]?(\d\d)(?::00)?|h)? ?(?:([ap])\.?m\.?)?", plain(value).lower())
    # A spreadsheet's 9.5 or 9.30 could be half past or not.
    if found is None or (isinstance(value, float) and not value.is_integer()):
        raise ValueError("it is not a time of day")
    hour = int(found[1]) % 12 + 12 * (found[3] == "p") if found[3] else int(found[1])
    return f"{hour:02}:{found[2] or '00'}"


def yes_or_no(value: Any) -> bool:
    word = fold(tidy(value))
    if word not in _YES | _NO:
        raise ValueError("it is neither yes nor no")
    return word in _YES


def items(value: Any) -> list[str]:
    parts = value if isinstance(value, list) else re.split(r"[,;|]", tidy(value).strip("[]"))
    return list(dict.fromkeys(text for part in parts if (text := tidy(part).strip("'\""))))
