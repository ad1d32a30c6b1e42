"""Limits the request rate of visitors and invited callers, with a leaky bucket for each on this gateway."""

import math
import time

from aiohttp import web
from cachetools import TLRUCache

from ..responses import Refusal
from .auth import Grant

_BURST_SECONDS = 30  # a caller may use this many seconds' allowance at once
# A whole park may share one invitation, and its wireless network one address.
_AN_ADDRESS, _AN_INVITATION = 5, 50  # times a visitor's allowance
_MOST_CALLERS = 50_000


class RateLimiter:
    def __init__(self, per_minute: float) -> None:
        self._per_minute = per_minute
        # When each bucket will have drained, which is also when its entry expires.
        self._empty_at: TLRUCache[object, float] = TLRUCache(_MOST_CALLERS, lambda _key, at, _now: at)

    def admit(self, request: web.Request, grant: Grant, weight: float = 1) -> None:
        """Counts a request, or raises a 429."""
        now = time.monotonic()
        fullest = max((self._empty_at.get(key, now) for key, _ in self._buckets(request, grant)), default=now)
        if (wait := fullest - now - _BURST_SECONDS) > 0:
            seconds = math.ceil(wait)
            raise Refusal(429, f"too many requests with this link; try again in {seconds} s", seconds)
        self.charge(request, grant, weight)

    def charge(self, request: web.Request, grant: Grant, weight: float) -> None:
        """Counts work whose size is known only after the request has been admitted."""
        now = time.monotonic()
        for key, share in self._buckets(request, grant):
            seconds = weight * 60 / (self._per_minute * share)
            self._empty_at[key] = max(now, self._empty_at.pop(key, now)) + seconds

    def _buckets(self, request: web.Request, grant: Grant) -> list[tuple[object, int]]:
        if grant.role == "operator" or not self._per_minute:
            return []
        if grant.role == "visitor":
            return [((grant.region, grant.tour), 1)]
        # The last entry comes from the nearest proxy. A caller who forges it still meets the wider limit.
        address = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()[:64] or request.remote
        return [((grant, address), _AN_ADDRESS), (grant, _AN_INVITATION)]
