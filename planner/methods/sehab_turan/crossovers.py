"""Implements Şehab and Turan's copy order crossover, and the four that they compare it with."""

from typing import Literal, get_args

from ....models.arrays import Ints
from ...jit import kernel

Crossover = Literal["cox", "cx", "pmx", "ox", "lox"]

CROSSOVERS: tuple[Crossover, ...] = get_args(Crossover)
COX, CX, PMX, OX, LOX = range(5)


@kernel(allocates=False)
def cross(kind: int, own: Ints, other: Ints, first: int, last: int, child: Ints, where: Ints) -> None:
    """Writes the child that takes after `own`, with the middle part from `first` up to before `last`.

    The parents are orders of the same genes. `where` is working space, with an entry for each gene.
    """
    size = len(own)
    placed = other if kind in (PMX, OX) else own  # the parent whose middle part the child has
    for k in range(size):
        where[placed[k]] = k
        child[k] = other[k] if kind == CX else placed[k]
    if kind == CX:  # the cycle through `first` stays, and all else is swapped
        k = first
        while child[k] != own[k]:
            child[k], k = own[k], where[other[k]]
    elif kind == PMX:  # a gene that the new middle repeats becomes the one that it displaced
        for k in range(size):
            if not first <= k < last:
                child[k] = own[k]
                while first <= where[child[k]] < last:
                    child[k] = own[where[child[k]]]
    elif kind == OX:  # the rest keep their order, counted round from the second cut
        free = last
        for k in range(last, last + size):
            if not first <= where[own[k % size]] < last:
                child[free % size] = own[k % size]
                free += 1
    else:  # the rest take the other parent's order: as one line, or in COX each side by itself
        left, right = 0, last
        for k in range(size):
            if not first <= where[other[k]] < last:
                if where[other[k]] < first if kind == COX else left < first:
                    child[left], left = other[k], left + 1
                else:
                    child[right], right = other[k], right + 1
