"""Why a POI is not in a plan: the first of the causes that holds."""

import math
from functools import partial

import numpy as np

from ...models.arrays import Ints
from ...models.itinerary import Unplanned
from ..compile.tour_problem import Layout
from ..live.odds import risk_of
from ..search.schedule import evaluate
from ..tour.wishes import Ticket
from .hindrances import Say, Why, barred, hindrance, one_of, too_late
from .messages import break_name, voice_of, weather_name
from .omissions import WhyNot, unplanned
from .trials import Trials

_FEW_WISHES = 12  # among no more than these, the one that is in the way is named
_SAFE = 0.5  # a stop that leaves less of a chance of ending on time is left out for that
_SPOILT = 0.6  # the weather is the reason where it never leaves more of the chance than this


def reasons_for(layout: Layout, route: Ints, is_hurried: bool = False) -> WhyNot:
    """Explains the POIs that a route leaves out. Any that could be planned must be in the layout.

    In a hurry, one that merely lost to the route's stops is not tried among them for a finer reason.
    """
    catalog, node_of, trials = layout.standing.agenda.catalog, layout.nodes.node_of, Trials(layout, route)
    voice = voice_of(layout.standing)
    found: dict[object, Unplanned] = {}

    def why_not(poi: str, ticket: Ticket | None = None) -> Unplanned:
        if (key := (poi, ticket) if ticket else poi) not in found:
            node, number = node_of.get(poi), catalog.index.get(poi)
            say = partial(voice.say, place=poi if number is None else catalog.names[number])
            if node in layout.nodes.calls:
                node = _missing_call(trials, poi, ticket)
            ticket = layout.nodes.calls[node].ticket if node and node in layout.nodes.calls else ticket
            if ticket and ticket.lapses < layout.standing.depart and number is not None:
                why = too_late(say)
            else:
                why = (
                    _cause(trials, poi, node, say, is_hurried) if node else barred(layout.standing, poi, say)
                )
            found[key] = unplanned(poi, *why)
        return found[key]

    return why_not


def _missing_call(trials: Trials, poi: str, ticket: Ticket | None) -> int | None:
    """The node with that reservation; or else the first of the POI's visits that the route lacks."""
    nodes, problem = trials.layout.nodes, trials.layout.problem
    own = [node for node in nodes.nodes_at(poi) if nodes.calls[node].holds is None]
    if ticket:
        return next((node for node in own if nodes.calls[node].ticket == ticket), None)
    filled = {nodes.calls[node].slot for node in nodes.nodes_at(poi) if node in trials.route}
    missing = [node for node in own if nodes.calls[node].slot not in filled]
    return next((node for node in missing if problem.prize[node] > 0), missing[0] if missing else None)


def _cause(trials: Trials, poi: str, node: int, say: Say, is_hurried: bool) -> Why:
    layout, fits_alone = trials.layout, trials.fits_alone[node]
    instance, problem = layout.standing.instance, layout.problem
    if not fits_alone and (why := hindrance(trials, node, say)):
        return why
    if layout.standing.agenda.one_of and (other := _chosen_instead(trials, node)):
        return one_of(other, say)
    if len(problem.walk) and trials.fits_but_for_feet[node]:
        return "distance", say("{place} is further than the other stops leave of your limit on walking.")
    if (node in layout.nodes.calls and problem.rank[node]) or (
        fits_alone and not trials.fits_with_wishes[node]
    ):
        return _conflict(trials, node, say)
    if problem.budget < math.inf and trials.fits_but_for_money[node]:
        return "budget", say("{place} costs more than the other stops leave of your budget.")
    if instance.weather.spells and (cause := _spoiler(layout, node)):
        weather = weather_name(voice_of(layout.standing), cause)
        return "weather", say("{place} is outdoors, and {weather} is expected.", weather=weather)
    if instance.is_reported_shut(poi):
        return "trade_off", say("{place} is not running now, and other stops are a surer use of your time.")
    is_passed_over = is_hurried and len(trials.route) > 2 and node not in layout.nodes.calls
    if not is_passed_over and trials.fits_as_it_is[node]:
        return _unopposed(trials, node, say)
    return "trade_off", say("{place} is left out, as other stops make better use of your time.")


def _chosen_instead(trials: Trials, node: int) -> str | None:
    nodes, agenda = trials.layout.nodes, trials.layout.standing.agenda
    number = nodes.pois[node - 1]
    planned = {nodes.pois[other - 1] for other in trials.route.tolist() if 0 < other < nodes.first_break} - {
        number
    }
    rivals = (other for group in agenda.one_of if number in group for other in group if other in planned)
    return next((agenda.catalog.names[other] for other in rivals), None)


def _unopposed(trials: Trials, node: int, say: Say) -> Why:
    """For a POI that there is room for, with no stop given up."""
    layout = trials.layout
    worth, longer = trials.with_stop(node)
    has_queue = layout.nodes.forecast.wait[layout.nodes.rows[node - 1]].any()
    if (chance := risk_of(layout, longer).on_time) < _SAFE and chance < trials.on_time:
        if has_queue:
            return "queue", say("{place} has a queue that may well make you late.")
        return "trade_off" if len(trials.route) > 2 else "no_time", say("{place} may well make you late.")
    if worth <= 0 and not layout.problem.prize[node] * layout.problem.chance[node] > _cost_of_way(
        trials, longer
    ):
        return "distance", say("{place} is not worth the way there.")
    return "trade_off", say("{place} would add too little to be worth a change of plan.")


def _cost_of_way(trials: Trials, longer: Ints) -> float:
    """What the added travel and fares come to, in the objective."""
    problem = trials.layout.problem._replace(prize=np.zeros(trials.layout.problem.size), favour=0.0)
    return evaluate(problem, trials.route, len(trials.route))[2] - evaluate(problem, longer, len(longer))[2]


def _conflict(trials: Trials, node: int, say: Say) -> Why:
    standing, nodes, wishes = trials.layout.standing, trials.layout.nodes, trials.wishes
    is_demanded = trials.layout.problem.rank[node] > 0
    for other in wishes if len(wishes) <= _FEW_WISHES else ():
        if len(wishes) == 1 or trials.fits_without(other)[node]:
            if other < nodes.first_break:
                name = standing.agenda.catalog.names[nodes.pois[other - 1]]
                return "conflict", say("{place} clashes with your visit to {other}.", other=name)
            rest = break_name(
                voice_of(standing), standing.rests[nodes.breaks[other - nodes.first_break].rest].name
            )
            text = say("{place} does not fit around your {rest}.", rest=rest)
            return "conflict" if is_demanded else "trade_off", text
    if not wishes:
        return "no_time", say("{place} does not fit in the time that you have.")
    if not is_demanded and min(wishes) >= nodes.first_break:
        return "trade_off", say("{place} does not fit around your breaks.")
    return "conflict", say("{place} does not fit beside your must-visits, reservations and breaks.")


def _spoiler(layout: Layout, node: int) -> str | None:
    standing, nodes = layout.standing, layout.nodes
    if not standing.agenda.catalog.pois[nodes.pois[node - 1]].outdoor:
        return None
    minutes, fair = nodes.forecast.minutes, nodes.forecast.fair[nodes.rows[node - 1]]
    during = fair[(minutes >= nodes.departs[0]) & (minutes <= nodes.deadlines[-1])]
    if not len(during) or during.max() >= _SPOILT:
        return None
    spell = standing.instance.weather.worst(standing.depart, standing.days[-1].until)
    return spell and spell.cause
