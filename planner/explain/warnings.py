"""Warns of what a visitor should check before relying on a plan."""

from collections.abc import Iterator

from ...models.hours.periods import hours_warning, may_warn
from ...models.itinerary import PlanWarning
from ...models.language.voice import template
from ..tour.plan import Plan
from .reasons import Reasons

_LONG_WALK_KM = 15  # about 20,000 steps, without those inside the sights
_MESSAGES = {
    "hours_unknown": template("The opening hours of {place} are unknown at that time. Check before you go."),
    "holidays_unknown": template(
        "{place} keeps other hours on holidays, and that day's holidays are not known there. "
        "Check before you go."
    ),
}


def hours_warnings(words: Reasons, plan: Plan) -> Iterator[PlanWarning]:
    """One for each of the planned visits that is not surely open."""
    catalog, own_hours = words.progress.wishes.catalog, words.progress.wishes.event.hours
    for stop in plan.stops[len(words.progress.past) :]:
        if stop.break_name is None:
            poi = catalog.pois[catalog.index[stop.poi]]
            if (hours := own_hours.get(stop.poi, poi.opening_hours)) and may_warn(hours):
                where = catalog.zone, catalog.region.country, (poi.lat, poi.lon)
                if code := hours_warning(hours, *where, stop.arrive, stop.leave):
                    yield PlanWarning(
                        code=code, message=words.say(_MESSAGES[code], place=stop.name), poi=stop.poi
                    )


def walk_warnings(words: Reasons, plan: Plan) -> list[PlanWarning]:
    """One for the longest day on foot, unless the visitor has said how far they go."""
    km = max([day.walk_km for day in plan.days[len(words.progress.past_days) :]])
    if km <= _LONG_WALK_KM or words.progress.wishes.event.max_walk_km is not None or plan.is_closed:
        return []
    text = words.say(
        "This plan walks {km} km in a day, which is more than most people do. You can set a limit.",
        km=words.number(km, 0),
    )
    return [PlanWarning(code="long_walk", message=text)]
