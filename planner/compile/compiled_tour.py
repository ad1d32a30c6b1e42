"""Compiles a tour's wishes into a table of options once, and patches that with the visitor's progress."""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from ...models.events.visitor import TourEvent
from ..tour.progress import TourProgress
from ..tour.wishes import ResolvedWishes
from .options import OptionTable, blank_rows
from .wishes import WISHES
from .wishes.wish import Wish


class CompiledTour(Struct, frozen=True, eq=False, gc=False):
    """It holds until the wishes, the catalog or the shortlist change."""

    table: OptionTable
    poi_count: int  # rows 1 to this are the first visits to the shortlist's POIs, in the catalog's order
    active: Sequence[Wish]  # the kinds of wish that this tour has
    limits_waits: bool  # some option has a `max_wait`

    @property
    def wishes(self) -> ResolvedWishes:
        return self.table.wishes

    @property
    def pois(self) -> list[int]:
        return self.table.rows["poi"][1 : self.poi_count + 1].tolist()

    def patched(self, progress: TourProgress) -> OptionTable:
        """The options that are left, ending with the ends of the remaining days."""
        table = self.table.copy()
        for wish in self.active:
            wish.patch(table, progress)
        return table


def active_wishes(event: TourEvent) -> Sequence[Wish]:
    return tuple([wish for wish in WISHES if wish.is_in(event)])


def compile_tour(wishes: ResolvedWishes, pois: list[int]) -> CompiledTour:
    table, active = OptionTable(wishes), active_wishes(wishes.event)
    table.add(blank_rows(len(pois), poi=pois, minutes=wishes.catalog.visit[pois]))
    for wish in active:
        wish.compile(table)
    return CompiledTour(table, len(pois), active, bool(np.isfinite(table.rows["max_wait"]).any()))
