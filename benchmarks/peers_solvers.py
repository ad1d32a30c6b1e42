"""PyVRP, OR-Tools and VROOM set up for orienteering, on one thread.

Each builds its model off the clock, and returns the search to time. That gives the stops between the ends.
"""

import math
import warnings
from collections.abc import Callable
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from retour.planner.problem import CLOSES, OPENS, Floats, Ints, Problem

Search = Callable[[], list[int]]

# With no price on travel, prizes must outweigh it: all prizes together are worth this many route limits.
PYVRP_PRIZE_SCALE = {"OP": 1000.0, "OPTW": 1000.0}
OR_TOOLS_PRIZE_SCALE = 1000.0


class Whole(NamedTuple):
    """A problem in the whole numbers that all three need. They know no chances, so prizes are expected."""

    travel: Ints
    visit: Ints
    opens: Ints
    closes: Ints
    limit: int
    prize: Floats
    travel_price: float  # in prize, a unit
    timed: bool

    def prizes_as_travel(self, scale: float) -> list[int]:
        rate = 1 / self.travel_price if self.travel_price else scale * self.limit / max(self.prize.sum(), 1)
        return np.rint(self.prize * rate).astype(int).tolist()


def in_whole_numbers(problem: Problem) -> Whole:
    unit = next((10**power for power in range(4) if _is_whole(problem.travel * 10**power)), 10**4)
    limit = math.floor((problem.deadline - problem.depart) * unit + 1e-6)
    windows = (problem.windows - problem.depart) * unit
    closes = np.floor(windows[:, CLOSES].clip(0, limit) + 1e-6)
    opens = np.ceil(windows[:, OPENS].clip(0, closes) - 1e-6)
    travel, visit = (np.ceil(values * unit - 1e-6) for values in (problem.travel, problem.visit))
    # A tour through a share p of its stops is about sqrt(p) times as long.
    price = problem.travel_weight * math.sqrt(problem.chance.mean()) / unit
    timed = bool(visit.any() or opens.any() or (closes < limit).any())
    whole = (values.astype(np.int64) for values in (travel, visit, opens, closes))
    return Whole(*whole, limit, problem.prize * problem.chance, price, timed)


def _is_whole(values: Floats) -> bool:
    return bool(np.abs(values - np.rint(values)).max() < 1e-6)


def pyvrp(given: Whole, seconds: float, seed: int, scale: float | None = None) -> Search:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    warnings.simplefilter("ignore", pyvrp.exceptions.PenaltyBoundWarning)
    last = len(given.prize) - 1
    prizes = given.prizes_as_travel(scale or PYVRP_PRIZE_SCALE["OPTW" if given.timed else "OP"])
    clients = []
    for node in range(1, last):
        times = {"service_duration": given.visit[node], "tw_early": given.opens[node]}
        times["tw_late"] = given.closes[node]
        clients.append(
            pyvrp.Client(node, prize=prizes[node], required=False, **(times if given.timed else {}))
        )
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in prizes],
        clients,
        [pyvrp.Depot(0), pyvrp.Depot(last)],
        [pyvrp.VehicleType(end_depot=1, **{"tw_late" if given.timed else "max_distance": given.limit})],
        [given.travel],
        [given.travel * given.timed],
    )

    def search() -> list[int]:
        best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
        return [step.idx + 1 for route in best.routes() for step in route if step.is_client()]

    return search


def or_tools(given: Whole, seconds: float, seed: int, scale: float | None = None) -> Search:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    last = len(given.prize) - 1
    nodes = pywrapcp.RoutingIndexManager(last + 1, 1, [0], [last])
    model = pywrapcp.RoutingModel(nodes)
    # Matrices keep Python callbacks out of the search.
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(given.travel.tolist()))
    taken = model.RegisterTransitMatrix((given.travel + given.visit[:, None]).tolist())
    model.AddDimension(taken, given.limit if given.timed else 0, given.limit, True, "time")
    clock, prizes = model.GetDimensionOrDie("time"), given.prizes_as_travel(scale or OR_TOOLS_PRIZE_SCALE)
    for node in range(1, last):
        index = nodes.NodeToIndex(node)
        model.AddDisjunction([index], prizes[node])
        if given.timed:
            clock.CumulVar(index).SetRange(int(given.opens[node]), int(given.closes[node]))
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    settings.time_limit.FromTimedelta(timedelta(seconds=seconds))
    model.CloseModelWithParameters(settings)

    def search() -> list[int]:
        found, index, stops = model.SolveWithParameters(settings), model.Start(0), []
        while found and not model.IsEnd(index := found.Value(model.NextVar(index))):
            stops.append(nodes.IndexToNode(index))
        return stops

    return search


def vroom(given: Whole, seconds: float, seed: int, scale: float | None = None) -> Search:
    import vroom

    last, model = len(given.prize) - 1, vroom.Input()
    model.set_durations_matrix("car", given.travel.astype(np.uint32))
    hours = {"time_window": vroom.TimeWindow(0, given.limit)}
    model.add_vehicle(
        vroom.Vehicle(1, 0, last, **(hours if given.timed else {"max_travel_time": given.limit}))
    )
    # Priorities, whose sum it maximises, are whole numbers up to 100.
    fits = _is_whole(given.prize) and given.prize.max() <= 100
    priorities = np.rint(given.prize * (1 if fits else 100 / given.prize.max())).astype(int).tolist()
    for node in range(1, last):
        windows = [vroom.TimeWindow(int(given.opens[node]), int(given.closes[node]))] if given.timed else []
        service = int(given.visit[node])
        model.add_job(vroom.Job(node, node, 0, service, priority=priorities[node], time_windows=windows))

    def search() -> list[int]:
        found = model.solve(exploration_level=5, nb_threads=1, timeout=timedelta(seconds=seconds))
        return [step["id"] for route in found.to_dict()["routes"] for step in route["steps"] if "id" in step]

    return search


PEERS = {"PyVRP": pyvrp, "OR-Tools": or_tools, "VROOM": vroom}
