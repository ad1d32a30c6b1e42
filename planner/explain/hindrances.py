"""What keeps a POI out of a day that has nothing else in it. Hindrances are added until one binds."""

import math
from collections.abc import Callable, Sequence

from ...models.itinerary import Reason
from ...models.region.forecast.windows import Window
from ...models.times import MINUTE
from ..compile.nodes import Nodes
from ..compile.windows import terms_of
from ..problem import TOLERANCE
from ..tour.progress import Standing
from .messages import voice_of, weather_name
from .trials import Trials

Why = tuple[Reason, str]
Say = Callable[..., str]  # a voice's `say`, with `place` filled in


def barred(standing: Standing, poi: str, say: Say) -> Why:
    """For a POI that the search was not given."""
    agenda = standing.agenda
    number = agenda.catalog.index.get(poi)
    if number is None or not agenda.catalog.listed[number]:
        if number is None:
            return "unknown_poi", say("{place} is not a known place.")
        return "unknown_poi", say("{place} is no longer listed.")
    if poi in agenda.wishes.exclude:
        return "conflict", say("{place} is also among the places that you excluded.")
    if number in standing.skipped:
        return "conflict", say("{place} is one that you skipped.")
    if standing.visited.get(poi, 0) >= agenda.repeats.get(number, 1):
        return "conflict", say("{place} has had as many visits as you wished for.")
    for group in agenda.one_of:
        for other in group if number in group else ():
            if other != number and agenda.catalog.pois[other].poi in standing.visited:
                return one_of(agenda.catalog.names[other], say)
    return "conflict", say("{place} was to come before a stop that you have already made.")


def one_of(other: str, say: Say) -> Why:
    return "conflict", say("{place} is left out, as you wanted either it or {other}.", other=other)


def too_late(say: Say) -> Why:
    return "no_time", say("{place} was reserved for a time that can no longer be kept.")


def hindrance(trials: Trials, node: int, say: Say) -> Why | None:
    standing, nodes, problem = trials.layout.standing, trials.layout.nodes, trials.layout.problem
    instance, agenda = standing.instance, standing.agenda
    is_reserved = nodes.call(node).ticket is not None

    def windows(**hindrances: bool) -> Sequence[Window]:
        return terms_of(standing, nodes, node, nodes.departs[0], **hindrances).windows

    if not _is_ever_open(nodes, node):
        if nodes.deadlines[-1] <= nodes.departs[0]:
            return "no_time", say("{place} does not fit in the time that you have left.")
        if instance.now > agenda.days[0].begin + MINUTE:
            return "closed", say("{place} is closed for the rest of your tour.")
        return "closed", say("{place} is closed then.")
    plain = windows(queue=False, weather=False)
    if is_reserved and not plain:
        return "closed", say("{place} is closed at the time of your reservation.")
    if not trials.is_reachable(node):
        return "unreachable", say("{place} cannot be reached: there is no way through.")
    if problem.price[node] > problem.budget + TOLERANCE:
        return "budget", say("{place} costs more than your budget allows.")
    if not trials.fits_a_day(node, plain, queue=False):
        if trials.fits_a_day(node, plain, queue=False, by_ride=True):
            return "budget", say("{place} costs more, with the fares, than your budget allows.")
        if is_reserved:
            return "no_time", say("{place} cannot be fitted in at the time of your reservation.")
        return "no_time", say("{place} does not fit in the time that you have.")
    if not trials.fits_a_day(node, windows(weather=False), queue=not is_reserved):
        return "queue", say("{place} has too long a queue.")
    if not trials.fits_a_day(node, windows(), queue=not is_reserved):
        spell = instance.weather.worst(standing.depart, standing.days[-1].until)
        weather = weather_name(voice_of(standing), spell and spell.cause)
        return "weather", say("{place} is outdoors, and {weather} is expected.", weather=weather)
    if problem.budget < math.inf and trials.fits_alone_for_free[node]:
        return "budget", say("{place} costs more, with the fares, than your budget allows.")
    if len(problem.walk) and trials.fits_alone_untiring[node]:
        return "distance", say("{place} is further than you can walk within your limit.")
    return None


def _is_ever_open(nodes: Nodes, node: int) -> bool:
    for opening in nodes.forecast.openings(nodes.rows[node - 1], weather=False):
        begin, end = nodes.minutes(opening.begin), nodes.minutes(opening.end)
        for depart, until in zip(nodes.departs, nodes.deadlines, strict=True):
            if begin < max(until, depart) and end > depart:
                return True
    return False
