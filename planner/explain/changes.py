"""Lists what has changed between two revisions, and says why."""

from bisect import bisect_left
from itertools import count

from ...models.itinerary import Change, ChangeReason
from ...models.language.voice import template
from ...models.region.snapshot import RegionSnapshot
from ...models.times import MINUTE
from ..compile.tour_problem import TourProblem
from ..tour.plan import Stop, VisitKey, is_later
from ..tour.record import TourRecord
from ..tour.reports import latest, skipped_of
from .reasons import Reasons

_Said = tuple[ChangeReason, str]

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


class Changes:
    """Compares a plan with the last revision. A tour that has ended has no `tour`."""

    def __init__(self, last: TourRecord, words: Reasons, tour: TourProblem | None) -> None:
        self._last, self._words, self._tour, self._progress = last, words, tour, words.progress
        self._row_of = tour.tables.row_of.item if tour else lambda _: -1
        self._has_wishes = is_later(words.progress.wishes.event.time, last.plan.wishes_time)
        self._has_progress = is_later(words.progress.progress_time, last.plan.progress_time)

    def between(self, old: dict[VisitKey, Stop], new: dict[VisitKey, Stop]) -> list[Change]:
        """Removed visits first, then the others in their new order."""
        changes = [
            Change("removed", it.poi, *self._removed(it, key[1])) for key, it in old.items() if key not in new
        ]
        place = dict(zip(old, count(), strict=False))
        in_order = _longest_rise(
            [place[key] for key, it in new.items() if it.state == "planned" and key in place]
        )
        for key, visit in new.items():
            if (was := old.get(key)) is None:
                changes.append(Change("added", visit.poi, *self._added(visit)))
            elif visit.state == "planned" and place[key] not in in_order:
                changes.append(Change("moved", visit.poi, *self._moved(was, visit)))
            elif visit.state == "planned" and abs(visit.start - was.start) >= _RETIMED:
                changes.append(Change("retimed", visit.poi, *self._retimed(was, visit)))
        return changes

    def say(self, text: str, visit: Stop, was: Stop | None = None, weather: str = "") -> str:
        """Fills in the stop's name and its start."""
        time = self._words.clock(visit.start, was and was.start)
        return self._words.say(text, place=visit.name, time=time, weather=weather)

    def _removed(self, visit: Stop, earlier_visits: int) -> _Said:
        wishes, event = self._progress.wishes, self._progress.wishes.event
        number = wishes.catalog.index.get(visit.poi)
        if event.cancelled:
            return "cancelled", self.say("{place} is off, as the tour is cancelled.", visit)
        if number in skipped_of(self._progress.reports):
            return "skipped", self.say("You skipped {place}.", visit)
        undone = None if number is None else latest(self._progress.reports, "undo").get(number)
        if is_later(undone, self._last.plan.progress_time):
            if any(stop.poi == visit.poi and stop.state != "planned" for stop in self._last.plan.visits):
                return "progress", self.say("Your visit to {place} is taken back.", visit)
        is_wanted = (
            number is None or visit.poi in wishes.demanded or (event.fill and wishes.score[number] > 0)
        )
        # It may have been in the plan because the visitor went there, or said that they would.
        reason = "wishes" if self._has_wishes or not self._progress.reports else "progress"
        if number is not None and (visit.poi in event.exclude or not is_wanted):
            return reason, self.say("{place} is no longer among your wishes.", visit)
        if earlier_visits >= event.repeats.get(visit.poi, 1) and (self._has_wishes or self._progress.reports):
            return reason, self.say("{place} has had as many visits as you wished for.", visit)
        left_out = self._words.unplanned(visit.poi)
        said = self._event_at(visit, None, _LEFT_OUT) if left_out.reason == "trade_off" else None
        return said or (left_out.reason, left_out.message)

    def _added(self, visit: Stop) -> _Said:
        snapshot, held_back = self._progress.snapshot, self._last.reasons.get(visit.poi)
        if visit.state != "planned":
            return "progress", self.say("You went to {place}.", visit)
        if snapshot.catalog.index.get(visit.poi) == self._progress.heading:
            return "progress", self.say("You are on your way to {place}.", visit)
        if self._has_wishes:
            return "wishes", self.say("{place} is added at {time}, after your wishes changed.", visit)
        if held_back in _LIFTED and not snapshot.is_reported_shut(visit.poi):
            return "available", self.say(_LIFTED[held_back], visit)
        return "better", self.say("{place} now fits in, at {time}.", visit)

    def _moved(self, was: Stop, visit: Stop) -> _Said:
        if said := self._event_at(was, visit, _MOVED):
            return said
        if self._has_wishes:
            return "wishes", self.say("{place} moves to {time}, after your wishes changed.", visit, was)
        return "better", self.say("{place} moves to {time}, which suits the rest of the plan.", visit, was)

    def _retimed(self, was: Stop, visit: Stop) -> _Said:
        reason = "progress" if self._has_progress else "knock_on"
        return self._event_at(was, visit, _STARTS) or (
            reason,
            self.say("{place} now starts at {time}.", visit, was),
        )

    def _event_at(self, was: Stop, visit: Stop | None, effect: dict[str, str]) -> _Said | None:
        """What has happened at the stop itself, around the time for which it was planned."""
        snapshot, catalog = self._progress.snapshot, self._progress.wishes.catalog
        number = catalog.index[was.poi]
        if (visit is None or visit.start > was.start) and snapshot.is_reported_shut(was.poi):
            return "closed", self.say(effect["closed"], visit or was, was)
        if catalog.pois[number].outdoor and (spell := _bad_spell(snapshot, was)):
            if visit is None or not _bad_spell(snapshot, visit):
                return "weather", self.say(
                    effect["weather"], visit or was, was, self._words.weather_name(spell)
                )
        if self._has_wishes or was.reserved:
            return None
        rise = self._wait_now_expected(was, number) - (was.start - was.arrive) / MINUTE
        if rise >= _QUEUE_MINUTES:
            return "queue", self.say(effect["longer"], visit or was, was)
        if rise <= -_QUEUE_MINUTES and visit and visit.start < was.start:
            return "queue", self.say(effect["shorter"], visit, was)
        return None

    def _wait_now_expected(self, visit: Stop, number: int) -> float:
        """In a large region, any forecast but the tour's own would have to be made first."""
        tour, time = self._tour, max(self._progress.snapshot.now, visit.arrive)
        if tour and tour.origin <= time <= tour.forecast.end and (row := self._row_of(number)) >= 0:
            return tour.forecast.wait_at(row, time)
        return self._progress.snapshot.wait_at(number, time)


def _bad_spell(snapshot: RegionSnapshot, visit: Stop) -> str | None:
    spell = snapshot.weather.worst(visit.start, visit.leave)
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
