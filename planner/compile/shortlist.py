"""The POIs that one search considers. In a large region most are too far or too slight to matter."""

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from ..tour.plan import Plan
from ..tour.progress import Standing
from ..tour.wishes import TourDay

_ONE_DAY, _A_FEW_DAYS, _EACH_DAY, _ALL_DAYS = 150, 300, 55, 600  # POIs
_MOST_CHECKED = 4  # times the room: bounds the work when nearly everything is closed
_OWN_SHARE_OF_DETOUR = 0.15  # the rest is shared with other stops in the same direction
_LEAST_MINUTES = 5.0
_TRANSIT_KMH = 12.0  # door to door


def shortlist(standing: Standing, last: Plan | None, today_only: bool = False) -> list[int]:
    """Catalog numbers: what is demanded, what was planned and is still wanted, and the most promising.

    With `today_only`, nothing new is sought for later days.
    """
    agenda, gone = standing.agenda, standing.barred
    wanted = [number for number in agenda.wanted if number not in gone] if gone else agenda.wanted
    days = standing.days[:1] if today_only else standing.days
    room = _ONE_DAY if len(days) == 1 else min(_ALL_DAYS, max(_A_FEW_DAYS, _EACH_DAY * len(days)))
    if len(wanted) > room:
        kept = {agenda.catalog.index.get(visit.poi) for visit in last.visits} if last else set()
        wanted = [*_most_promising(standing, days, list(wanted), room), *filter(kept.__contains__, wanted)]
    is_called = standing.heading is not None and agenda.catalog.listed[standing.heading]
    return sorted({*wanted, *agenda.demanded, *([standing.heading or 0] if is_called else ())} - gone)


def _most_promising(
    standing: Standing, days: Sequence[TourDay], wanted: list[int], room: int
) -> Iterable[int]:
    instance, agenda, catalog = standing.instance, standing.agenda, standing.agenda.catalog
    region, km_from = catalog.region, catalog.network.km_from
    speed = region.fare.speed_kmh if region.fare else agenda.wishes.speed_kmh or region.speed_kmh
    ends = {(standing.spot, days[0].end), *((day.start, day.end) for day in days[1:])}
    ends |= {(catalog.spots[number],) * 2 for number in agenda.demanded[:20]}
    km = np.min([km_from(start) + km_from(end) for start, end in ends], axis=0)[wanted]
    if catalog.streets and (estimates := catalog.streets.estimates):
        is_riding = estimates.streets.timetable and "transit" in agenda.wishes.modes
        speed = _TRANSIT_KMH if is_riding else speed
    detour = (km - km.min()) * region.detour / speed * 60
    appeal = agenda.score[wanted] / (catalog.visit[wanted] + _OWN_SHARE_OF_DETOUR * detour + _LEAST_MINUTES)
    span = instance.span(standing.depart, standing.days[-1].until)

    def is_open(number: int) -> bool:
        openings = instance.access(catalog.pois[number], *span).openings
        return any(
            o.begin < d.until and o.end > max(d.begin, standing.depart) for o in openings for d in days
        )

    best_first = (wanted[i] for i in np.argsort(-appeal, kind="stable")[: room * _MOST_CHECKED].tolist())
    return islice(filter(is_open, best_first), room)
