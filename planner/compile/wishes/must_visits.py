"""`must_visit`, and the places of `keep_order`: visits that go before any sum of scores."""

from collections import Counter
from collections.abc import Iterator

from ....models.events.visitor import TourEvent
from ...tour.plan import Plan
from ...tour.progress import TourProgress
from ..options import MUST_VISIT_BIT, OptionTable
from .wish import Unmet, Wish, Words


class MustVisits(Wish):
    def is_in(self, event: TourEvent) -> bool:
        return bool(event.must_visit or event.keep_order)

    def compile(self, table: OptionTable) -> None:
        table.demand(table.visits_to(table.wishes.numbers(_pois(table.wishes.event))), MUST_VISIT_BIT)

    def unmet(self, plan: Plan, progress: TourProgress, words: Words) -> Iterator[Unmet]:
        event, counts = progress.wishes.event, Counter(visit.poi for visit in plan.visits)
        for poi in _pois(event):
            if counts[poi] < event.repeats.get(poi, 1):
                yield "must_visit", poi, words.why_not(poi)


def _pois(event: TourEvent) -> dict[str, None]:
    return dict.fromkeys([*event.keep_order, *event.must_visit])
