"""The base class of wishes."""

from collections.abc import Iterable
from typing import Protocol

from ....models.events.visitor import TourEvent
from ....models.terms import WishKind
from ...tour.plan import Plan
from ...tour.progress import TourProgress
from ..options import OptionTable

Unmet = tuple[WishKind, str, str]  # the kind of wish, its subject, and a message


class Words(Protocol):
    """Messages in the visitor's language."""

    def say(self, text: str, /, **values: object) -> str: ...

    def clock(self, time: float) -> str: ...

    def stamp(self, time: float) -> str: ...

    def number(self, value: float, decimals: int) -> str: ...

    def break_name(self, name: str) -> str: ...

    def why_not(self, poi: str, reservation: int = -1) -> str:
        """Why a POI has no further visit, or none with that reservation."""
        ...


class Wish:
    def is_in(self, event: TourEvent) -> bool:
        """Whether a tour has this wish. The other methods are called only then."""
        return True

    def compile(self, table: OptionTable) -> None:
        """Edits the options once, for as long as the wishes and the catalog stay the same."""

    def patch(self, table: OptionTable, progress: TourProgress) -> None:
        """Edits a copy of the compiled options for what the visitor has done since."""

    def unmet(self, plan: Plan, progress: TourProgress, words: Words) -> Iterable[Unmet]:
        return ()
