"""Parses times of day and showtimes, and infers am or pm where the writer left it out."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..opening_hours_py import DAY_MINUTES
from .tokenizer import Token, language, language_codes, simplified, tokens

# Over the tokens' kinds. The minutes of `9 h 30` are not the next hour, as in `9h-12h 14h-18h`.
CLOCK = r"(?:(?:[NT]?Z|S)|A?(?:T|N(?:[HK](?:F|NM|N(?![HKaO])))?)[HK]?a?)"
_HALF_DAY = DAY_MINUTES // 2
_EARLIEST_HOUR = 5  # nothing opens or plays at `1:00` to `4:00` in the morning


class ClockTime(NamedTuple):
    """A time of day as it was written."""

    digits: str
    """The hour as written, or a sun event."""
    minute: int = 0
    half: str | None = None
    """`am`, `pm`, or `24` for a time that says it is of the 24-hour clock."""

    @property
    def is_sun(self) -> bool:
        return not self.digits.isdecimal()

    @property
    def has_half(self) -> bool:
        return self.half in ("am", "pm") and int(self.digits) <= 12

    @property
    def minutes(self) -> int:
        """The minutes from midnight, as written."""
        hour = int(self.digits) % 12 + 12 * (self.half == "pm") if self.has_half else int(self.digits)
        return hour * 60 + self.minute

    @property
    def candidates(self) -> list[int]:
        """The minutes from midnight that it can mean beside a time with `am` or `pm`."""
        if self.half or not 1 <= int(self.digits) <= 12:
            return [self.minutes]
        return [self.minutes % _HALF_DAY, self.minutes % _HALF_DAY + _HALF_DAY]

    @property
    def is_ambiguous(self) -> bool:
        """Whether it may be in the afternoon even with no `am` or `pm` near. `05:00` may not."""
        return len(self.candidates) > 1 and not self.digits.startswith("0")


Span = tuple[ClockTime, ClockTime]


def read_clock(parts: Sequence[Token]) -> ClockTime:
    """Builds a time from tokens that match CLOCK. Raises ValueError."""
    by_kind = {token.kind: token.value for token in parts}
    if "S" in by_kind or "Z" in by_kind:
        return ClockTime(by_kind["S"]) if "S" in by_kind else ClockTime("12", 0, by_kind["Z"])
    (digits, minute), *more = (token.value for token in parts if token.kind in "NT")
    minute = 30 if "F" in by_kind else int(more[0][0]) if more else minute
    if minute > 59 or int(digits) > 30:
        raise ValueError("it is not a time of day")
    return ClockTime(
        digits, minute, by_kind.get("a") or by_kind.get("A") or ("24" if "H" in by_kind else None)
    )


def is_twelve_hour(clocks: Sequence[ClockTime]) -> bool:
    """Whether nothing shows that their writer uses the 24-hour clock."""
    return all(clock.is_sun or (1 <= int(clock.digits) <= 12 and clock.half != "24") for clock in clocks)


def write_spans(spans: Sequence[Span], may_guess: bool) -> tuple[str, ...]:
    """Writes one day's spans in the standard syntax. `may_guess` lets `9-5` end in the afternoon."""
    written, earlier = [], 0
    for opens, closes in spans:
        if opens.is_sun or closes.is_sun:
            is_evening = may_guess and not closes.is_sun and closes.is_ambiguous and int(closes.digits) < 12
            closes = closes._replace(half="pm") if is_evening else closes
            ends = (clock.digits if clock.is_sun else _text(clock.minutes) for clock in (opens, closes))
            written.append("-".join(ends))
            continue
        first, earlier = _settle(opens, closes, earlier, may_guess)
        written.append(f"{_text(first % DAY_MINUTES)}-{_text(earlier or DAY_MINUTES)}")
    return tuple(written)


def _settle(opens: ClockTime, closes: ClockTime, earlier: int, may_guess: bool) -> tuple[int, int]:
    first, last = opens.minutes, closes.minutes
    if closes.has_half:
        first = max(
            (time for time in opens.candidates if time < (last or DAY_MINUTES)), default=opens.candidates[-1]
        )
        if last == _HALF_DAY < first:
            last = 0  # `6pm-12pm`
    elif opens.has_half:
        last = min((time for time in closes.candidates if time > first), default=closes.candidates[0])
    elif may_guess:
        if opens.is_ambiguous and first < _HALF_DAY and first < max(earlier, _EARLIEST_HOUR * 60):
            first += _HALF_DAY
        if closes.is_ambiguous and last <= first < last + _HALF_DAY:
            last += _HALF_DAY
    return first, last if last <= DAY_MINUTES or last > first else last % DAY_MINUTES


def read_showtimes(text: str) -> list[str]:
    """Parses times to `HH:MM`. In `2:00, 4:30 PM` both are in the afternoon. Raises ValueError."""
    text = simplified(text)
    for code in language_codes():
        found = tokens(text, language("en", code)) or []
        kinds = "".join(token.kind for token in found)
        matches = list(re.finditer(CLOCK, kinds))
        if matches and "S" not in kinds and not re.sub(CLOCK, "", kinds).strip(",;&"):
            clocks = [read_clock(found[slice(*match.span())]) for match in matches]
            return list(dict.fromkeys(map(_text, _in_order(clocks))))
    raise ValueError("they are not times of day, such as 11:00, 14:30")


def _in_order(clocks: Sequence[ClockTime]) -> list[int]:
    times = [clock.minutes for clock in clocks]
    if not is_twelve_hour(clocks):
        return times
    last_marked = max((index for index, clock in enumerate(clocks) if clock.has_half), default=-1)
    for index in reversed(range(last_marked)):
        earlier = [time for time in clocks[index].candidates if time < times[index + 1]]
        is_night = len(earlier) == 1 and earlier[0] < _EARLIEST_HOUR * 60
        times[index] = clocks[index].candidates[-1] if is_night else max(earlier, default=times[index])
    for index in range(last_marked + 1, len(clocks)):
        earliest = max(times[index - 1] if index else 0, _EARLIEST_HOUR * 60)
        is_falling = times[index] < earliest and (
            index == 0 or int(clocks[index].digits) < 10 or last_marked >= 0
        )
        if clocks[index].is_ambiguous and times[index] < _HALF_DAY and is_falling:
            times[index] += _HALF_DAY
    return times


def _text(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"
