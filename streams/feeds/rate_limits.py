"""Works out from a service's answer how many seconds to wait before the next request."""

import re
import time
from collections.abc import Mapping
from email.utils import mktime_tz, parsedate_tz
from typing import Any

from ...models.times import DAY, HOUR, MINUTE


def pause_asked_for(headers: Mapping[str, str], answer: Mapping[str, Any], message: str) -> float:
    """Returns the wait that an error response asks for."""
    asked = _seconds_until(headers.get("Retry-After", "")) or _seconds_until(str(answer.get("retryAfter")))
    return asked or pause_for_quota(headers) or _named_quota_pause(message)


def pause_for_quota(headers: Mapping[str, str]) -> float:
    """Returns the wait until the quota is renewed, if this request used the last of it."""
    if headers.get("RateLimit-Remaining", "").strip() != "0":
        return 0
    return min(_seconds_until(headers.get("RateLimit-Reset", "")) or MINUTE, HOUR)


def _seconds_until(retry_after: str) -> float:
    """The header holds seconds, a date or an epoch time."""
    try:
        date = parsedate_tz(retry_after)
        seconds = mktime_tz(date) - time.time() if date else float(retry_after)
    except (ValueError, OverflowError):
        return 0
    seconds -= time.time() if seconds > 1e9 else 0
    return min(seconds, DAY) if seconds > 0 else 0


def _named_quota_pause(message: str) -> float:
    """Open-Meteo names the quota that is used up instead of giving the header."""
    quota = re.search(r"(Minutely|Hourly|Daily) API request limit", message)
    if quota is None:
        return 0
    if quota[1] == "Minutely":
        return MINUTE
    # The counts are cleared within the first minute of each hour and day of UTC.
    period = HOUR if quota[1] == "Hourly" else DAY
    return period - (time.time() - MINUTE) % period
