"""Recognises by name a feed's entry that is another line of a ride, such as its single-rider queue."""

import re
from typing import NamedTuple

_LINES = {
    "single_rider": r"single[ -]?riders?|シングルライダー",
    "virtual_line": r"virtual ?(?:line|queue)|boarding group",
    "express": r"fast ?(?:pass|lane|track)\+?|lightning lane|express (?:pass|lane|line|queue)|premier access"
    r"|quick queue|flash pass|priority (?:pass|access|line|queue)|skip the line",
}
# These end real names too, as in Pony Express, so they count only where a mark sets them off.
_SET_OFF = {"single_rider": "single|solo", "express": "(?:universal )?express|priority|premium|vip"}
_TAIL = r"(?: (?:line|queue|entrance|entry|only))?[\s)\]®™]*"
_MARKS = " -–—:|/,([®™)]"
_LONGEST_NAME = 300
_PATTERNS = [
    *((line, rf"(?P<ride>.*?)\b(?:{words}){_TAIL}") for line, words in _LINES.items()),
    *((line, rf"[(\[]?(?:{words}){_TAIL}(?P<ride>[\s:].+)") for line, words in _LINES.items()),
    *((line, rf"(?P<ride>.+?)(?:\s[-–—]|[:|/(\[])\s*(?:{words}){_TAIL}") for line, words in _SET_OFF.items()),
    *((line, rf"(?:{words})(?::|\s[-–—])(?P<ride>.+)") for line, words in _SET_OFF.items()),
    *((line, rf"(?P<ride>.*?)\b(?:{words})\b.*") for line, words in _LINES.items()),
]


class SideQueue(NamedTuple):
    ride: str
    line: str


def side_queue(name: str) -> SideQueue | None:
    for line, pattern in _PATTERNS:
        if found := re.fullmatch(pattern, name[:_LONGEST_NAME], re.IGNORECASE):
            return SideQueue(found["ride"].strip(_MARKS), line)
    return None
