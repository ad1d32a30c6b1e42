"""Parses opening hours: it tries the standard syntax, then each language, and else marks them unknown."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ..opening_hours_py import is_standard
from ..rules import SPACED_LIST, Rule, read_rules, write_rules
from .clocks import ClockTime, is_twelve_hour, write_spans
from .pairing import pair
from .phrases import read_phrases
from .tokenizer import language, language_codes, phrases, simplified, tokens, vocabulary
from .warnings import hours_warnings

LONGEST_HOURS = 1000  # as for any text of an event
_LONGEST_REMARK = 200
_MOST_CLAUSES = 40
_NO = {"no", "never", "false", "nein", "non", "nee", "nao", "nej", "nie", "нет"}
_TELEPHONE = re.compile(r"(\+|\(?00?[1-9]\d*[) ]|\d-\d{3}-\d{3}-)[\d ()/-]{4,}")
_CLAUSE_END = re.compile(r'([;\n|()"（）。]|,(?=\s)|(?<=\w{4})\.(?=\s))')


class ParsedHours(NamedTuple):
    """Opening hours in the standard syntax, with warnings about how the text was understood."""

    hours: str
    """Always in the standard syntax."""
    warnings: tuple[str, ...] = ()
    """Each follows the quoted text, as in `"…" cannot be read`."""
    is_read: bool = True


def read_hours(text: str, country: Callable[[], str | None] = lambda: None) -> ParsedHours:
    """Parses any text. `country` is called only where languages disagree, as on `Ma-Do`."""
    text = text.strip()
    parses = _parses(text) if len(text) <= LONGEST_HOURS else {}
    if len(set(parses.values())) > 1:
        here = (country() or "--")[:2].upper()
        parses = {
            code: each for code, each in parses.items() if here in vocabulary()[code].get("countries", "")
        }
    if len(found := set(parses.values())) == 1:
        return found.pop()
    hours = f"unknown {_remark(text)}".strip()
    if never_open := tuple(hours_warnings(hours)):  # as by appointment
        return ParsedHours(_remark(text), never_open)
    return ParsedHours(
        hours, ("cannot be read, so the hours are unknown, and itineraries say so",), is_read=False
    )


@lru_cache(maxsize=4096)
def _parses(text: str) -> dict[str, ParsedHours]:
    """Parses the text in each language that fits. Where any language will do, the key is `en`."""
    simple = simplified(text)
    are_years = re.fullmatch(r"\d{4} ?- ?\d{4}", text)  # to the syntax, and times to a person
    if is_standard(text) and not are_years:
        return {"en": _standard(text)}
    if _TELEPHONE.fullmatch(simple):
        return {}
    if _is_shut(simple):
        return {"en": ParsedHours("off", tuple(hours_warnings("off")))}
    if found := _free_text(simple):
        return {code: ParsedHours(hours, tuple(hours_warnings(hours))) for code, hours in found.items()}
    if not are_years and is_standard(repaired := _repaired(text)) and len(repaired) <= LONGEST_HOURS:
        return {"en": _standard(repaired)}
    return _in_part(text)


def _standard(text: str) -> ParsedHours:
    rules, reasons = read_rules(text)
    settled = _with_afternoons(rules)
    reasons = [reason for reason in reasons if reason != SPACED_LIST]  # too common to speak of
    if not reasons and settled == rules:
        return ParsedHours(text, tuple(hours_warnings(text)))
    hours = write_rules(settled)
    hours = hours if len(hours) <= LONGEST_HOURS and is_standard(hours) else text
    return ParsedHours(hours, (*(f"is mended, as {reason}" for reason in reasons), *hours_warnings(hours)))


def _with_afternoons(rules: tuple[Rule, ...]) -> tuple[Rule, ...]:
    """Reads `9:00-5:00` as ending at 17:00. It is valid syntax for twenty hours, which nobody means."""
    found = [[re.fullmatch(r"(\d+):(\d+)-(\d+):(\d+)", span) for span in rule.spans] for rule in rules]
    if not all(map(all, found)):
        return rules
    spans = [[(ClockTime(s[1], int(s[2])), ClockTime(s[3], int(s[4]))) for s in each if s] for each in found]
    if not is_twelve_hour([clock for each in spans for span in each for clock in span]):
        return rules
    return tuple(
        rule
        if write_spans(each, True) == write_spans(each, False)
        else rule._replace(spans=write_spans(each, True))
        for rule, each in zip(rules, spans, strict=True)
    )


def _is_shut(simple: str) -> bool:
    """Whether some part says that the place is closed for good or for a while, and names no times."""
    return simple in _NO or any(
        phrases("closed").search(clause) and phrases("lasting").search(clause) and not _names_times(clause)
        for clause in re.split(r'[;\n|()"]|,\s', simple)
    )


def _names_times(clause: str) -> bool:
    weekdays = language("en").words
    has_weekday = any(
        len(word) > 2 and word in weekdays and weekdays[word].kind == "D" for word in clause.split()
    )
    return has_weekday or bool(re.search(r"\d[:h]\d|\d ?[ap]m\b", clause))


def _free_text(simple: str) -> dict[str, str]:
    """Tries English first, then each other language alone, then each mixed with English."""
    english, *others = language_codes()
    for group in ([(english,)], [(code,) for code in others], [(english, code) for code in others]):
        found = {codes[-1]: hours for codes in group if (hours := _in_language(simple, codes))}
        if found:
            return {code: hours for code, hours in found.items() if ":" in hours} or found
    return {}


def _in_language(simple: str, codes: Sequence[str]) -> str | None:
    try:
        rules = pair(read_phrases(tokens(simple, language(*codes)) or ()))
    except ValueError:
        return None
    hours = write_rules(rules)
    if not hours or not is_standard(hours):
        return None
    hours = "24/7" if hours in ("00:00-24:00", "Mo-Su 00:00-24:00") else write_rules(read_rules(hours).rules)
    return hours if len(hours) <= LONGEST_HOURS else None


def _repaired(text: str) -> str:
    """Nearly standard syntax, with its spaces and separators put right."""
    parts = re.split(r'("[^"]*")', re.sub("[−–—]", "-", text))
    for index in range(0, len(parts), 2):
        part = re.sub(r"\s+", " ", re.sub(r";?\s*\n\s*", "; ", parts[index]))
        part = re.sub(r"\b(Mo|Tu|We|Th|Fr|Sa|Su)(?:n|e|d|u|i|t)\b", r"\1", part)
        part = re.sub(r"(?<=:\d\d|off|\d\d\+) ?, ?(?=[A-Z])", ", ", part)
        part = re.sub(r" ?\|\| ?", " || ", re.sub(r"(?<=[A-Z][a-z])(?=\d\d?:)", " ", part))
        parts[index] = re.sub(r"(?<=\w )24/7", "00:00-24:00", re.sub(r"([+-]) (\d+ day)", r"\1\2", part))
    return "".join(parts).strip("; ")


def _in_part(text: str) -> dict[str, ParsedHours]:
    """Parses the clauses that can be read, and marks their times as unsure."""
    parts = _CLAUSE_END.split(text)
    if len(parts) > 2 * _MOST_CLAUSES:
        return {}
    unread = [index for index in range(0, len(parts), 2) if not _is_readable(simplified(parts[index]))]
    rest = ", ".join(parts[index].strip() for index in unread)
    kept = "".join(";" if index in unread else part for index, part in enumerate(parts))
    return dict(_as_unsure(_free_text(simplified(kept)), rest)) if unread else {}


def _as_unsure(found: dict[str, str], rest: str) -> Iterator[tuple[str, ParsedHours]]:
    warning = f'is read without "{rest[:_LONGEST_REMARK]}", so itineraries say that the hours are unknown'
    for code, hours in found.items():
        rules = read_rules(hours).rules
        hours = write_rules([rule._replace(state=rule.state or "unknown") for rule in rules])
        if any(rule.days or rule.spans for rule in rules) and len(hours) <= LONGEST_HOURS:
            yield code, ParsedHours(hours, (warning,))


def _is_readable(clause: str) -> bool:
    for code in language_codes():
        with suppress(ValueError):
            if (found := tokens(clause, language("en", code))) is not None:
                read_phrases(found)
                return True
    return False


def _remark(text: str) -> str:
    words = " ".join(
        "".join(c if c.isprintable() else " " for c in text[:_LONGEST_REMARK]).replace('"', "'").split()
    )
    return f'"{words}"' if words else ""
