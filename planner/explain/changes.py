"""What changed between two revisions, and why, in words for the visitor."""

from bisect import bisect_left

from msgspec import Struct

from ...models.itinerary import Change, ChangeReason
from ...models.language.voice import Voice, template
from ...models.region.snapshot import RegionSnapshot
from ...models.times import MINUTE
from ..compile.nodes import Nodes
from ..tour.plan import Plan, Visit, by_key, is_later
from ..tour.progress import Standing
from ..tour.record import Told
from ..tour.wishes import Agenda
from .clock import clock
from .messages import voice_of, weather_name
from .omissions import WhyNot

Cause = tuple[ChangeReason, str]

_RETIMED = 5 * MINUTE
_QUEUE_MINUTES = 5  # a wait that moves by this much is a cause
_BAD_WEATHER = 0.8
_LIFTED = {
    "closed": template("{place} is open again, and is added at {time}."),
    "unreachable": template("{place} can be reached again, and is added at {time}."),
    "unknown_poi": template("{place} is now listed, and is added at {time}."),
    "queue": template("{place} has a shorter queue, and is added at {time}."),
    "weather": template("{place} has better weather ahead, and is added at {time}."),
}
# For each effect on a stop, what is said of each cause.
_LEFT_OUT = {
    "closed": template("{place} is not open just now, so it is left out."),
    "weather": template("{place} is left out, to avoid the {weather}."),
    "longer": template("{place} is left out, as a longer queue is expected."),
}
_MOVED = {
    "closed": template("{place} is not open just now, so it moves to {time}."),
    "weather": template("{place} moves to {time}, to avoid the {weather}."),
    "longer": template("{place} moves to {time}, as a longer queue is expected."),
    "shorter": template("{place} moves to {time}, as a shorter queue is expected."),
}
_STARTS = {
    "closed": template("{place} is not open just now, so it now starts at {time}."),
    "weather": template("{place} now starts at {time}, to avoid the {weather}."),
    "longer": template("{place} now starts at {time}, as a longer queue is expected."),
    "shorter": template("{place} now starts at {time}, as a shorter queue is expected."),
}


class _News(Struct, frozen=True, gc=False):
    standing: Standing
    nodes: Nodes | None
    has_wishes: bool
    has_progress: bool
    voice: Voice

    def say(self, text: str, visit: Visit, was: Visit | None = None, weather: str = "") -> str:
        """Fills in the stop's name and its start."""
        time = clock(self.voice, visit.start, self.standing.instance.zone, was and was.start)
        return self.voice.say(text, place=visit.name, time=time, weather=weather)


def changes_between(
    last: Told, plan: Plan, standing: Standing, nodes: Nodes | None, why_not: WhyNot
) -> tuple[Change, ...]:
    """Removed stops first, then the others in their new order."""
    news = _News(
        standing,
        nodes,
        has_wishes=is_later(standing.agenda.wishes.time, last.plan.wishes_time),
        has_progress=is_later(standing.progress_time, last.plan.progress_time),
        voice=voice_of(standing),
    )
    old, new = by_key(last.plan.visits), by_key(plan.visits)
    changes = [_removed(news, visit, why_not) for key, visit in old.items() if key not in new]
    place = {key: position for position, key in enumerate(old)}
    in_order = _longest_rise([place[key] for key, v in new.items() if v.state == "planned" and key in place])
    for key, visit in new.items():
        if (was := old.get(key)) is None:
            changes.append(_added(news, visit, last))
        elif visit.state == "planned" and place[key] not in in_order:
            changes.append(_moved(news, was, visit))
        elif visit.state == "planned" and abs(visit.start - was.start) >= _RETIMED:
            changes.append(_retimed(news, was, visit))
    return tuple(changes)


def _removed(news: _News, visit: Visit, why_not: WhyNot) -> Change:
    agenda = news.standing.agenda
    number = agenda.catalog.index.get(visit.poi)
    cause: Cause | None = None
    if agenda.wishes.cancelled:
        cause = "cancelled", news.say("{place} is off, as the tour is cancelled.", visit)
    elif number in news.standing.skipped:
        cause = "skipped", news.say("You skipped {place}.", visit)
    elif number is not None and not _is_wished(agenda, number):
        # It was in the plan because the visitor went there, or said that they would.
        reason = "wishes" if news.has_wishes or not news.standing.progress_time else "progress"
        cause = reason, news.say("{place} is no longer among your wishes.", visit)
    else:
        left_out = why_not(visit.poi)
        if left_out.reason == "trade_off":
            cause = _event_at(news, visit, None, _LEFT_OUT)
        cause = cause or (left_out.reason, left_out.message)
    return Change(kind="removed", poi=visit.poi, reason=cause[0], message=cause[1])


