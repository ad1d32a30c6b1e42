"""Marks the few changes that are worth a notification: one for each thing that the visitor must know now."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple, cast

from msgspec.structs import replace

from ...models.itinerary import Change, ChangeReason
from ...models.times import MINUTE
from ..tour.plan import Plan, Stop, is_later
from ..tour.record import AT_RISK, TourRecord
from ..tour.reports import skipped_of
from .reasons import Reasons

_EARLIER = 2 * MINUTE
_LOOKING = 2 * MINUTE  # after a tap


class _Alert(NamedTuple):
    pois: tuple[str, ...]  # the first of these that has a change carries it
    sentence: str  # what that change's own message may leave unsaid
    reason: ChangeReason = "knock_on"


def mark_important(changes: list[Change], last: TourRecord, record: TourRecord, words: Reasons) -> None:
    """An alert that concerns no changed stop goes with the first change, or is a change of its own."""
    for pois, sentence, reason in (
        *_of_next_stop(last.plan, record.plan, words),
        *_of_wishes(last, record, words),
    ):
        if not (changes or sentence):
            continue
        if not changes:
            changes.append(Change(kind="retimed", poi=pois[0] if pois else "", reason=reason, message=""))
        own = (at for poi in pois for at, change in enumerate(changes) if change.poi == poi)
        change = changes[at := next(own, 0)]
        message = change.message if sentence in change.message else f"{change.message} {sentence}".strip()
        changes[at] = replace(change, message=message, important=True)


def _of_next_stop(last: Plan, plan: Plan, words: Reasons) -> Iterator[_Alert]:
    progress, seen = words.progress, words.progress.last_seen
    if seen and seen.action != "position" and is_later(seen.time, last.progress_time):
        if progress.snapshot.now <= seen.time + _LOOKING or progress.has_moved_on(last):
            return  # this answers their tap, and they are looking at the plan
    was, visit = _next_visit(last.stops), _next_visit(plan.stops)
    if was is None or progress.wishes.catalog.index.get(was.poi) in skipped_of(progress.reports):
        return
    if (leg := progress.current_leg) and (target := leg.visit) and (leg.is_committed or seen):
        if visit is None:
            yield _Alert((target.poi,), "")
        elif visit.poi != target.poi:
            yield _Alert((target.poi, visit.poi), words.say("Go to {place} next.", place=visit.name))
        if visit is None or visit.poi != target.poi:
            return
    was = _next_visit(progress.to_come) if visit and visit.poi != was.poi else was
    if visit and was and max(visit.set_off, progress.snapshot.now) <= was.set_off - _EARLIER:
        if not (progress.past and was.set_off <= max([stop.leave for stop in progress.past[-2:]]) + _EARLIER):
            time = words.clock(visit.set_off, was.set_off)
            yield _Alert((visit.poi,), words.say("Set off earlier, at {time}.", time=time))


def _of_wishes(last: TourRecord, record: TourRecord, words: Reasons) -> Iterator[_Alert]:
    if not (last.unmet or record.unmet or record.on_time < AT_RISK):
        return
    is_active, is_at_risk = record.plan.status == "active", record.on_time < AT_RISK
    # Several breaks may have one name, and several reservations one POI.
    before, after = (Counter([wish[:2] for wish in it.unmet]) for it in (last, record))
    messages = {wish[:2]: wish[2] for wish in sorted(record.unmet, key=lambda wish: wish not in last.unmet)}
    for (wish, subject), message in messages.items():
        if after[wish, subject] > before[wish, subject]:
            pois = _stop_of(wish, subject)
            reason = record.reasons.get(subject, "no_time") if pois else "no_time"
            yield _Alert(pois, message, cast(ChangeReason, reason))
    if record.plan.is_closed:
        return
    # One that has only been withdrawn, or whose day is over, is no news.
    over = [words.stamp(day.until) for day in words.progress.past_days]
    for wish, subject in [key for key in before - after if key[1] not in over]:
        if _stop_of(wish, subject) and any(visit.poi == subject for visit in record.plan.visits):
            yield _Alert((subject,), "")
        elif wish == "break" and any(stop.break_name == subject for stop in record.plan.stops):
            yield _Alert((), words.say("Your break fits again."))
        elif wish == "until" and is_active and not is_at_risk:
            yield _Alert((), words.say("The end can be reached in time again."))
    if is_active and is_at_risk and last.on_time >= AT_RISK:
        time = words.clock(words.progress.days[0].until)
        yield _Alert((), words.say("You are unlikely to finish by {time}.", time=time), "no_time")


def _stop_of(wish: str, subject: str) -> tuple[str, ...]:
    return (subject,) if wish in ("must_visit", "reservation", "heading") else ()


def _next_visit(stops: list[Stop]) -> Stop | None:
    return next((stop for stop in stops if stop.state == "planned" and stop.break_name is None), None)
