"""Tells whether a region's catalog is still arriving, so that no first plan is made from half of it."""

import math
import time

from ....models.events.visitor import TourEvent
from ...mirror import RegionMirror

# Seconds without growth after which a catalog counts as whole; the same where it lacks what a tour names.
_QUIET, _QUIET_WHEN_LACKING = 1.0, 5.0
_LONGEST = 30.0  # seconds; one that never stops growing must not hold tours up for ever


class CatalogArrival:
    def __init__(self, mirror: RegionMirror) -> None:
        self._mirror, self._began, self._grew_at = mirror, -math.inf, -math.inf
        # A region that this worker meets for the first time may have been whole for days.
        is_old = time.time() > mirror.received + _QUIET_WHEN_LACKING and len(mirror.state.pois) > 0
        self._size = self._size_now() if is_old else -1
        self.notice()

    def notice(self) -> None:
        """To be called after each change of the region."""
        if (size := self._size_now()) != self._size:
            now = time.monotonic()
            self._began = now if now > self._grew_at + _QUIET_WHEN_LACKING else self._began
            self._size, self._grew_at = size, now

    def seconds_to_wait(self, wishes: TourEvent | None) -> float:
        """Before a tour's first plan, or before it is asked again; 0 once the catalog counts as whole."""
        now, pois = time.monotonic(), self._mirror.state.pois
        if wishes is None or now >= self._grew_at + _QUIET_WHEN_LACKING:
            return 0.0
        is_lacking = not pois or any(poi not in pois for poi in wishes.named_pois())
        whole_at = min(
            self._grew_at + (_QUIET_WHEN_LACKING if is_lacking else _QUIET), self._began + _LONGEST
        )
        return min(max(0.0, whole_at - now), _QUIET)

    def _size_now(self) -> int:
        state = self._mirror.state
        return len(state.pois) + len(state.travel) + len(state.streets or ())
