"""`budget`: the limit on prices and fares together."""

from ....models.events.visitor import TourEvent
from ....models.language.voice import template
from ...problem import MONEY
from ...tour.progress import TourProgress
from ..options import Cause, Counter, OptionTable
from .wish import Wish

_MONEY = Counter(
    too_much=Cause("budget", template("{place} costs more than your budget allows.")),
    too_much_with_legs=Cause(
        "budget", template("{place} costs more, with the fares, than your budget allows.")
    ),
    used_up=Cause("budget", template("{place} costs more than the other stops leave of your budget.")),
)


class Budget(Wish):
    def is_in(self, event: TourEvent) -> bool:
        return event.budget is not None

    def compile(self, table: OptionTable) -> None:
        prices = table.wishes.catalog.price[table.rows["poi"][1:]].tolist()
        table.uses += tuple((row, MONEY, price) for row, price in enumerate(prices, 1) if price)

    def patch(self, table: OptionTable, progress: TourProgress) -> None:
        table.set_counter(
            MONEY, _MONEY._replace(limit=max(0.0, (table.wishes.event.budget or 0) - progress.spent))
        )
