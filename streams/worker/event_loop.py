"""The worker's event loop, which keeps its share of the GIL beside the planning threads."""

import asyncio
import selectors
import time

_POLL_EVERY = 0.001  # seconds, while the loop has other work


class _Selector(selectors.DefaultSelector):
    """Polls the sockets no more than once a millisecond while the loop is busy.

    A poll gives the GIL up for a whole switch interval, and Faust takes a turn of the loop for each record.
    So a loop that polled at each turn would read only a thousand records a second while a thread plans.
    """

    _next_poll = 0.0

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        if timeout == 0 and time.monotonic() < self._next_poll:
            return []
        ready = super().select(timeout)
        self._next_poll = time.monotonic() + _POLL_EVERY
        return ready


def new_event_loop() -> asyncio.AbstractEventLoop:
    return asyncio.SelectorEventLoop(_Selector())
