"""Tours are kept apart by their size, so that a heavy one never stands in front of a light one."""

import math
from enum import Enum
from typing import NamedTuple

from ....models.events.visitor import TourEvent


class Lane(NamedTuple):
    name: str
    days: float  # this and the next two are the most that a tour in it has
    wishes: float
    seconds: float  # for a repair; a slice that runs for longer is overdue
    threads: int  # a further one starts only while all the others are overdue


LIGHT = Lane("light", days=2, wishes=40, seconds=0.06, threads=3)
HEAVY = Lane("heavy", days=10, wishes=200, seconds=0.5, threads=1)
HUGE = Lane("huge", days=math.inf, wishes=math.inf, seconds=math.inf, threads=1)
LANES = LIGHT, HEAVY, HUGE


class Queue(Enum):
    """Why a tour waits, the most urgent cause first. One re-plan of it answers them all."""

    CHANGED = "changed"  # its visitor has acted
    BROKEN = "broken"  # today's plan no longer fits
    NEW = "new"  # it has no plan yet
    UNCHECKED = "unchecked"  # its plan may be worth a revision
    UNSCREENED = "unscreened"  # it has a new position
    IMPROVABLE = "improvable"  # a search may find a better plan

    __hash__ = object.__hash__  # Enum's own runs in Python


URGENCY = {queue: -place for place, queue in enumerate(Queue)}
MOST_URGENT = Queue.CHANGED, Queue.BROKEN
# Of a lane's time, while several queues hold tours. `IMPROVABLE` gets only what is left.
SHARES = {Queue.CHANGED: 16, Queue.BROKEN: 16, Queue.NEW: 8, Queue.UNSCREENED: 4, Queue.UNCHECKED: 1}


def lane_for(wishes: TourEvent | None, seconds: float) -> Lane:
    if wishes is None:
        return LIGHT
    days = len(wishes.all_days())
    count = len(wishes.must_visit) + len(wishes.reservations) + len(wishes.breaks)
    return next(
        lane for lane in LANES if days <= lane.days and count <= lane.wishes and seconds <= lane.seconds
    )
