"""Makes a tour's next revision from a new plan: the planner's record, and the itinerary to publish."""

import zlib
from collections.abc import Sequence

from ...models.itinerary import Itinerary, PlanWarning, Unplanned
from ...models.region.wish_warnings import wish_warnings
from ..compile.compiled_tour import active_wishes
from ..compile.forecast_tables import shut_pois
from ..compile.tour_problem import TourProblem
from ..compile.wishes.wish import Unmet
from ..tour.plan import Plan, Stop, VisitKey, is_later, visits_by_key
from ..tour.record import Dropped, TourRecord
from ..tour.reports import latest
from .alerts import mark_important
from .changes import Changes
from .itinerary import itinerary_of
from .reasons import Reasons
from .streets import with_ride_changes
from .warnings import hours_warnings

_DROPPED_KEPT = _SHUT_KEPT = 50


def next_revision(
    plan: Plan,
    on_time: float,
    words: Reasons,
    last: TourRecord | None,
    revision: int,
    tour: TourProblem | None,
) -> tuple[TourRecord, Itinerary]:
    """A tour that has ended has no `tour`."""
    is_off, new = plan.status == "cancelled", visits_by_key(plan.stops)
    old = visits_by_key(last.plan.stops) if last else {}
    unplanned, mistakes = [] if is_off else words.left_out(plan), _likely_mistakes(words, last)
    unsure = tuple(hours_warnings(words, plan))
    record = TourRecord(
        revision=revision,
        plan=plan,
        on_time=on_time,
        language=words.voice.tag,
        dropped=_dropped(last, old, new, words) if last else (),
        shut=shut_pois(tour.tables)[:_SHUT_KEPT] if tour else (),
        reasons=reasons_by_poi(unplanned),
        unmet=() if is_off else unmet_wishes(plan, words, tour),
        warnings=tuple([warning.message for warning in mistakes]),
        earlier=_earlier(last, old) if last else (0, 0, False),
        left_out=checksum_of(unplanned),
        unsure=tuple([warning.poi or "" for warning in unsure]),
    )
    changes = Changes(last, words, tour).between(old, new) if last else []
    if last and words.progress.wishes.catalog.streets:
        changes = with_ride_changes(changes, last.plan, plan, words)
    if last:
        mark_important(changes, last, record, words)
    return record, itinerary_of(record, words, changes, unplanned, (*mistakes, *unsure))


def unmet_wishes(plan: Plan, words: Reasons, tour: TourProblem | None) -> tuple[Unmet, ...]:
    active = tour.compiled.active if tour else active_wishes(words.progress.wishes.event)
    return tuple([unmet for wish in active for unmet in wish.unmet(plan, words.progress, words)])


def is_reworded(plan: Plan, words: Reasons, last: TourRecord, tour: TourProblem) -> bool:
    """Whether the same stops would now come with words that the visitor has to have."""
    if words.voice.tag != last.language or unmet_wishes(plan, words, tour) != last.unmet:
        return True
    # A wish or a report that is taken back leaves no trace among the places that are left out.
    undone = max(latest(words.progress.reports, "undo").values(), default=None)
    if is_later(plan.wishes_time, last.plan.wishes_time) or is_later(undone, last.plan.progress_time):
        left_out = words.left_out(plan)
        if (checksum_of(left_out), reasons_by_poi(left_out)) != (last.left_out, last.reasons):
            return True
    if any(warning.poi not in last.unsure for warning in hours_warnings(words, plan)):
        return True
    # A POI that was reported shut is not left to be called closed once it is open again.
    called_closed = (poi for poi in last.shut if last.reasons.get(poi) == "closed")
    reopened = (poi for poi in called_closed if not words.progress.snapshot.is_reported_shut(poi))
    if any(words.unplanned(poi).reason not in ("closed", "no_time") for poi in reopened):
        return True
    return tuple([warning.message for warning in _likely_mistakes(words, last)]) != last.warnings


def reasons_by_poi(unplanned: Sequence[Unplanned]) -> dict[str, str]:
    return {entry.poi: entry.reason for entry in unplanned if entry.reason != "trade_off"}


def checksum_of(unplanned: Sequence[Unplanned]) -> int:
    return zlib.crc32("\n".join([entry.poi for entry in unplanned]).encode())


def _likely_mistakes(words: Reasons, last: TourRecord | None) -> tuple[PlanWarning, ...]:
    wishes = words.progress.wishes
    looked_right = last and not last.warnings and not is_later(wishes.event.time, last.plan.wishes_time)
    if looked_right and not wishes.event.interests:
        return ()  # a catalog may lose a tag, but no POI
    return wish_warnings(wishes.event, wishes.catalog, words.voice)


def _earlier(last: TourRecord, visits: dict[VisitKey, Stop]) -> tuple[int, int, bool]:
    """The most that any earlier revision had, so that a calendar's surplus entries can be cancelled."""
    (breaks, days, had_ways), plan = last.earlier, last.plan
    had_ways = had_ways or any(it.leg.way for it in (*plan.stops, *plan.days))
    return max(breaks, len(plan.stops) - len(visits)), max(days, len(plan.days)), had_ways


def _dropped(
    last: TourRecord, old: dict[VisitKey, Stop], new: dict[VisitKey, Stop], words: Reasons
) -> tuple[Dropped, ...]:
    """The visits that have left the plan and not come back, the latest last."""

    def is_unavailable(poi: str) -> bool:
        return words.progress.snapshot.is_reported_shut(poi) or words.unplanned(poi).reason in (
            "closed",
            "weather",
        )

    still = [it for it in last.dropped if (it.poi, it.earlier_visits) not in new]
    still = [
        Dropped(it.poi, it.earlier_visits, False) if it.is_unavailable and not is_unavailable(it.poi) else it
        for it in still
    ]
    fresh = [Dropped(*key, is_unavailable(it.poi)) for key, it in old.items() if key not in new]
    return tuple((still + fresh)[-_DROPPED_KEPT:])
