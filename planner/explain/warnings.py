"""What a visitor should check before relying on a plan."""

from collections.abc import Iterable, Iterator

from ...models.hours.periods import hours_warning, may_warn
from ...models.itinerary import Caution
from ...models.language.voice import template
from ..tour.plan import Plan, Visit
from ..tour.progress import Standing
from .messages import voice_of

_LONG_WALK_KM = 15  # about 20,000 steps, without those inside the sights
_MESSAGES = {
    "hours_unknown": template("The opening hours of {place} are unknown at that time. Check before you go."),
    "holidays_unknown": template(
        "{place} keeps other hours on holidays, and that day's holidays are not known there. "
        "Check before you go."
    ),
}


def hours_cautions(standing: Standing, visits: Iterable[Visit]) -> Iterator[Caution]:
    """One for each of the planned visits that is not surely open."""
    catalog, own_hours, voice = standing.agenda.catalog, standing.agenda.wishes.hours, voice_of(standing)
    for visit in visits:
        poi = catalog.pois[catalog.index[visit.poi]]
        if (hours := own_hours.get(visit.poi, poi.opening_hours)) and may_warn(hours):
            where = catalog.zone, catalog.region.country, (poi.lat, poi.lon)
            if doubt := hours_warning(hours, *where, visit.arrive, visit.leave):
                yield Caution(
                    code=doubt, message=voice.say(_MESSAGES[doubt], place=visit.name), poi=visit.poi
                )


def walk_cautions(standing: Standing, plan: Plan) -> list[Caution]:
    """One for the longest day on foot, unless the visitor has said how far they go."""
    km = max([day.walk_km for day in plan.days[len(standing.past_days) :]])
    if km <= _LONG_WALK_KM or standing.agenda.wishes.max_walk_km is not None or plan.is_closed:
        return []
    voice = voice_of(standing)
    text = voice.say(
        "This plan walks {km} km in a day, which is more than most people do. You can set a limit.",
        km=voice.number(km, 0),
    )
    return [Caution(code="long_walk", message=text)]
