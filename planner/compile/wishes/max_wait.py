"""`max_wait_minutes`: the longest queue to join."""

from ....models.events.visitor import TourEvent
from ..options import OptionTable
from .wish import Wish


class MaxWait(Wish):
    def is_in(self, event: TourEvent) -> bool:
        return event.max_wait_minutes is not None

    def compile(self, table: OptionTable) -> None:
        table.rows["max_wait"] = table.wishes.event.max_wait_minutes
