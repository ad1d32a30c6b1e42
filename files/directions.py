"""The legs of a way in words, for terminals and exports."""

from collections.abc import Iterator, Sequence

from ..models.itinerary import Leg


def directions(legs: Sequence[Leg]) -> Iterator[str]:
    """A line for each leg. A way that is one walk needs none."""
    if any(leg.mode == "transit" for leg in legs):
        for leg in legs:
            if leg.mode == "transit" or leg.km >= 0.02 or leg is legs[0]:
                yield f"{leg.depart:%H:%M} {in_words(leg)}"


def in_words(leg: Leg) -> str:
    if leg.mode == "walk":
        distance = f"{leg.km:.1f} km" if leg.km >= 0.995 else f"{round(leg.km * 100) * 10} m"
        return f"walk {distance}{f' to {leg.to}' if leg.to else ''}"
    vehicle = "line" if leg.vehicle in (None, "other") else str(leg.vehicle).replace("_", " ")
    towards = f" towards {leg.headsign}" if leg.headsign else ""
    late = f", {leg.delay_minutes:.0f} min late" if leg.delay_minutes >= 1 else ""
    return f"{vehicle} {leg.route}{towards} from {leg.from_}{late}; off at {leg.to}, {leg.arrive:%H:%M}"
