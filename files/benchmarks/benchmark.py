"""Defines `Benchmark`, the instance that the reader of every layout returns."""

import math
from dataclasses import dataclass
from typing import Literal

from ...models.arrays import Floats, Ints

Kind = Literal["POP", "OP", "OPTW", "TSP", "ATSP", "SOP"]


@dataclass(frozen=True, eq=False, repr=False)
class Benchmark:
    """An instance as its file gives it. Arrays count nodes from 0; the file counts from `first_number`."""

    name: str
    kind: Kind
    travel: Floats
    first_number: int = 1
    start: int = 0
    end: int = 0
    limit: float = math.inf  # on the route's length, or with windows on the time of its return
    prize: Floats | None = None  # None where every node must be visited
    chance: Floats | None = None
    visit: Floats | None = None
    windows: Floats | None = None  # (n, 2): the earliest and the latest start of each visit
    before: Ints | None = None  # (k, 2), closed under transitivity

    @property
    def size(self) -> int:
        return len(self.travel)

    def __repr__(self) -> str:
        return f"<Benchmark {self.name}: {self.kind}, {self.size} nodes>"
