"""What a plan leaves out, and the wishes that it fails."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import Protocol

from ...models.itinerary import Reason, UnmetWish, Unplanned
from ...models.language.voice import template
from ..tour.plan import Plan
from ..tour.progress import Standing
from ..tour.record import Told
from ..tour.wishes import Ticket
from .clock import clock, moment
from .messages import break_name, voice_of

_OTHERS_EXPLAINED = 20
_DROPPED_KEPT = 50
_NO_TIME = template("Your {rest} does not fit.")
_NOT_THERE = template("Your {rest} does not fit at any of its places while they are open.")
_NO_PLACE = template("None of the places for your {rest} is known.")
_METRES = 0.02  # km; published distances are rounded


class WhyNot(Protocol):
    def __call__(self, poi: str, ticket: Ticket | None = None) -> Unplanned:
        """Why a POI has no further visit, or none with that reservation."""
        ...


def left_out(standing: Standing, plan: Plan) -> list[str]:
    """Every must-visit and reservation that is in no stop, and the best-scored of the others."""
    agenda, pois, skipped = standing.agenda, standing.agenda.catalog.pois, standing.skipped
    covered = {visit.poi for visit in plan.visits}
    demands = [poi for poi in agenda.demands if poi not in covered]
    covered.update(demands)
    best = agenda.wanted[: _OTHERS_EXPLAINED + len(covered) + len(skipped)]
    others = [poi for number in best if (poi := pois[number].poi) not in covered and number not in skipped]
    return demands + others[:_OTHERS_EXPLAINED]


def unmet_wishes(standing: Standing, plan: Plan, why_not: WhyNot) -> tuple[UnmetWish, ...]:
    agenda, zone, unmet = standing.agenda, standing.instance.zone, []
    voice = voice_of(standing)
    unmet += _unmet_visits(standing, plan, why_not) if agenda.demands or standing.heading is not None else ()
    placed = list(plan.pauses[len(standing.past_pauses) :])
    for rest in standing.rests:
        if pause := next(filter(rest.is_met_by, placed), None):
            placed.remove(pause)
        else:
            text = _NO_PLACE if rest.places and not rest.numbers else _NOT_THERE if rest.places else _NO_TIME
            message = voice.say(text, rest=break_name(voice, rest.name))
            unmet.append(UnmetWish(wish="break", subject=rest.name, message=message))
    for day in plan.days[len(standing.past_days) :]:
        if day.finish > day.until:
            message = voice.say("The end cannot be reached by {time}.", time=clock(voice, day.until, zone))
            unmet.append(
                UnmetWish(wish="until", subject=moment(day.until, zone).isoformat(), message=message)
            )
        if (most := agenda.wishes.max_walk_km) is not None and day.walk_km > most + _METRES:
            message = voice.say(
                "The way to the end takes you past your {km} km on foot.", km=voice.number(most, 1)
            )
            unmet.append(
                UnmetWish(wish="max_walk_km", subject=moment(day.until, zone).isoformat(), message=message)
            )
    return tuple(unmet)


def _unmet_visits(standing: Standing, plan: Plan, why_not: WhyNot) -> Iterator[UnmetWish]:
    agenda, counts = standing.agenda, Counter(visit.poi for visit in plan.visits)
    for poi, tickets in agenda.unused_tickets(plan.visits).items():
        # Whoever has had all their visits before its time has no more need of a reservation.
        had = [visit.arrive for visit in standing.past if visit.poi == poi]
        since = max(had) if len(had) >= agenda.wishes.repeats.get(poi, 1) else math.inf
        for ticket in tickets:
            if ticket.lapses < since:
                yield UnmetWish(wish="reservation", subject=poi, message=why_not(poi, ticket).message)
    for poi in agenda.required:
        if counts[poi] < agenda.wishes.repeats.get(poi, 1):
            yield UnmetWish(wish="must_visit", subject=poi, message=why_not(poi).message)
    if standing.heading is not None and not plan.is_closed:
        poi, name = agenda.catalog.pois[standing.heading].poi, agenda.catalog.names[standing.heading]
        if [visit.poi for visit in plan.visits[len(standing.past) :][:1]] != [poi]:
            too_early = voice_of(standing).say("{place} cannot be visited just now.", place=name)
            is_later = counts[poi] > standing.visited.get(poi, 0)
            yield UnmetWish(
                wish="heading", subject=poi, message=too_early if is_later else why_not(poi).message
            )


def dropped_stops(last: Told, plan: Plan) -> tuple[str, ...]:
    """The POIs that have left the plan and not come back, the latest last."""
    earlier = [*last.dropped, *[visit.poi for visit in last.plan.visits]]
    present = {visit.poi for visit in plan.visits}
    return tuple([poi for poi in earlier if poi not in present][-_DROPPED_KEPT:])


def why_never(standing: Standing, last: Told | None) -> WhyNot:
    """The reasons of a tour that has ended."""
    catalog, voice = standing.agenda.catalog, voice_of(standing)
    closed = {entry.poi: entry for entry in last.unplanned if entry.reason == "closed"} if last else {}

    def why_not(poi: str, ticket: Ticket | None = None) -> Unplanned:
        if poi not in catalog.index:
            return unplanned(poi, "unknown_poi", voice.say("{place} is not a known place.", place=poi))
        message = voice.say("The tour ended before {place}.", place=catalog.names[catalog.index[poi]])
        return closed.get(poi) or Unplanned(poi=poi, reason="no_time", message=message)

    return why_not


@lru_cache(maxsize=4096)  # a region's tours have most of these in common
def unplanned(poi: str, reason: Reason, message: str) -> Unplanned:
    return Unplanned(poi=poi, reason=reason, message=message)
