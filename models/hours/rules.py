"""Splits hours in OpenStreetMap syntax into rules, and corrects those that cannot be meant as written."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from .opening_hours_py import DAY_MINUTES, is_standard

WEEKDAY = r"(?:Mo|Tu|We|Th|Fr|Sa|Su)"
_SUN = r"(?:dawn|sunrise|sunset|dusk)"
_TIME = rf"(?:\d\d?:\d\d(?!:)|\({_SUN}[+-]\d\d?:\d\d\)|{_SUN})"
_SPAN = rf"{_TIME}(?: ?- ?{_TIME}(?:\+| ?/ ?[\d:]+)?|\+)"
# One rule, and the separator after it. A comma and a space between two spans is no separator.
_RULE = re.compile(
    rf'(?P<label>"[^"]+":)?(?P<days>[^";|]*?) ?(?P<spans>{_SPAN}(?:, ?{_SPAN})*+)? ?'
    r'(?P<state>closed|off|open|unknown)? ?(?P<remark>"[^"]+")? ?(?P<next>; ?|, |\|\| |\Z)',
    re.IGNORECASE,
)
SPACED_LIST = "a space after the comma would leave the days before it open day and night"
_WEEKDAYS_ALONE = re.compile(rf"(?:{WEEKDAY}|PH|[,-])+", re.IGNORECASE)


class Rule(NamedTuple):
    separator: str
    """`;` replaces the earlier rules on its days, `,` adds to them, and `||` fills what they leave."""
    days: str
    spans: tuple[str, ...] = ()
    state: str = ""
    """`open`, `off` or `unknown`, if it is written."""
    remark: str = ""

    def __str__(self) -> str:
        return " ".join(filter(None, (self.days, ",".join(self.spans), self.state, self.remark)))


class ParsedRules(NamedTuple):
    rules: tuple[Rule, ...]
    reasons: tuple[str, ...]
    """Why the rules differ from the text, if they do."""


def write_rules(rules: Sequence[Rule]) -> str:
    separators = {";": "; ", ",": ", ", "||": " || "}
    return "".join(
        (separators[rule.separator] if number else "") + str(rule) for number, rule in enumerate(rules)
    )


def fixed_span(span: str) -> tuple[int, int] | None:
    """Returns a span in minutes from midnight, or None if it depends on the sun. `17:00+` ends at 24:00."""
    found = re.fullmatch(r"(\d+):(\d\d)(?:-(\d+):(\d\d))?(?:[+/].*)?", span)
    if found is None:
        return None
    opens = int(found[1]) * 60 + int(found[2])
    closes = int(found[3]) * 60 + int(found[4]) if found[3] else DAY_MINUTES
    return opens, closes if closes > opens else closes + DAY_MINUTES


def are_apart(some: Sequence[str], others: Sequence[str]) -> bool:
    """Whether both have times, and none of them overlap."""
    ours, theirs = ([fixed_span(span) for span in spans] for spans in (some, others))
    return bool(ours and theirs) and all(
        a and b and (a[1] <= b[0] or b[1] <= a[0]) for a in ours for b in theirs
    )


@lru_cache(maxsize=4096)
def read_rules(text: str) -> ParsedRules:
    """Parses text that is valid syntax into rules, with the reason for each correction."""
    rules: list[Rule] = []
    reasons = []
    for rule in _split(text):
        last = rules[-1] if rules else Rule(";", "")
        if rule.separator == "," and _is_bare(last) and (days := _listed(last.days, rule.days)):
            reasons.append(SPACED_LIST)
            rules[-1] = rule._replace(separator=last.separator, days=days)
        elif rule.separator == ";" and _goes_on(last, rule):
            reasons.append("a span after a semicolon would cancel the one before it")
            rules[-1] = last._replace(spans=last.spans + rule.spans, remark=last.remark or rule.remark)
        else:
            rules.append(rule)
    if all(rule.state == "off" and (rule.days not in ("", "24/7") or rule.spans) for rule in rules):
        reasons.append("it only says when the place is closed, so its hours at other times are unknown")
        rules.insert(0, Rule(";", "", state="unknown"))
    return ParsedRules(tuple(rules), tuple(dict.fromkeys(reasons)))


def _split(text: str) -> list[Rule]:
    rules, separator, at = [], ";", 0
    while at < len(text):
        if (found := _RULE.match(text, at)) is None:
            return [Rule(";", "", state="unknown")]
        spans = tuple(found["spans"].replace(" ", "").lower().split(",")) if found["spans"] else ()
        state = (found["state"] or "").lower().replace("closed", "off")
        remark = found["remark"] or (found["label"] or "").removesuffix(":")
        rules.append(Rule(separator, found["days"].strip(" :"), spans, state, remark))
        separator, at = found["next"].strip(), found.end()
    return rules


def _is_bare(rule: Rule) -> bool:
    return bool(rule.days) and not (rule.spans or rule.state or rule.remark)


def _listed(first: str, second: str) -> str | None:
    """Two selectors as one list, where the syntax has one for them."""
    if _WEEKDAYS_ALONE.fullmatch(first) and _WEEKDAYS_ALONE.fullmatch(second):
        return ",".join(sorted(f"{first},{second}".split(","), key=lambda day: day == "PH"))
    return f"{first},{second}" if is_standard(f"{first},{second}") else None


def _goes_on(last: Rule, rule: Rule) -> bool:
    """Whether a rule is only another span of the days before it."""
    is_alike = (
        rule.days in ("", last.days) and last.separator != "||" and {last.state, rule.state} <= {"", "open"}
    )
    return is_alike and are_apart(last.spans, rule.spans)
