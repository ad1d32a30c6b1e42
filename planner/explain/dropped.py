"""What a tour's earlier revisions had, for calendars to cancel."""

from collections import Counter

from ...models.itinerary import DroppedVisit, EarlierRevisions
from ..tour.plan import Plan
from ..tour.record import Told

_VISITS_KEPT = 50


def dropped_visits(last: Told | None, plan: Plan) -> tuple[DroppedVisit, ...]:
    """The visits that have left the plan and not come back, the latest last."""
    if last is None:
        return ()
    present, counted = Counter([visit.poi for visit in plan.visits]), Counter[str]()
    dropped = [visit for visit in last.dropped_visits if visit.visit > present[visit.poi]]
    for visit in last.plan.visits:
        counted[visit.poi] += 1
        if counted[visit.poi] > present[visit.poi]:
            dropped.append(DroppedVisit(visit.poi, visit.name, counted[visit.poi]))
    return tuple(dropped[-_VISITS_KEPT:])


def earlier_revisions(last: Told | None) -> EarlierRevisions:
    """The most breaks and days that `last` or a revision before it had, and whether any had legs."""
    if last is None:
        return EarlierRevisions()
    plan, earlier = last.plan, last.earlier
    return EarlierRevisions(
        breaks=max(earlier.breaks, len(plan.pauses)),
        days=max(earlier.days, len(plan.days)),
        had_legs=earlier.had_legs or any(it.way for it in (*plan.visits, *plan.pauses, *plan.days)),
    )