def _is_wished(agenda: Agenda, number: int) -> bool:
    poi, wishes = agenda.catalog.pois[number].poi, agenda.wishes
    return poi not in wishes.exclude and (poi in agenda.demands or (wishes.fill and agenda.score[number] > 0))


def _added(news: _News, visit: Visit, last: Told) -> Change:
    instance = news.standing.instance
    held_back = next((entry.reason for entry in last.unplanned if entry.poi == visit.poi), None)
    cause: Cause = "better", news.say("{place} now fits in, at {time}.", visit)
    if visit.state != "planned":
        cause = "progress", news.say("You went to {place}.", visit)
    elif instance.catalog.index.get(visit.poi) == news.standing.heading:
        cause = "progress", news.say("You are on your way to {place}.", visit)
    elif news.has_wishes:
        cause = "wishes", news.say("{place} is added at {time}, after your wishes changed.", visit)
    elif held_back in _LIFTED and not instance.is_reported_shut(visit.poi):
        cause = "available", news.say(_LIFTED[held_back], visit)
    return Change(kind="added", poi=visit.poi, reason=cause[0], message=cause[1])


def _moved(news: _News, was: Visit, visit: Visit) -> Change:
    cause = _event_at(news, was, visit, _MOVED)
    if cause is None and news.has_wishes:
        cause = "wishes", news.say("{place} moves to {time}, after your wishes changed.", visit, was)
    elif cause is None:
        cause = "better", news.say("{place} moves to {time}, which suits the rest of the plan.", visit, was)
    return Change(kind="moved", poi=visit.poi, reason=cause[0], message=cause[1])


def _retimed(news: _News, was: Visit, visit: Visit) -> Change:
    reason: ChangeReason = "progress" if news.has_progress else "knock_on"
    cause = _event_at(news, was, visit, _STARTS)
    reason, message = cause or (reason, news.say("{place} now starts at {time}.", visit, was))
    return Change(kind="retimed", poi=visit.poi, reason=reason, message=message)


def _event_at(news: _News, was: Visit, visit: Visit | None, effect: dict[str, str]) -> Cause | None:
    """What has happened at the stop itself, around the time for which it was planned."""
    instance, agenda = news.standing.instance, news.standing.agenda
    number = agenda.catalog.index[was.poi]
    if (visit is None or visit.start > was.start) and instance.is_reported_shut(was.poi):
        return "closed", news.say(effect["closed"], visit or was, was)
    if agenda.catalog.pois[number].outdoor and (spell := _bad_spell(instance, was)):
        if visit is None or not _bad_spell(instance, visit):
            return "weather", news.say(effect["weather"], visit or was, was, weather_name(news.voice, spell))
    if news.has_wishes or was.reserved:
        return None
    rise = _wait_now_expected(news, was, number) - was.wait_minutes
    if rise >= _QUEUE_MINUTES:
        return "queue", news.say(effect["longer"], visit or was, was)
    if rise <= -_QUEUE_MINUTES and visit and visit.start < was.start:
        return "queue", news.say(effect["shorter"], visit, was)
    return None


def _wait_now_expected(news: _News, visit: Visit, number: int) -> float:
    """In a large region, any forecast but the tour's own would have to be made first."""
    nodes, time = news.nodes, max(news.standing.instance.now, visit.arrive)
    if (
        nodes
        and (node := nodes.node_of.get(visit.poi))
        and nodes.forecast.origin <= time <= nodes.forecast.end
    ):
        return nodes.forecast.wait_at(nodes.rows[node - 1], time)
    return news.standing.instance.wait_at(number, time)


def _bad_spell(instance: RegionSnapshot, visit: Visit) -> str | None:
    spell = instance.weather.worst(visit.start, visit.leave)
    return spell.cause if spell and spell.chance < _BAD_WEATHER else None


def _longest_rise(values: list[int]) -> set[int]:
    """A longest increasing subsequence: the stops that have kept their order."""
    if values == sorted(values):
        return set(values)
    tails: list[int] = []
    parent: dict[int, int | None] = {}
    for value in values:
        length = bisect_left(tails, value)
        parent[value] = tails[length - 1] if length else None
        tails[length : length + 1] = [value]
    kept, last = set(), tails[-1]
    while last is not None:
        kept.add(last)
        last = parent[last]
    return kept
