"""Groups tokens into phrases: days and seasons, such as `Mon-Fri`, and the spans or closures that apply."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from .clocks import CLOCK, ClockTime, Span, read_clock
from .tokenizer import Token

DAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
ALL_DAY = ClockTime("00", 0, "24"), ClockTime("24", 0, "24")
# `Apr-Oct 9-17` has no 9 October in it, and `9-17 Apr-Oct` no 17 April.
_PHRASE = re.compile(
    r"(?P<season>ON-ON(?![HKa])|NO-NO|ON-N(?=[CT]|[,;&]|\Z)|N-NO(?=[CT,;&]|\Z)|O-O|ON(?![-HKa])|NO|O(?!-D(?!-D)))"
    rf"|(?P<span>(?P<opens>{CLOCK})-(?P<closes>{CLOCK}))"
    r"|(?P<days>D-D|[DEY])|(?P<always>W|N[HK])|(?P<closed>C+)|(?P<but>X)|(?P<gap>[-,;&])"
)
# How firmly each mark parts two phrases.
_GAPS = {"-": 0, "&": 1, ",": 2, ";": 3}


class Phrase(NamedTuple):
    kind: Literal["season", "days", "span", "closed", "but"]
    gap: int
    """How firmly it is parted from the phrase before it."""
    text: str = ""
    """A season or days, in the standard syntax."""
    span: Span | None = None

    @property
    def says_when(self) -> bool:
        return self.kind in ("season", "days")


def read_phrases(found: Sequence[Token]) -> list[Phrase]:
    """Groups the tokens. Raises ValueError if one is left over."""
    kinds = "".join(token.kind for token in found)
    phrases, gap, at = [], 0, 0
    while at < len(kinds):
        if (match := _PHRASE.match(kinds, at)) is None:
            raise ValueError("a time has no span")
        parts, at = found[at : match.end()], match.end()
        if match["gap"]:
            gap = max(gap, _GAPS[match["gap"]])
            continue
        if match["span"]:
            opens, closes = (read_clock(found[slice(*match.span(end))]) for end in ("opens", "closes"))
            phrases.append(Phrase("span", gap, span=(opens, closes)))
        elif match["always"]:
            if parts[0].kind == "N" and parts[0].value[0] != "24":
                raise ValueError("a time has no span")
            phrases.append(Phrase("span", gap, span=ALL_DAY))
        elif match["season"]:
            phrases.append(Phrase("season", gap, _season(parts)))
        elif match["days"]:
            phrases.append(Phrase("days", gap, _days(parts)))
        else:
            phrases.append(Phrase("closed" if match["closed"] else "but", gap))
        gap = 0
    return phrases


def weekdays_of(days: str) -> set[int]:
    """Returns the weekday numbers in a list such as `Fr-Mo,We,PH`. An empty list means every day."""
    found = set() if days else set(range(7))
    for part in days.split(","):
        if part[:2] in DAYS:
            first, last = DAYS.index(part[:2]), DAYS.index(part[-2:])
            found |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    return found


def _days(parts: Sequence[Token]) -> str:
    if parts[0].kind == "Y":
        return "PH"
    ends = parts[0].value if parts[0].kind == "E" else (parts[0].value, parts[-1].value)
    return "-".join(DAYS[day] for day in dict.fromkeys(ends))


def _season(parts: Sequence[Token]) -> str:
    months = [MONTHS[token.value] for token in parts if token.kind == "O"]
    numbers = [int(token.value[0]) for token in parts if token.kind == "N"]
    if not numbers:
        return "-".join(months)
    return "-".join(f"{month} {number:02}" for month, number in zip(months * 2, numbers, strict=False))
