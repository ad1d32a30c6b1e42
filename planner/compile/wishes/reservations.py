"""`reservations`: each is another way to make a visit to its POI, at a set time and with no queue."""

from collections import Counter
from collections.abc import Iterator

from ....models.events.visitor import TourEvent
from ....models.language.voice import template
from ....models.times import MINUTE
from ...tour.plan import Plan
from ...tour.progress import TourProgress
from ..options import RESERVATION_BIT, Cause, OptionTable
from .visits import ALL_VISITS_MADE
from .wish import Unmet, Wish, Words

_NOT_THEN = Cause("no_time", template("{place} cannot be fitted in at the time of your reservation."))
_LAPSED = Cause("no_time", template("{place} was reserved for a time that can no longer be kept."))


class Reservations(Wish):
    def is_in(self, event: TourEvent) -> bool:
        return bool(event.reservations)

    def compile(self, table: OptionTable) -> None:
        wishes, rows_of, earlier = table.wishes, table.visits_by_poi(), Counter[str]()
        visits = {}  # by reservation, the row of the visit that it takes the place of
        for which, reservation in enumerate(wishes.reservations):
            if rows := rows_of.get(wishes.catalog.index.get(reservation.poi, -1)):
                visits[which] = rows[earlier[reservation.poi]]
                earlier[reservation.poi] += 1
        rows, held = table.add_alternatives(list(visits.values())), [wishes.reservations[n] for n in visits]
        table.demand(rows, RESERVATION_BIT)
        table.narrow(rows, [it.at for it in held], [it.until for it in held], _NOT_THEN)
        table.rows["grace"][rows] = [(it.lapses - it.until) / MINUTE for it in held]
        table.rows["reservation"][rows], table.rows["queues"][rows] = list(visits), False

    def patch(self, table: OptionTable, progress: TourProgress) -> None:
        """Bars the visits that have been made to reserved POIs. One by the queue uses no reservation up."""
        wishes, rows_of = table.wishes, table.visits_by_poi()
        unused = set(wishes.unused_reservations(progress.past))
        valid = {which for which in unused if wishes.reservations[which].lapses >= progress.depart}
        reservation, nth = table.rows["reservation"].tolist(), table.rows["earlier_visits"].tolist()
        made, lapsed = (
            [],
            [row for row, which in enumerate(reservation) if which in unused and which not in valid],
        )
        for poi in {it.poi for it in wishes.reservations}.intersection(progress.visited):
            rows = rows_of.get(wishes.catalog.index.get(poi, -1), [])
            # The visits whose reservations are used have been made, and those with a valid one are made last.
            turn = dict.fromkeys(sorted(nth[row] for row in rows), 1)
            turn |= {
                nth[row]: (which in unused) + (which in valid)
                for row in rows
                if (which := reservation[row]) >= 0
            }
            done = sorted(turn, key=turn.__getitem__)[: progress.visited[poi]]
            made += [row for row in rows if nth[row] in done and reservation[row] not in valid]
        table.bar(lapsed, _LAPSED)
        table.bar(made, ALL_VISITS_MADE)

    def unmet(self, plan: Plan, progress: TourProgress, words: Words) -> Iterator[Unmet]:
        for which in progress.wishes.unused_reservations(plan.stops):
            poi = progress.wishes.reservations[which].poi
            yield "reservation", poi, words.why_not(poi, which)
