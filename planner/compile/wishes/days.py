"""`from`, `until` and `days`: each remaining day's end is a row. Those between two days are nights."""

from collections.abc import Iterator

from ...tour.plan import Plan
from ...tour.progress import TourProgress
from ..options import DAY_END, OptionTable, blank_rows
from .wish import Unmet, Wish, Words

_DAY_END = blank_rows(1, kind=DAY_END, queues=False)


class Days(Wish):
    def patch(self, table: OptionTable, progress: TourProgress) -> None:
        days = progress.days
        first = table.add(_DAY_END if len(days) == 1 else _DAY_END.repeat(len(days)))[0]
        table.rows["closes"][first:] = [day.until for day in days]
        if len(days) > 1:
            table.rows["starts"][first:-1] = [day.begin for day in days[1:]]

    def unmet(self, plan: Plan, progress: TourProgress, words: Words) -> Iterator[Unmet]:
        for day in plan.days[len(progress.past_days) :]:
            if day.finish > day.until:
                message = words.say("The end cannot be reached by {time}.", time=words.clock(day.until))
                yield "until", words.stamp(day.until), message
