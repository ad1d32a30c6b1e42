"""The memory in which the kernels re-plan one tour, and the settings that they read."""

from typing import Annotated

import numpy as np

from ...models.arrays import Floats, Ints
from ..search.structs import FloatTable, IntTable, Struct
from ..search.workspace import Workspace
from .forecast_tables import ForecastTables
from .options import OPTION

# What the visitor was told of one of a route's nodes, in epoch seconds, and the leg to it as it is now.
PUBLISHED = np.dtype([(name, "f8") for name in ("arrive", "start", "leave", "chance", "leg", "board_by")])

KEPT, CANDIDATE, CHOSEN, CAUSE, DETAIL, LIMIT, INT_ROWS = range(7)  # rows of a tour's table of whole numbers
SAMPLES = 100  # of the day, for its odds
STOP_COLUMNS = 12


class KernelSettings(Struct):
    """Those of `PlannerSettings` with these names, and the random draws that all routes meet."""

    travel_weight: float
    discount_per_hour: float
    late_risk: float
    late_minutes: float
    min_on_time: float
    min_gain: float
    comeback_minutes: float
    retime_minutes: float
    retime_minutes_per_hour: float
    draws: FloatTable
    picks: IntTable


class TourWorkspace(Struct):
    """Arrays are by node, and times are minutes from the forecast's origin."""

    tasks: int  # bits of live/batch.py
    search: Workspace  # it holds the problem
    tables: ForecastTables
    settings: KernelSettings
    options: Annotated[np.ndarray, OPTION]
    leg_minutes: FloatTable  # of whole legs, where `search.travel` has what is left of the one under way
    km_a_minute: float
    departs: Floats  # this and the next three are by day
    deadlines: Floats
    there: FloatTable  # the least travel from the day's start to each node
    back: FloatTable  # and from there to its end
    is_reach_given: bool  # otherwise those two are the direct legs
    forgoes_rides: bool  # the budget does not run to the rides that those two take
    daytime: float  # of the remaining days together, from their beginnings
    longest_day: float
    fare_minutes: float  # the walk that a unit of money is worth
    plain_prize: Floats  # before loyalty to the last plan

    # Routes. The last plan's is `kept`, and its length is 0 if there is none.
    kept: Ints
    kept_length: int
    candidate: Ints
    candidate_length: int
    chosen: Ints
    chosen_length: int
    must_publish: bool  # a revision will be published in any case, so a smaller gain is worth having
    is_late: bool  # nothing is left of today but the way to its end

    # Results.
    holds_back_dropped: bool  # stops that have lost their place have no prize
    visits_left: int  # the options that are visits, and not barred
    live_visits: int  # those of them whose queues are live
    margin: float  # by which today had to end sooner to be likely enough to end on time
    on_time: float
    overruns: Floats  # by sample: the minutes by which today's end is missed
    places: Ints  # by sample
    times: FloatTable  # by position, as `follow` gives them
    stops: IntTable  # the chosen route as live/stops.py reads it
    cause: Ints  # this and the next two are explained in explain/causes.py
    detail: Ints
    limit: Ints
    published: Annotated[np.ndarray, PUBLISHED]
    verdict: int
