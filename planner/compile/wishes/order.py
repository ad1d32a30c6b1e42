"""`before` and `keep_order`: which of two places comes first, where both are visited."""

from itertools import combinations, product

from ....models.events.visitor import TourEvent
from ....models.language.voice import template
from ...tour.progress import TourProgress
from ..options import Cause, OptionTable
from .wish import Wish

_OVERTAKEN = Cause("conflict", template("{place} was to come before a stop that you have already made."))


class Order(Wish):
    def is_in(self, event: TourEvent) -> bool:
        return bool(event.before or event.keep_order)

    def compile(self, table: OptionTable) -> None:
        event, pois = table.wishes.event, table.wishes.catalog.pois
        rows_of = {pois[number].poi: rows for number, rows in table.visits_by_poi().items()}
        pairs = *event.before, *combinations(event.keep_order, 2)
        table.before += tuple(
            rows for a, b in pairs for rows in product(rows_of.get(a, ()), rows_of.get(b, ()))
        )

    def patch(self, table: OptionTable, progress: TourProgress) -> None:
        """Once the second of a `before` pair is reached, the first can no longer come before it."""
        wishes, reached = table.wishes, set(progress.visited)
        if progress.heading is not None:
            reached.add(wishes.catalog.pois[progress.heading].poi)
        if overtaken := wishes.numbers(first for first, second in wishes.event.before if second in reached):
            table.bar(table.visits_to(overtaken), _OVERTAKEN)
