"""Tells whether a region's catalog is still arriving, so that no first plan is made from half of it."""

import math
import time

from ...mirror import RegionMirror

_CALM = 0.3  # seconds without a change, after which a catalog counts as whole
_LONGEST = 10  # seconds; one that never stops changing must not hold tours up for ever


class Settling:
    def __init__(self, mirror: RegionMirror) -> None:
        self._mirror, self._began, self._changed_at = mirror, -math.inf, -math.inf
        # A region that this worker meets for the first time may have been whole for days.
        is_old = time.time() > mirror.received + _LONGEST
        self._changes = mirror.state.catalog_version if is_old else 0
        self.remaining()

    def remaining(self) -> float:
        """Seconds until the catalog counts as whole, or 0. It is to be asked after each change."""
        now = time.monotonic()
        if (changes := self._mirror.state.catalog_version) != self._changes:
            if now > self._changed_at + _CALM:
                self._began = now
            self._changes, self._changed_at = changes, now
        return max(0, min(self._changed_at + _CALM, self._began + _LONGEST) - now)
