"""The ways in which a tour may call at its POIs, where one plain visit to each is not all.

A POI's visits are its slots. A slot can be filled in several ways, of which at most one is taken: in the
queue, with a reservation, and either of those with a break inside.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

from msgspec import Struct
from msgspec.structs import replace

from ...models.times import MINUTE
from ..tour.plan import LONG_VISIT_MINUTES
from ..tour.progress import Standing
from ..tour.wishes import Ticket

_MOST_HOLDERS = 100


class Call(Struct, frozen=True, gc=False):
    number: int
    slot: int = 0  # how many visits to the POI go before it in worth, the past ones too
    is_required: bool = False
    ticket: Ticket | None = None
    holds: int | None = None  # which of `Standing.rests` it has inside


def calls_of(standing: Standing, pois: Sequence[int]) -> tuple[dict[int, Call], list[int]]:
    """The calls by node, but for the plainest, and the POIs of all nodes. Nodes 1, 2, ... are `pois`."""
    agenda, calls, numbers = standing.agenda, {}, list(pois)
    if not (agenda.demanded or agenda.repeats or standing.rests or standing.heading is not None):
        return calls, numbers
    special = {*agenda.demanded, *agenda.repeats, standing.heading}

    def add(call: Call) -> None:
        numbers.append(call.number)
        calls[len(numbers)] = call

    firsts: list[Call] = []
    for node, number in enumerate(pois, 1):
        if number in special:
            calls[node], *others = ways = list(_ways(standing, number))
            firsts += [call for call in ways if call.slot == ways[0].slot]
            for call in others:
                add(call)
        elif agenda.catalog.pois[number].visit_minutes >= LONG_VISIT_MINUTES:
            firsts.append(Call(number))
    for call in islice(_holders(standing, firsts), _MOST_HOLDERS):
        add(call)
    return calls, numbers


def _ways(standing: Standing, number: int) -> Iterator[Call]:
    agenda, poi = standing.agenda, standing.agenda.catalog.pois[number].poi
    made, most = standing.visited.get(poi, 0), agenda.repeats.get(number, 1)
    tickets = iter(standing.tickets.get(poi, ()))
    for slot in range(made, max(most, made + 1)):
        call = Call(number, slot, poi in agenda.required and slot < most)
        yield call
        if slot < most and (ticket := next(tickets, None)):
            yield replace(call, ticket=ticket)


def _holders(standing: Standing, calls: list[Call]) -> Iterator[Call]:
    """The best of the long visits first, each with each break that it could have inside."""
    visit, score = standing.agenda.catalog.visit, standing.agenda.score
    long = [call for call in calls if visit[call.number] >= LONG_VISIT_MINUTES]
    for call in sorted(long, key=lambda call: (not (call.is_required or call.ticket), -score[call.number])):
        for which, rest in enumerate(standing.rests):
            if not rest.places and rest.until - rest.minutes * MINUTE >= standing.depart:
                if call.is_required or call.ticket or score[call.number] > 0:
                    yield replace(call, holds=which)
