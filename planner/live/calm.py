"""Keeps the later part of a plan still, on a day when its details will not outlast the next readings."""

from collections.abc import Collection

import numpy as np
from msgspec.structs import replace

from ...models.arrays import Ints
from ..compile.tour_problem import Layout
from ..search.schedule import evaluate
from ..settings import PlannerSettings
from .deadlines import slack
from .effort import repair

_COMEBACK_SHARE = 0.5  # of its prize, for a stop that does come back


def calmed(layout: Layout, kept: Ints, dropped: Collection[str], settings: PlannerSettings) -> Layout:
    """Planned stops are worth more. Those that lost their place come back only into ample spare time."""
    problem, node_of = layout.problem, layout.nodes.node_of
    prize, gone = problem.prize.copy(), [node_of[poi] for poi in dropped if poi in node_of]
    prize[gone] = 0
    prize[kept] = problem.prize[kept] * (1 + settings.loyalty)
    calm = problem._replace(prize=prize)
    if gone:
        route = kept if evaluate(problem, kept, len(kept))[0] else repair(calm, kept).route
        if slack(layout, route) >= settings.comeback_minutes:
            prize = prize.copy()
            prize[gone] = np.maximum(prize[gone], problem.prize[gone] * _COMEBACK_SHARE)
            calm = problem._replace(prize=prize)
    return replace(layout, problem=calm)
