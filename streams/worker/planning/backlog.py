"""The tours that wait, by lane and queue. Within a queue, regions take turns.

A tour is in a queue once however many events put it there, which conflates a burst into one re-plan.
"""

import time
from collections import OrderedDict
from collections.abc import Collection, Iterable, Sequence

from .lanes import LANES, SHARES, URGENCY, Lane, Queue
from .tour import Tour


class FairQueue:
    """One queue of one lane, in which regions take turns."""

    def __init__(self) -> None:
        self._regions: OrderedDict[str, OrderedDict[Tour, float]] = OrderedDict()  # with when each came
        self.size = 0
        self.used = 0.0  # seconds, over its share

    def add(self, tour: Tour, since: float, first: bool = False) -> None:
        if (tours := self._regions.get(tour.region)) is None:
            tours = self._regions[tour.region] = OrderedDict()
        if tour not in tours:
            tours[tour] = since
            self.size += 1
        if first:
            tours.move_to_end(tour, last=False)

    def discard(self, tour: Tour) -> None:
        if (tours := self._regions.get(tour.region)) and tours.pop(tour, None) is not None:
            self.size -= 1
            if not tours:
                del self._regions[tour.region]

    def next_region(self, avoided: Collection[str]) -> str | None:
        return next((region for region in self._regions if region not in avoided), None)

    def take(self, region: str, most: int) -> list[tuple[Tour, float]]:
        """The region's next turn comes after all others'."""
        tours = self._regions.pop(region)
        taken = [tours.popitem(last=False) for _ in range(min(most, len(tours)))]
        self.size -= len(taken)
        if tours:
            self._regions[region] = tours
        return taken

    def longest_wait(self) -> float:
        now = time.monotonic()
        return now - min((next(iter(tours.values())) for tours in self._regions.values()), default=now)


class Backlog:
    def __init__(self) -> None:
        self.lines = {lane.name: {queue: FairQueue() for queue in Queue} for lane in LANES}
        self._reached = dict.fromkeys(self.lines, 0.0)  # the `used` of the line that each lane served last

    def add(self, tours: Iterable[Tour], queue: Queue) -> None:
        """Leaves a tour that waits in a more urgent queue there."""
        now = time.monotonic()
        for tour in tours:
            lines = self.lines[tour.lane.name]
            if queue is not Queue.IMPROVABLE:
                if tour.queue:
                    if URGENCY[tour.queue] >= URGENCY[queue]:
                        continue
                    lines[tour.queue].discard(tour)
                tour.queue = queue
            lines[queue].add(tour, now)

    def move_to_front(self, tours: Sequence[Tour], queue: Queue) -> None:
        """Those of the tours that wait in the queue go to its front."""
        now = time.monotonic()
        for tour in reversed(tours):
            if tour.queue is queue:
                self.lines[tour.lane.name][queue].add(tour, now, first=True)

    def put_back(self, taken: Iterable[tuple[Tour, float]], queue: Queue) -> None:
        """Tours that a slice had no time for keep their places, unless they have a new one."""
        for tour, since in reversed(list(taken)):
            if queue is Queue.IMPROVABLE or tour.queue is None:
                tour.queue = tour.queue if queue is Queue.IMPROVABLE else queue
                self.lines[tour.lane.name][queue].add(tour, since, first=True)
            else:
                self.add([tour], queue)

    def discard(self, tour: Tour) -> None:
        if tour.queue:
            self.lines[tour.lane.name][tour.queue].discard(tour)
            tour.queue = None
        self.cancel_search(tour)

    def cancel_search(self, tour: Tour) -> None:
        self.lines[tour.lane.name][Queue.IMPROVABLE].discard(tour)

    def move(self, tour: Tour, lane: Lane) -> None:
        if lane is not tour.lane:
            queue = tour.queue
            self.discard(tour)
            tour.lane = lane
            if queue:
                self.add([tour], queue)

    def urgent(self, lane: Lane) -> int:
        lines = self.lines[lane.name]
        return sum([lines[queue].size for queue in SHARES])

    def next_queue(self, lane: Lane, among: Iterable[Queue], avoided: Collection[str]) -> Queue | None:
        """The one that has had the least of its share. An idle one saves none up."""
        lines, reached = self.lines[lane.name], self._reached[lane.name]
        for queue in SHARES:
            lines[queue].used = max(lines[queue].used, reached)
        waiting = [queue for queue in among if lines[queue].next_region(avoided) is not None]
        if chosen := min(waiting, key=lambda queue: lines[queue].used, default=None):
            self._reached[lane.name] = lines[chosen].used
        return chosen

    def charge(self, lane: Lane, queue: Queue, seconds: float) -> None:
        if queue in SHARES:
            # One slow tour must not cost its queue many turns.
            self.lines[lane.name][queue].used += min(seconds, lane.seconds) / SHARES[queue]

    def take(self, lane: Lane, queue: Queue, region: str, most: int) -> list[tuple[Tour, float]]:
        """With the time since which each has waited. Busy tours step aside until they are released."""
        taken = self.lines[lane.name][queue].take(region, most)
        for tour, _ in taken:
            if queue is not Queue.IMPROVABLE:
                tour.queue = None
            if tour.is_busy:
                tour.deferred += (queue,)
        return [entry for entry in taken if not entry[0].is_busy]

    def release(self, tour: Tour) -> None:
        deferred, tour.deferred, tour.is_busy = tour.deferred, (), False
        for queue in deferred:
            self.add([tour], queue)
