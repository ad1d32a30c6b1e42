"""A live tour as a worker holds it. Redis has the truth, so all of this is a cache."""

import math
import sys

from ....models.events.subjects import KEPT_AFTER_END, tour_expiry
from ....models.region.state import TourState
from ....planner.tour_planner import TourMemory
from ...layout import split_key
from ..store.plan_store import Shard
from .lanes import Lane, Queue, lane_for


class Tour:
    """Only the event loop writes to it. `state` and `memory` are replaced, and never changed."""

    __slots__ = (
        "deferred",
        "digest",
        "has_failed",
        "has_new_position",
        "is_busy",
        "is_closed",
        "is_void",
        "key",
        "lane",
        "memory",
        "queue",
        "region",
        "review",
        "seconds",
        "shard",
        "since",
        "state",
    )

    def __init__(self, shard: Shard, key: str, state: TourState, memory: TourMemory, is_closed: bool) -> None:
        self.shard, self.key, self.state, self.memory = shard, key, state, memory
        self.region = sys.intern(split_key(key)[0])
        self.is_closed = is_closed  # its last plan says that it is finished or cancelled
        self.digest: bytes | None = None  # of its stored events, but for the position
        self.review = math.inf
        self.since: float | None = None  # when Kafka got the first event that the plan has not seen
        self.seconds = 0.0  # that its last repair took
        self.lane: Lane = lane_for(self.state.wishes, self.seconds)
        self.queue: Queue | None = None  # it may wait in `IMPROVABLE` as well
        self.deferred: tuple[Queue, ...] = ()  # the queues that it joins once it is no longer busy
        self.has_new_position = False  # since its plan was last screened
        self.is_busy = False  # in a thread, or its new plan is not on its way to Redis yet
        self.is_void = False  # erased or handed over, so that no plan of it may be stored
        self.has_failed = False

    @property
    def has_plan(self) -> bool:
        return self.memory.packed is not None

    def expiry(self) -> float:
        record = None if self.state.wishes else self.memory.record
        ended = record.plan.finish + KEPT_AFTER_END if record else 0
        return max(ended, tour_expiry(self.state.wishes, self.state.reports.values()))

    def has_acted(self, state: TourState) -> bool:
        """Whether a later state holds more news than a position."""
        old, new = ({**it.reports, "position": None} for it in (self.state, state))
        return state.wishes is not self.state.wishes or old != new
