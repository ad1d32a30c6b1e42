"""Picks the POIs that get rows in a tour's table. In a large region most are too far or too slight."""

from collections.abc import Iterable
from itertools import islice

import numpy as np

from ..tour.progress import TourProgress
from ..tour.reports import skipped_of

EXPLAINED = 20  # of the wanted POIs that a plan leaves out, the best so many get a reason
_ONE_DAY, _A_FEW_DAYS, _EACH_DAY, _ALL_DAYS = 150, 300, 55, 600  # POIs
_MOST_CHECKED = 4  # times the room: bounds the work when nearly everything is closed
_OWN_SHARE_OF_DETOUR = 0.15  # the rest is shared with other stops in the same direction
_LEAST_MINUTES = 5.0
_TRANSIT_KMH = 12.0  # door to door


def has_room_for_all(progress: TourProgress) -> bool:
    return len(progress.wishes.wanted) <= _room(progress)


def shortlist(progress: TourProgress) -> list[int]:
    """Catalog numbers: what is demanded or headed for, what was planned, and the most promising."""
    wishes, catalog = progress.wishes, progress.wishes.catalog
    chosen = set(wishes.wanted)
    if not has_room_for_all(progress):
        gone = skipped_of(progress.reports).union(wishes.numbers(progress.visited))
        wanted = [number for number in wishes.wanted if number not in gone]
        named = [*(stop.poi for stop in progress.to_come), *wishes.event.repeats]
        chosen = chosen.intersection(wishes.numbers(named)).union(_most_promising(progress, wanted))
        # So that those which have to be explained are always in the table.
        chosen.update(list(islice((number for number in wanted if number not in chosen), EXPLAINED)))
    demanded = [*wishes.numbers(wishes.demanded), *([] if progress.heading is None else [progress.heading])]
    return sorted(chosen.union(number for number in demanded if catalog.listed[number]))


def _room(progress: TourProgress) -> int:
    days = len(progress.days)
    return _ONE_DAY if days == 1 else min(_ALL_DAYS, max(_A_FEW_DAYS, _EACH_DAY * days))


def _most_promising(progress: TourProgress, wanted: list[int]) -> Iterable[int]:
    snapshot, wishes, catalog, days = (
        progress.snapshot,
        progress.wishes,
        progress.wishes.catalog,
        progress.days,
    )
    if len(wanted) <= (room := _room(progress)):
        return wanted
    region, km_from = catalog.region, catalog.network.km_from
    speed = region.fare.speed_kmh if region.fare else wishes.event.speed_kmh or region.speed_kmh
    ends = {(progress.spot, days[0].end), *((day.start, day.end) for day in days[1:])}
    ends |= {(catalog.spots[number],) * 2 for number in wishes.numbers(wishes.demanded)[:20]}
    km = np.min([km_from(start) + km_from(end) for start, end in ends], axis=0)[wanted]
    if catalog.streets and (estimates := catalog.streets.estimates):
        is_riding = estimates.streets.timetable and "transit" in wishes.event.modes
        speed = _TRANSIT_KMH if is_riding else speed
    detour = (km - km.min()) * region.detour / speed * 60
    appeal = wishes.score[wanted] / (catalog.visit[wanted] + _OWN_SHARE_OF_DETOUR * detour + _LEAST_MINUTES)
    span = snapshot.span(progress.depart, days[-1].until)

    def is_open(number: int) -> bool:
        openings = snapshot.access(catalog.pois[number], *span).openings
        return any(
            o.begin < d.until and o.end > max(d.begin, progress.depart) for o in openings for d in days
        )

    best_first = (wanted[i] for i in np.argsort(-appeal, kind="stable")[: room * _MOST_CHECKED].tolist())
    return islice(filter(is_open, best_first), room)
