"""A live tour as a worker holds it. Redis has the truth, so all of this is a cache."""

import math

from ....models.events.limits import MAX_DAYS_PER_TOUR
from ....models.events.subjects import KEPT_AFTER_END, expiry
from ....models.region.state import TourState
from ....models.times import DAY
from ....planner.live.plan_rows import Track
from ....planner.tour.record import recall
from ...layout import split_key
from ..store.plan_store import Loaded, Shard
from .lanes import Lane, Queue, lane_for


class Tour:
    """Only the event loop writes to it. `state`, `told` and `track` are replaced, and never changed."""

    def __init__(self, shard: Shard, loaded: Loaded) -> None:
        self.shard, self.key, self.floor, self.state = shard, loaded.key, loaded.floor, loaded.tour.state
        self.region = split_key(loaded.key)[0]
        self.told = loaded.tour.itinerary and recall(loaded.tour.itinerary)
        self.track: Track | None = None
        self.digest: bytes | None = None  # of its stored events, but for the position
        self.review = math.inf
        self.since: float | None = None  # when Kafka got the first event that the plan has not seen
        self.seconds = 0.0  # that its last repair took
        self.lane: Lane = lane_for(self.state.wishes, self.seconds)
        self.queue: Queue | None = None  # it may wait for polish as well
        self.deferred: tuple[Queue, ...] = ()  # the queues that it joins once it is no longer busy
        self.has_moved = False  # since its track was made
        self.is_busy = False  # in a thread, or its new plan is not on its way to Redis yet
        self.is_void = False  # erased or handed over, so that no plan of it may be stored
        self.has_failed = False

    @property
    def revision(self) -> int:
        return self.told.revision if self.told else self.floor

    def expiry(self) -> float:
        if self.state.wishes:
            return expiry(self.state.wishes) or 0
        # Progress may come before its tour, so it is kept for as long as a tour can last.
        seen = [report.time + MAX_DAYS_PER_TOUR * DAY for report in self.state.reports.values()]
        return max([*seen, self.told.plan.finish if self.told else 0]) + KEPT_AFTER_END

    def has_acted(self, state: TourState) -> bool:
        """Whether a later state holds more news than a position."""
        old, new = ({**it.reports, "position": None} for it in (self.state, state))
        return state.wishes is not self.state.wishes or old != new
