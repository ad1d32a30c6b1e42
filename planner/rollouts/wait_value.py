"""What each stop is expected to cost a visitor who passes it by now, and waits for a dip in its queue.

Minutes have a price: the rate of the stop that only just fits into the day. A stop that is never visited
then costs its prize at that price. Going back from the day's end, each chance of a dip takes something off.
So a stop appeals where its queue is about to grow, where it tends to shut, and where little time is left.
"""

import numpy as np

from ...models.arrays import Floats, Singles
from ..jit import kernel
from .simulation import SLOT

_LUCKY_QUANTILE = 0.3  # of a stop's stays, the one at which it is likely to be visited
_USUAL_LEG, _DETOUR = 3.5, 1.5  # minutes: to any next stop, and further to one that has a dip
_DEARER = 1.2  # a minute's price over that rate, as the stop that only just fits is often lost
_FREE_TO_GO = 0.08  # the chance of being able to take a dip in one slot
_NEVER = 500.0  # minutes


def appeals(stay: Singles, prize: Floats, way_home: Singles, free_minutes: float, deadline: float) -> Singles:
    """In minutes, by stop and column. `stay` is as in `RolloutInput`."""
    count, _, columns = stay.shape
    appeal = np.empty((count, columns), np.float32)
    if count:
        some = np.sort(stay[:, ::4, : max(1, columns - 2) : 2].reshape(count, -1), axis=1)
        takes = np.minimum(some[:, int(some.shape[1] * _LUCKY_QUANTILE)], _NEVER) + _USUAL_LEG
        order = np.argsort(-prize / takes, kind="stable")
        rate = _DEARER * np.interp(free_minutes, takes[order].cumsum(), (prize / takes)[order])
        later_costs(stay, prize / rate, deadline - way_home.astype(float), appeal)
    return appeal


def warm_up() -> None:
    later_costs(np.zeros((0, 1, 1), np.float32), np.zeros(0), np.zeros(0), np.zeros((0, 1), np.float32))


@kernel(allocates=False)
def later_costs(stay: Singles, loss: Floats, last_leave: Floats, costs: Singles) -> None:
    """Fills `costs`. `loss` is the cost of going without each stop."""
    count, paths, columns = stay.shape
    for stop in range(count):
        cost = loss[stop]
        for column in range(columns - 1, -1, -1):
            costs[stop, column], saved, room = cost, 0.0, last_leave[stop] - column * SLOT
            for path in range(paths):
                takes = stay[stop, path, column]
                saved += max(0.0, cost - takes - _DETOUR) if takes <= room else 0.0
            cost -= _FREE_TO_GO * saved / paths
