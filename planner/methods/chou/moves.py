"""Builds complete tours, and applies 2-opt and 3-opt moves to them, for Chou's searches."""

from ....models.arrays import Floats, Ints
from ...jit import kernel
from ...search.rng import State, below

# A reconnection is a sum of these; 1 to 7 are the seven 3-opt moves.
REVERSE_FIRST, REVERSE_SECOND, SWAP = 1, 2, 4


@kernel(allocates=False, forceinline=False)
def nearest_random_tour(travel: Floats, tour: Ints, kept: int, k: int, rng: State) -> None:
    """Reorders the stops after the first `kept`: each is one of the k nearest to the one before it."""
    end = len(tour) - 1
    for at in range(kept + 1, end):
        left, place = end - at, tour[at - 1]
        chosen = at + below(rng, min(k, left))
        if k < left:
            # A selection sort, as far as the chosen rank.
            for rank in range(at, chosen + 1):
                nearest = rank
                for other in range(rank + 1, end):
                    if travel[place, tour[other]] < travel[place, tour[nearest]]:
                        nearest = other
                tour[rank], tour[nearest] = tour[nearest], tour[rank]
        tour[at], tour[chosen] = tour[chosen], tour[at]


@kernel(allocates=False, forceinline=True)
def copy_into(target: Ints, source: Ints) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@kernel(allocates=False, forceinline=True)
def _place(target: Ints, at: int, tour: Ints, first: int, stop: int, reverse: int) -> None:
    for offset in range(stop - first):
        target[at + offset] = tour[stop - 1 - offset if reverse else first + offset]


@kernel(allocates=False, forceinline=False)
def three_opt(target: Ints, tour: Ints, i: int, j: int, k: int, way: int) -> None:
    """Writes the tour with its pieces [i, j) and [j, k) reconnected."""
    copy_into(target, tour)
    _place(target, i + k - j if way & SWAP else i, tour, i, j, way & REVERSE_FIRST)
    _place(target, i if way & SWAP else j, tour, j, k, way & REVERSE_SECOND)


@kernel(allocates=False, forceinline=False)
def two_opt(target: Ints, tour: Ints, i: int, j: int) -> None:
    """Writes the tour with positions i to j, both included, reversed."""
    copy_into(target, tour)
    _place(target, i, tour, i, j + 1, 1)
