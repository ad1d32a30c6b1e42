"""`exclude`, and the reports `skipped` and `abandoned`: places that the visitor does not want, or not yet."""

import math

from ....models.language.voice import template
from ....models.times import MINUTE
from ...tour.progress import TourProgress
from ...tour.reports import latest, skipped_of
from ..options import Cause, OptionTable
from .wish import Wish

_EXCLUDED = Cause("conflict", template("{place} is also among the places that you excluded."))
_SKIPPED = Cause("conflict", template("{place} is one that you skipped."))
_JUST_LEFT = Cause("no_time", template("{place} does not fit in the time that you have left."))
_AFTER_GIVING_UP = 15 * MINUTE  # nobody is sent straight back into the queue that they have left


class Exclusions(Wish):
    def compile(self, table: OptionTable) -> None:
        if excluded := table.wishes.numbers(table.wishes.event.exclude):
            table.bar(table.visits_to(excluded), _EXCLUDED)

    def patch(self, table: OptionTable, progress: TourProgress) -> None:
        if skipped := skipped_of(progress.reports):
            table.bar(table.visits_to(skipped), _SKIPPED)
        for number, time in latest(progress.reports, "abandoned").items():
            if time + _AFTER_GIVING_UP > progress.depart and number != progress.heading:
                rows = [row for row in table.visits_to([number]) if table.rows["queues"][row]]
                table.narrow(rows, time + _AFTER_GIVING_UP, math.inf, _JUST_LEFT)
