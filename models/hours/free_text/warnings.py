"""Warns of valid hours that almost surely mean something else, or less than their writer thinks."""

import re
from collections.abc import Iterator
from datetime import date
from itertools import combinations

from ..opening_hours_py import DAY_MINUTES, matching_days
from ..periods import state_of
from ..rules import WEEKDAY, Rule, are_apart, fixed_span, read_rules

_A_WEEK = date(2024, 1, 1), date(2024, 1, 7)


def hours_warnings(hours: str) -> Iterator[str]:
    """Yields the warnings. Each continues a sentence that begins with the quoted hours."""
    rules = read_rules(hours).rules
    states = {state_of(rule, len(rules) == 1) for rule in rules}
    if not states & {"open", "unsure"}:
        yield "gives no time at which the place is open, so it is never planned"
    elif any(
        rule.days and not rule.spans and not (rule.state or rule.remark)
        for rule in rules
        if rule.days != "24/7"
    ):
        yield "names days without times, so itineraries say that the hours are unknown"
    spans = [span for rule in rules if rule.state != "off" for span in rule.spans]
    has_afternoon = re.search(r"(1[3-9]|2\d):", hours)
    for span in spans:
        opens, closes = fixed_span(span) or (0, 0)
        is_long_night = opens <= 12 * 60 and DAY_MINUTES + 60 <= closes < opens + DAY_MINUTES
        if is_long_night and closes - opens >= (20 if has_afternoon else 17) * 60:
            meant = f"{closes // 60 - 12}:{closes % 60:02}"
            yield f"runs through the night in {span}; if it closes in the afternoon, write {meant}"
            break
    for earlier, later in combinations(rules, 2):
        if (
            later.separator == ";"
            and later.state != "off"
            and earlier.state != "off"
            and _cancels(earlier, later)
        ):
            yield f"has `{later}` replace `{earlier}` on its days; to keep both, join them with a comma"
            break


def _cancels(earlier: Rule, later: Rule) -> bool:
    if not all(re.fullmatch(rf"({WEEKDAY}|[,-])*", rule.days) for rule in (earlier, later)):
        return False
    ours, theirs = (matching_days(rule.days, *_A_WEEK) for rule in (earlier, later))
    return ours <= theirs or (bool(earlier.days and ours & theirs) and are_apart(earlier.spans, later.spans))
