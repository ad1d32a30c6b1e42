"""Pairs days with their times, whichever comes first, and writes the pairs as rules."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..rules import Rule, are_apart
from .clocks import Span, is_twelve_hour, write_spans
from .phrases import ALL_DAY, Phrase, weekdays_of


@dataclass
class Statement:
    """Some opening spans or a closure, with the days and seasons that it applies to."""

    is_closed: bool
    spans: list[Span]
    when: list[Phrase] = field(default_factory=list)

    def named(self, kind: str) -> str:
        texts = dict.fromkeys(phrase.text for phrase in self.when if phrase.kind == kind)
        return ",".join(sorted(texts, key=lambda text: text == "PH"))


def pair(phrases: Sequence[Phrase]) -> list[Rule]:
    """Turns phrases into rules. Raises ValueError if some days are named without times or a closure."""
    phrases, exceptions = _without_exceptions(phrases)
    statements = _statements(phrases)
    spans = [phrase.span for phrase in phrases if phrase.span and phrase.span is not ALL_DAY]
    may_guess = is_twelve_hour([clock for span in spans for clock in span])
    closures = [
        rule for said in (*statements, *exceptions) if said.is_closed for rule in _closures(said, may_guess)
    ]
    openings = _openings([said for said in statements if not said.is_closed], may_guess)
    if openings and any(not rule.days and not rule.spans for rule in closures):
        raise ValueError("it does not say when it is closed")
    return openings + closures


def _without_exceptions(phrases: Sequence[Phrase]) -> tuple[list[Phrase], list[Statement]]:
    """Takes out such as `except Monday`, which may stand anywhere."""
    kept: list[Phrase] = []
    exceptions, at = [], 0
    while at < len(phrases):
        phrase, at = phrases[at], at + 1
        if phrase.kind != "but":
            kept.append(phrase)
            continue
        end = at
        while end < len(phrases) and phrases[end].says_when and (end == at or phrases[end].gap < 3):
            end += 1
        if end == at:
            raise ValueError("it does not say what is excepted")
        said = [earlier.kind for earlier in kept if not earlier.says_when][-1:]
        if said == ["span"] and end < len(phrases) and not phrases[end].gap:
            continue  # those days have times of their own
        if said != ["closed"]:  # `closed Mondays except holidays` stays closed, to be safe
            exceptions.append(Statement(True, [], list(phrases[at:end])))
        at = end
    return kept, exceptions


def _statements(phrases: Sequence[Phrase]) -> list[Statement]:
    statements: list[Statement] = []
    run: list[Phrase] = []
    for index, phrase in enumerate(phrases):
        if phrase.says_when:
            run.append(phrase)
            continue
        last = statements[-1] if statements else None
        if last and run:
            after = phrases[index + 1] if index + 1 < len(phrases) else None
            taken = _taken_by(last, run, phrase, after)
            last.when, run = last.when + run[:taken], run[taken:]
        follows_directly = index > 0 and not phrases[index - 1].says_when
        if phrase.span and last and follows_directly and _goes_on(last, phrase):
            last.spans.append(phrase.span)
        else:
            statements.append(Statement(phrase.kind == "closed", [phrase.span] if phrase.span else [], run))
        run = []
    if run and not statements:
        return [Statement(False, [], run)]
    if run and statements[-1].named("days"):
        raise ValueError("it names days without their times")
    if run:
        statements[-1].when += run
    return statements


def _goes_on(last: Statement, phrase: Phrase) -> bool:
    """Whether a span is one more of a statement's, or the time of a `closed` that names no days."""
    return not last.is_closed or (not last.when and not phrase.gap)


def _taken_by(last: Statement, run: list[Phrase], what: Phrase, after: Phrase | None) -> int:
    """How many of the days between two statements belong to the first."""
    if last.named("days") or (last.when and run[0].kind == "season") or run[0].gap > 1:
        return 0
    gaps = [phrase.gap for phrase in (*run[1:], what)]
    has_own_days = after is not None and after.says_when and not after.gap
    if has_own_days and (what.gap or not last.when):
        return len(run)
    if last.is_closed and not last.when and max(gaps) < 3:
        ranges = [index for index, phrase in enumerate(run) if index and "-" in phrase.text]
        if ranges:
            return ranges[0]
    if max(gaps) > 1:
        return len(gaps) - gaps[::-1].index(max(gaps))
    return max(len(run) - 1, 1) if last.is_closed and not last.when else 0


def _openings(statements: Sequence[Statement], may_guess: bool) -> list[Rule]:
    rows: list[tuple[str, str, tuple[str, ...]]] = []
    season = ""
    for said in statements:
        own, days = said.named("season"), said.named("days")
        is_date = own[-1:].isdigit() and "-" not in own
        season = season if is_date else own or season  # a season holds until the next is named
        rows.append((own or season, days, write_spans(said.spans, may_guess)))
    # The later rule wins, so what holds every day goes first.
    rows.sort(key=lambda row: bool(row[0]) or row[1] not in ("", "Mo-Su"))
    rules: list[Rule] = []
    for index, (season, days, spans) in enumerate(rows):
        shared = [
            row[2] for row in rows[:index] if row[0] == season and weekdays_of(row[1]) & weekdays_of(days)
        ]
        adds = shared and "PH" not in days and all(are_apart(spans, other) for other in shared)
        selector = f"{season} {days}".strip()
        if adds and rules[-1].days == selector:
            rules[-1] = rules[-1]._replace(spans=rules[-1].spans + spans)
        else:
            rules.append(Rule("," if adds and selector else ";", selector, spans))
    return rules


def _closures(said: Statement, may_guess: bool) -> list[Rule]:
    """`Mondays and 25 December` are two closures, and `Mondays in winter months` is one."""
    season, days, spans = said.named("season"), said.named("days"), write_spans(said.spans, may_guess)
    pairs = zip(said.when, said.when[1:], strict=False)
    is_list = any(first.kind != second.kind and second.gap for first, second in pairs)
    return [
        Rule(";", selector, spans, "off")
        for selector in ((days, season) if is_list else (f"{season} {days}".strip(),))
    ]
