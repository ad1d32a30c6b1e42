"""A held tour's events as Redis has them now. Most news is a position, and then nothing else is decoded."""

import hashlib
from typing import NamedTuple, cast

from ....models.events import VisitorEvent
from ....models.region.state import TourState
from ...layout import unpack


class TourNews(NamedTuple):
    key: str
    revision: int
    is_erased: bool  # and has no tombstone yet
    position: bytes
    others: bytes  # packed events, one a line

    @staticmethod
    def read(key: str, reply: bytes) -> "TourNews":
        """From what read_tours.lua gives for a tour."""
        revision, erased, buried, position, others = reply.split(b"\n", 4)
        return TourNews(key, int(revision or 0), erased != buried, position, others)

    @property
    def digest(self) -> bytes:
        return hashlib.blake2b(self.others, digest_size=16).digest()

    def applied_to(self, held: TourState, digest: bytes | None) -> TourState:
        """A new state, as a thread may be reading the held one. `digest` is that of the held one's news."""
        state, events = TourState(held.id), [self.position]
        if digest == self.digest:
            state.wishes, state.reports = held.wishes, dict(held.reports)
        else:
            events += self.others.split(b"\n")
        for packed in filter(None, events):
            state.apply(cast(VisitorEvent, unpack(packed)))
        if state.wishes == held.wishes:
            state.wishes = held.wishes  # the same object, so that the tour is not compiled again
        return state
