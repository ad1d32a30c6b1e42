"""Polls a service at an interval, and keeps going through its failures."""

import time
from collections.abc import Callable

from ...models.errors import InputError
from ..connection import Unreachable
from .batch import FeedBatch
from .fetching import Unavailable


def poll(
    read: Callable[[], FeedBatch],
    send: Callable[[FeedBatch], None],
    warn: Callable[[str], None],
    interval: float | None,
    sleep: Callable[[float], None] = time.sleep,
) -> None:
    """Sends what `read` gives every `interval` seconds for ever, or once if that is None.

    Until a round has worked, any failure but the service's outage is taken for a wrong setting, and raised.
    """
    warned: set[str] = set()
    has_worked = False
    while True:
        started, pause = time.monotonic(), 0.0
        try:
            batch = read()
            for warning in batch.warnings:
                if warning not in warned:
                    warn(warning)
            warned = set(batch.warnings)
            send(batch)
            has_worked = True
        except (InputError, Unreachable) as failure:
            if interval is None or not (has_worked or isinstance(failure, Unavailable)):
                raise
            warn(f"{failure}; nothing is sent until the next round")
            pause = max(interval, failure.retry_after if isinstance(failure, Unavailable) else 0)
        if interval is None:
            return
        sleep(max(pause, interval - (time.monotonic() - started)))
