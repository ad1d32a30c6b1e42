"""The wishes that tie two nodes together: one before the other, or not both."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain, combinations, product

import numpy as np

from ...models.arrays import Ints
from ..tour.progress import Standing
from .nodes import Nodes

_NONE = np.zeros((0, 2), np.int64)


def order_pairs(standing: Standing, nodes: Nodes, first: Iterable[int]) -> Ints:
    """`first` are the nodes that nothing may come before."""
    agenda, first = standing.agenda, set(first)
    if not (agenda.before or agenda.order or first):
        return _NONE
    own = _nodes_by_poi(nodes)
    wished = chain(agenda.before, combinations(agenda.order, 2))
    pairs = [pair for a, b in wished for pair in product(own[a], own[b]) if pair[1] not in first]
    return _table(pairs + [(a, b) for a in first for b in range(1, nodes.size - 1) if b not in first])


def apart_pairs(standing: Standing, nodes: Nodes) -> Ints:
    one_of = standing.agenda.one_of
    if not (one_of or len(nodes.pois) > len(nodes.node_of) or len(nodes.breaks) > len(standing.rests)):
        return _NONE
    rivals: dict[object, list[int]] = defaultdict(list)
    for node, number in enumerate(nodes.pois, 1):
        call = nodes.calls.get(node)
        rivals[number, call.slot if call else 0].append(node)
        if call and call.holds is not None:
            rivals[call.holds].append(node)
    for node, halt in enumerate(nodes.breaks, nodes.first_break):
        rivals[halt.rest].append(node)
    pairs, own = [pair for group in rivals.values() for pair in combinations(group, 2)], _nodes_by_poi(nodes)
    for group in one_of:
        present = [own[number] for number in group if number in own]
        pairs += [pair for a, b in combinations(present, 2) for pair in product(a, b)]
    return _table(pairs)


def _nodes_by_poi(nodes: Nodes) -> dict[int, list[int]]:
    own = defaultdict(list)
    for node, number in enumerate(nodes.pois, 1):
        own[number].append(node)
    return own


def _table(pairs: list[tuple[int, int]]) -> Ints:
    return np.array(pairs, np.int64).reshape(-1, 2)
