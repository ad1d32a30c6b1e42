"""`max_walk_km`: the limit on each day's distance on foot."""

from collections.abc import Iterator

from ....models.events.visitor import TourEvent
from ....models.language.voice import template
from ...problem import DISTANCE
from ...tour.plan import Plan
from ...tour.progress import TourProgress
from ..options import Cause, Counter, OptionTable
from .wish import Unmet, Wish, Words

_DISTANCE = Counter(
    too_much_with_legs=Cause("distance", template("{place} is further than you can walk within your limit.")),
    used_up=Cause(
        "distance", template("{place} is further than the other stops leave of your limit on walking.")
    ),
)
_ROUNDING = 0.02  # km, in published distances


class WalkingLimit(Wish):
    def is_in(self, event: TourEvent) -> bool:
        return event.max_walk_km is not None

    def patch(self, table: OptionTable, progress: TourProgress) -> None:
        most = table.wishes.event.max_walk_km or 0.0
        today = most - progress.km_to_last_stop - progress.travelled.km
        table.set_counter(DISTANCE, _DISTANCE._replace(daily=most, today=today))

    def unmet(self, plan: Plan, progress: TourProgress, words: Words) -> Iterator[Unmet]:
        most = progress.wishes.event.max_walk_km or 0.0
        for day in plan.days[len(progress.past_days) :]:
            if day.walk_km > most + _ROUNDING:
                message = words.say(
                    "The way to the end takes you past your {km} km on foot.", km=words.number(most, 1)
                )
                yield "max_walk_km", words.stamp(day.until), message
