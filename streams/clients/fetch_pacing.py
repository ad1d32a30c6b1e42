"""Keeps an idle consumer from spinning on a broker that answers an empty fetch at once, as noida-db does.

Apache Kafka holds such a fetch for FETCH_WAIT_MS, which is longer than any pause here, so it is never slowed.
"""

import asyncio
import time
from collections.abc import Callable
from typing import Any

FETCH_WAIT_MS = 100
_SHORTEST, _LONGEST = 0.004, 0.05
_UNWANTED = 0.5  # while nobody waits for the records


class Pacing:
    """Spaces out fetches: they are frequent just after a record, and slow down while none arrives."""

    def __init__(self, longest: float = _LONGEST) -> None:
        self._longest, self._active_at = longest, 0.0

    def expect_records(self) -> None:
        self._active_at = time.monotonic()

    def pause(self, asked_at: float) -> float:
        """Returns the seconds to wait after an empty answer to the fetch sent at `asked_at`."""
        now = time.monotonic()
        interval = min(max((now - self._active_at) / 10, _SHORTEST), self._longest)
        return max(0.0, asked_at + interval - now)


def pace(consumer: Any, is_wanted: Callable[[], bool] = lambda: True) -> Callable[[], None]:
    """Paces a started AIOKafkaConsumer. Any thread may call the result, to say that a record is due."""
    loop, pacing, expected = asyncio.get_running_loop(), Pacing(), asyncio.Event()
    fetcher = consumer._fetcher
    fetcher._fetch_max_wait_ms = FETCH_WAIT_MS  # Faust has no setting for it
    fetch = fetcher._proc_fetch_request

    async def paced_fetch(*arguments: Any) -> bool:
        asked_at = time.monotonic()
        expected.clear()
        if await fetch(*arguments):
            pacing.expect_records()
            return True
        if pause := pacing.pause(asked_at) if is_wanted() else _UNWANTED:
            alarm = loop.call_later(pause, expected.set)
            await expected.wait()
            alarm.cancel()
        return False

    def expect_records() -> None:
        pacing.expect_records()
        loop.call_soon_threadsafe(expected.set)

    fetcher._proc_fetch_request = paced_fetch
    return expect_records
