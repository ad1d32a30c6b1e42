"""Marks the few changes that are worth a notification: one for each thing that the visitor must know now."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from ...models.itinerary import Change, ChangeReason, UnmetWish
from ...models.language.voice import Voice
from ...models.times import MINUTE
from ..tour.plan import Plan, Visit, is_later
from ..tour.progress import Standing
from ..tour.record import Told
from .clock import clock
from .messages import voice_of

_EARLIER = 2 * MINUTE


class _Alert(NamedTuple):
    pois: tuple[str, ...]  # the first of these that has a change carries it
    sentence: str  # what that change's own message may leave unsaid
    reason: ChangeReason = "knock_on"


def with_importance(
    changes: tuple[Change, ...], last: Told, told: Told, standing: Standing
) -> tuple[Change, ...]:
    """An alert that concerns no changed stop goes with the first change, or is a change of its own."""
    voice, marked = voice_of(standing), list(changes)
    alerts = [*_of_next_stop(last.plan, told.plan, standing, voice), *_of_wishes(last, told, standing, voice)]
    for pois, sentence, reason in alerts:
        own = (at for poi in pois for at, change in enumerate(marked) if change.poi == poi)
        if not (marked or sentence):
            continue
        if not marked:
            marked.append(Change(kind="retimed", poi=pois[0] if pois else "", reason=reason, message=""))
        change = marked[at := next(own, 0)]
        message = change.message if sentence in change.message else f"{change.message} {sentence}".strip()
        marked[at] = replace(change, message=message, important=True)
    return tuple(marked)


def _of_next_stop(last: Plan, plan: Plan, standing: Standing, voice: Voice) -> Iterator[_Alert]:
    seen = standing.last_seen
    if seen and seen.action != "position" and is_later(seen.time, last.progress_time):
        return  # they have just tapped, and are looking at the plan
    was, visit = _next_stop(last), _next_stop(plan)
    if was is None or standing.agenda.catalog.index.get(was.poi) in standing.skipped:
        return
    if (walk := standing.walk) and walk.poi and (walk.is_committed or seen):
        if visit is None:
            yield _Alert((walk.poi,), "")
        elif visit.poi != walk.poi:
            yield _Alert((walk.poi, visit.poi), voice.say("Go to {place} next.", place=visit.name))
        if visit is None or visit.poi != walk.poi:
            return
    if visit and max(_set_off(visit), standing.instance.now) <= _set_off(was) - _EARLIER:
        if not (standing.past and _set_off(was) <= standing.past[-1].leave + _EARLIER):
            time = clock(voice, _set_off(visit), standing.instance.zone, _set_off(was))
            yield _Alert((visit.poi,), voice.say("Set off earlier, at {time}.", time=time))


def _of_wishes(last: Told, told: Told, standing: Standing, voice: Voice) -> Iterator[_Alert]:
    before, after = ({(wish.wish, wish.subject): wish for wish in it.unmet} for it in (last, told))
    for key, wish in after.items():
        if key not in before:
            yield _Alert(_stop_of(wish), wish.message, "no_time")
    if told.plan.is_closed:
        return
    stops, breaks = {visit.poi for visit in told.plan.visits}, {pause.name for pause in told.plan.pauses}
    is_active = told.plan.status == "active"
    # One that has only been withdrawn is no news.
    for wish in [wish for key, wish in before.items() if key not in after]:
        if _stop_of(wish) and wish.subject in stops:
            yield _Alert((wish.subject,), "")
        elif wish.wish == "break" and wish.subject in breaks:
            yield _Alert((), voice.say("Your break fits again."))
        elif wish.wish == "until" and is_active and not told.is_end_at_risk:
            yield _Alert((), voice.say("The end can be reached in time again."))
    if is_active and told.is_end_at_risk and not last.is_end_at_risk:
        time = clock(voice, int(standing.days[0].until), standing.instance.zone)
        yield _Alert((), voice.say("You are unlikely to finish by {time}.", time=time), "no_time")


def _stop_of(wish: UnmetWish) -> tuple[str, ...]:
    return () if wish.wish in ("break", "until", "max_walk_km") else (wish.subject,)


def _next_stop(plan: Plan) -> Visit | None:
    return next((visit for visit in plan.visits if visit.state == "planned"), None)


def _set_off(visit: Visit) -> int:
    return round(visit.arrive - visit.travel_minutes * MINUTE)
