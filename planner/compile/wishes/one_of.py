"""`one_of`: lists of places of which at most one is visited, as often as `repeats` allows."""

from ....models.events.visitor import TourEvent
from ....models.language.voice import template
from ...tour.progress import TourProgress
from ..options import Cause, Counter, OptionTable
from .wish import Wish

_OTHER_CHOSEN = Cause("conflict", template("{place} is left out, as you wanted either it or {other}."))


class OneOf(Wish):
    def is_in(self, event: TourEvent) -> bool:
        return bool(event.one_of)

    def compile(self, table: OptionTable) -> None:
        rows_of, counter = table.visits_by_poi(), Counter(1, used_up=_OTHER_CHOSEN)
        for group in table.wishes.event.one_of:
            if len(present := [rows_of[it] for it in table.wishes.numbers(group) if it in rows_of]) < 2:
                continue
            table.limit([rows[0] for rows in present], counter)
            # A further visit shares no counter with its own POI's visits, and one with each visit to another.
            for own in present:
                for nth in range(max(len(rows) for rows in present if rows is not own) * (len(own) > 1)):
                    others = [rows[nth] for rows in present if rows is not own and nth < len(rows)]
                    for row in own[1:]:
                        table.limit([row, *others], counter)

    def patch(self, table: OptionTable, progress: TourProgress) -> None:
        wishes, catalog = table.wishes, table.wishes.catalog
        for group in wishes.event.one_of:
            if done := wishes.numbers(poi for poi in group if poi in progress.visited):
                others = wishes.numbers(poi for poi in group if poi not in progress.visited)
                table.bar(table.visits_to(others), _OTHER_CHOSEN._replace(other=catalog.names[done[0]]))
