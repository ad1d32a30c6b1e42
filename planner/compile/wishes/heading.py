"""The report `heading`: the visitor's own choice of the next stop. Only money and distance overrule it."""

import math
from collections.abc import Iterator

from ....models.language.voice import template
from ...tour.plan import Plan
from ...tour.progress import TourProgress
from ..options import HEADING_BIT, Cause, Counter, OptionTable
from .visits import ALL_VISITS_MADE
from .wish import Unmet, Wish, Words

_UNWANTED = Cause("conflict", template("{place} is no longer among your wishes."))


class Heading(Wish):
    def compile(self, table: OptionTable) -> None:
        """A POI that has a row only because the visitor heads for it has no other use."""
        wishes = table.wishes
        numbers = set(table.rows["poi"][table.rows["prize"] <= 0].tolist())
        if unwanted := numbers.difference([-1], wishes.wanted, wishes.numbers(wishes.demanded)):
            table.bar(table.visits_to(unwanted), _UNWANTED)

    def patch(self, table: OptionTable, progress: TourProgress) -> None:
        if progress.heading is None or not (own := table.visits_to([progress.heading])):
            return
        options, wishes = table.rows, table.wishes
        made = table.causes.index(ALL_VISITS_MADE) if ALL_VISITS_MADE in table.causes else -2
        left = [row for row in own if options["barred_by"][row] != made]
        plain = [row for row in left if options["queues"][row]]
        nth = min((options["earlier_visits"][row] for row in plain), default=None)
        plain = [row for row in plain if options["earlier_visits"][row] == nth] or own[:1]
        booked = [row for row in left if not options["queues"][row]]
        booked = [
            row
            for row in booked
            if wishes.reservations[options["reservation"][row]].lapses >= progress.depart
        ]
        booked = [row for row in booked if options["reservation"][row] == options["reservation"][booked[0]]]

        rows = (
            table.add_alternatives(plain + booked) if nth is not None else _extra_visit(table, plain, booked)
        )
        table.demand(rows, HEADING_BIT)
        options = table.rows
        options["barred_by"][rows], options["max_wait"][rows], options["is_next"][rows] = -1, math.inf, True
        table.limit(rows, Counter(1))
        # Days adds the nights after this, and they count among the others.
        others = [row for row in range(1, len(options) + len(progress.days) - 1) if row not in rows]
        kept = [pair for pair in table.before if pair[0] not in rows and pair[1] not in rows]
        table.before = (*kept, *((row, other) for row in rows for other in others))

    def unmet(self, plan: Plan, progress: TourProgress, words: Words) -> Iterator[Unmet]:
        if progress.heading is None or plan.is_closed:
            return
        catalog, ahead = progress.wishes.catalog, plan.stops[len(progress.past) :]
        poi, planned = catalog.pois[progress.heading].poi, [it.poi for it in ahead if it.break_name is None]
        if poi not in planned:
            yield "heading", poi, words.why_not(poi)
        elif poi != planned[0]:
            yield (
                "heading",
                poi,
                words.say("{place} cannot be visited just now.", place=catalog.names[progress.heading]),
            )


def _extra_visit(table: OptionTable, plain: list[int], booked: list[int]) -> list[int]:
    """For a POI that has had all its visits by the queue. The further one rules no reservation out."""
    rows = table.add_copies(plain)
    table.uses = tuple(use for use in table.uses if use[0] not in rows or table.counters[use[1]].used_up)
    table.rows["priority"][rows] = 0
    return rows + table.add_alternatives(booked)
