"""Seeded problems with invented values and any mix of features."""

import math

import numpy as np

from retour.planner.problem import make_problem, uses_by_node

FEATURES = (
    "chances",
    "windows",
    "tables",
    "breaks",
    "anchors",
    "before",
    "budget",
    "fares",
    "ranks",
    "favourite",
    "blocked",  # some infinite legs
    "asymmetric",  # and against the triangle inequality
    "apart",
    "walk",
    "tolls",
    "counters",  # general ones, for the day and the whole tour
)
ALWAYS = (-math.inf, math.inf, -math.inf)


def some_features(seed):
    rng = np.random.default_rng([seed, 1])
    share = rng.uniform(0.1, 0.9)
    return tuple(feature for feature in FEATURES if rng.random() < share)


def random_problem(seed, size=8, features=FEATURES, minutes=None):
    """`size` nodes, the ends included. About half of them fit into the default `minutes`."""
    assert set(features) <= set(FEATURES)
    rng = np.random.default_rng(seed)
    minutes = minutes or 30.0 + 16 * size
    depart, inner = 20.0, np.arange(1, size - 1)
    points = rng.uniform(0, 30, (size, 2))
    travel = np.linalg.norm(points[:, None] - points, axis=2)
    prize = np.r_[0, rng.uniform(1, 10, size - 2), 0]
    visit = np.r_[0, rng.uniform(0, 30, size - 2), 0]
    chance, rank, placeless, row = np.ones(size), np.zeros(size), np.zeros(size, bool), np.full(size, -1)
    windows = [[ALWAYS] for _ in range(size)]
    given = {}

    def some(share):
        return inner[rng.random(len(inner)) < share]

    if "asymmetric" in features:
        travel *= rng.uniform(0.3, 2, travel.shape)
    if "blocked" in features:
        travel[(rng.random(travel.shape) < 0.15) & ~np.eye(size, dtype=bool)] = math.inf
    if "chances" in features:
        chance[inner] = np.minimum(1, rng.uniform(0.3, 1.2, len(inner)))
    if "windows" in features:
        for node in some(0.7):
            edges = np.sort(rng.uniform(0, depart + minutes, (rng.choice([0, 1, 1, 1, 2, 3]), 2)), axis=None)
            show = rng.random() < 0.3
            windows[node] = [(a, b, b if show else -math.inf) for a, b in edges.reshape(-1, 2)]
    if "tables" in features:
        slots = int(minutes // 10)
        row[inner] = np.where(rng.random(len(inner)) < 0.85, inner, -1)
        wait = rng.uniform(0, 20, (size, 1)) + rng.uniform(-5, 5, (size, slots)).cumsum(axis=1)
        worth = chance[:, None] * 0.98 ** np.arange(slots) * rng.uniform(0.8, 1, (size, slots))
        given |= {"wait": np.maximum(0, wait), "worth": worth, "slot": 10}
    if "ranks" in features:
        ranked = some(0.3)
        rank[ranked] = rng.integers(1, 4, len(ranked))
        prize[ranked] *= rng.random(len(ranked)) < 0.5
    special = rng.permutation(inner).tolist()
    if "breaks" in features and special:
        node, opens = special.pop(), depart + rng.uniform(0.2, 0.6) * minutes
        placeless[node], rank[node], prize[node], chance[node], row[node] = True, 1, 0, 1, -1
        windows[node] = [(opens, opens + 30, -math.inf)]
    if "anchors" in features:
        given["anchors"] = nights = special[: rng.integers(1, 3)]
        for day, node in enumerate(nights, 1):
            dusk = depart + minutes * day / (len(nights) + 1)
            rank[node], prize[node], chance[node], visit[node], row[node] = 0, 0, 1, 0, -1
            windows[node] = [(-math.inf, dusk, dusk + 10)]
    if "before" in features and len(inner) > 1:
        order = rng.permutation(inner)
        given["before"] = [order[np.sort(rng.choice(len(order), 2, replace=False))] for _ in range(size // 2)]
    if "budget" in features or "fares" in features:
        given |= {"price": np.r_[0, rng.integers(0, 10, size - 2), 0], "budget": 2.0 * size}
    if "fares" in features:
        given |= {"fare": np.where(travel > 15, rng.uniform(1, 5, travel.shape), 0), "budget": 2.5 * size}
    if "favourite" in features and len(inner):
        given |= {"favourite": rng.choice(inner), "favour": 1.5}
    free = [node for node in inner if node not in given.get("anchors", ())]
    if "apart" in features and len(free) > 1:
        given["apart"] = [rng.choice(free, 2, replace=False) for _ in range(size // 3)]
    if "walk" in features:
        days = len(given.get("anchors", ())) + 1
        given |= {
            "walk": np.where(travel < 25, travel / 12, 0),
            "walk_limit": rng.uniform(2.1, 2.1 + size / 2, days),
        }
    if "tolls" in features:
        given |= {"fare_weight": 0.3, "tiring": 2e-4, "dawn": depart - 10}
    problem = make_problem(
        travel,
        prize,
        chance=chance,
        rank=rank,
        visit=visit,
        placeless=placeless,
        row=row,
        first_window=np.cumsum([0, *map(len, windows)]),
        windows=[window for own in windows for window in own],
        depart=depart,
        deadline=depart + minutes,
        travel_weight=rng.choice([0, 0.01, 0.1]),
        **given,
    )
    return _with_general_counters(problem, free, rng) if "counters" in features else problem


def _with_general_counters(problem, nodes, rng):
    """Two more, after those that stand for its budget, its walks and its pairs."""
    held = problem.limits if len(problem.limits) else np.full((2, 2 + len(problem.anchors)), math.inf)
    owners = np.repeat(np.arange(problem.size), np.diff(problem.first_use))
    uses = [(node, *use) for node, use in zip(owners, problem.uses.tolist(), strict=True)]
    limits = rng.integers(1, 2 + problem.size // 2, (2, held.shape[1])).astype(float)
    limits[rng.random(limits.shape) < 0.3] = math.inf
    for counter in (len(held), len(held) + 1):
        uses += [(node, counter, rng.choice([1, 1, 2.5])) for node in nodes if rng.random() < 0.5]
    first_use, uses = uses_by_node(uses, problem.size)
    return problem._replace(
        first_use=first_use, uses=uses, limits=np.r_[held, limits], has_derived_counters=False
    )


def random_route(problem, seed):
    """Distinct nodes between the two ends, feasible or not."""
    rng = np.random.default_rng([seed, 2])
    stops = rng.permutation(np.arange(1, problem.size - 1))[: rng.integers(0, problem.size - 1)]
    return np.array([0, *stops, problem.size - 1])
