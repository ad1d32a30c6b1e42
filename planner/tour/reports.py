"""Reads a visitor's `progress` events: where they were seen, and at which POIs they stayed."""

import math
from typing import NamedTuple

from msgspec import Struct

from ...models.earth import Spot, distance_km
from ...models.region.catalog import Catalog
from ...models.region.state import TourState
from ...models.times import MINUTE
from .wishes import ResolvedWishes, locate

AT_POI_KM = 0.1  # a report with coordinates alone is about the nearest POI within this distance
GONE_KM = 0.3  # a position this far from the current stop ends the visit
PLACING = frozenset({"position", "arrived", "left", "abandoned"})  # the actions that say where the visitor is
_ORDER = {"position": 0, "arrived": 1, "left": 2, "abandoned": 3, "skipped": 4, "heading": 5, "undo": 6}


class Report(Struct, frozen=True, gc=False):
    time: float
    action: str
    spot: Spot


class Stay(NamedTuple):
    """A visit, as far as it was reported."""

    number: int
    arrived: float | None
    left: float = math.inf
    is_exact: bool = False  # otherwise the visitor was only seen elsewhere by then


def reports_of(tour: TourState, catalog: Catalog) -> list[Report]:
    """In order of time, less what was undone. One about an unknown POI, with no coordinates, waits for it."""
    reports = []
    for event in tour.reports.values():
        spot, action = locate(event, catalog), event.action
        if spot and event.poi is None and action != "position" and catalog.pois:
            km = catalog.network.km_from(spot)
            nearest = int(km.argmin())
            spot = catalog.spots[nearest] if km[nearest] <= AT_POI_KM else spot
        if spot and (spot.poi >= 0 or action in PLACING):
            reports.append(Report(event.time, action if spot.poi >= 0 else "position", spot))
    if undone := latest(reports, "undo"):
        reports = [r for r in reports if r.action == "undo" or r.time > undone.get(r.spot.poi, -math.inf)]
    return sorted(reports, key=lambda report: (report.time, _ORDER[report.action], report.spot))


def latest(reports: list[Report], action: str) -> dict[int, float]:
    """By POI, when this was last reported."""
    return {report.spot.poi: report.time for report in reports if report.action == action}


def skipped_of(reports: list[Report]) -> set[int]:
    """To head for a POI takes a skip of it back."""
    skipped = set()
    for report in reports:
        if report.action == "skipped":
            skipped.add(report.spot.poi)
        elif report.action == "heading":
            skipped.discard(report.spot.poi)
    return skipped


def heading_of(reports: list[Report], since: float) -> int | None:
    """The POI that the visitor is going to, until they get there or arrive at another."""
    settled = set()
    for report in reversed(reports):
        if report.action == "arrived" or report.time < since:
            break
        if report.action == "heading":
            return None if report.spot.poi in settled else report.spot.poi
        if report.action in ("left", "abandoned", "skipped"):
            settled.add(report.spot.poi)
    return None


def stays_of(reports: list[Report], wishes: ResolvedWishes) -> list[Stay]:
    """In the order in which they ended."""
    stays: list[Stay] = []
    inside: Spot | None = None  # the place of the last stay, while that goes on
    headed_for: set[int] = set()  # since the last stay there
    for report in reports:
        time, action, spot = report.time, report.action, report.spot
        is_same = inside is not None and spot.poi == inside.poi
        if is_same and action in ("arrived", "skipped", "abandoned"):
            del stays[-1]
            inside = None
        elif is_same and action == "left":
            stays[-1], inside = Stay(spot.poi, stays[-1].arrived, time, True), None
            continue
        elif inside and not is_same and action not in ("skipped", "undo"):
            if spot.poi >= 0 or distance_km(spot, inside) > GONE_KM:
                stays[-1], inside = Stay(inside.poi, stays[-1].arrived, time), None
        if action == "arrived":
            stays.append(Stay(spot.poi, time))
            inside = spot
        elif action == "heading":
            headed_for.add(spot.poi)
        elif action == "abandoned":
            stays = [stay for stay in stays if stay.number != spot.poi or stay.is_exact]
        elif action == "left":
            _leave(stays, spot.poi, time, wishes, spot.poi in headed_for)
            headed_for.discard(spot.poi)
    return sorted(stays, key=lambda stay: stay.left)


def _leave(stays: list[Stay], number: int, time: float, wishes: ResolvedWishes, was_headed_for: bool) -> None:
    """`left` alone is another visit if one was wished for and there was time; else it is a correction."""
    own = [i for i, stay in enumerate(stays) if stay.number == number]
    if own and not stays[own[-1]].is_exact:
        stays[own[-1]] = stays[own[-1]]._replace(left=time, is_exact=True)
    elif not own or (
        (was_headed_for or len(own) < wishes.event.repeats.get(wishes.catalog.pois[number].poi, 1))
        and time - stays[own[-1]].left >= max(1, wishes.catalog.visit[number]) * MINUTE
    ):
        stays.append(Stay(number, None, time, True))
    else:
        stays[own[-1]] = stays[own[-1]]._replace(left=time)
