"""`scores`, `interests`, `fill` and `repeats`: what each visit is worth, and how many there may be."""

import numpy as np

from ....models.language.voice import template
from ...tour.progress import TourProgress
from ..options import VISIT, Cause, OptionTable
from .wish import Wish

ALL_VISITS_MADE = Cause("conflict", template("{place} has had as many visits as you wished for."))
_DEARNESS = 0.01  # of its worth, what the dearest stop loses to a free one


class Visits(Wish):
    def compile(self, table: OptionTable) -> None:
        wishes, catalog, numbers = table.wishes, table.wishes.catalog, table.rows["poi"][1:]
        if wishes.event.fill:
            prize = np.rint(np.maximum(wishes.score[numbers], 0) / wishes.unit * 1e9) / 1e9
            table.rows["prize"][1:] = prize * (
                1 - _DEARNESS / (catalog.dearest or 1) * catalog.price[numbers]
            )
        if wishes.event.repeats:
            repeats = [wishes.event.repeats.get(catalog.pois[number].poi, 1) for number in numbers.tolist()]
            further = [(row, earlier) for row, most in enumerate(repeats, 1) for earlier in range(1, most)]
            rows = table.add_copies([row for row, _ in further])
            table.rows["earlier_visits"][rows] = [earlier for _, earlier in further]
            table.rows["prize"][rows] *= 0.5 ** table.rows["earlier_visits"][rows]

    def patch(self, table: OptionTable, progress: TourProgress) -> None:
        """Bars the visits that have been made. reservations.py sees to the POIs that are reserved."""
        if progress.visited:
            index, rows = table.wishes.catalog.index, table.rows
            made = np.zeros(len(index) + 1, np.int64)
            reserved = {reservation.poi for reservation in table.wishes.reservations}
            for poi, count in progress.visited.items():
                made[index.get(poi, -1)] = 0 if poi in reserved else count
            table.bar((rows["kind"] == VISIT) & (rows["earlier_visits"] < made[rows["poi"]]), ALL_VISITS_MADE)
