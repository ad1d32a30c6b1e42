"""The titles and descriptions that the exports share."""

import re

from ...models.itinerary import Break, Itinerary, Stop, itinerary_key
from ..text import UNSEEN_CONTROLS

MAP_CREDIT = "© OpenStreetMap contributors"

# What neither XML nor iCalendar can hold, and what would steer the program that shows it.
_UNWRITABLE = re.compile(f"[\x00-\x1f{UNSEEN_CONTROLS}\ud800-\udfff\ufffe\uffff]")


def tour_title(itinerary: Itinerary) -> str:
    return itinerary_key(itinerary.region, itinerary.tour)


def description(item: Stop | Break) -> str:
    """The times of a stop or a break, in a sentence."""
    span = f"{item.start:%H:%M} to {item.leave:%H:%M}"
    if isinstance(item, Break):
        return f"Break {span}."
    wait = f", wait {item.wait_minutes:.0f} min" if item.wait_minutes >= 0.5 else ""
    return f"Arrive {item.arrive:%H:%M}{wait}, visit {span}."


def writable(text: str) -> str:
    """Replaces control characters with spaces."""
    return _UNWRITABLE.sub(" ", text)
