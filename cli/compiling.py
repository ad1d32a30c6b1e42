"""Says so when numba compiles, which takes a while and happens once."""

import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from time import perf_counter
from typing import Any


@contextmanager
def announce_compiling(what: str = "the search") -> Iterator[None]:
    """Within the block, a real compilation is announced on stderr. Loading from the cache is silent."""
    from numba.core import event

    began: list[float] = []
    first = threading.Lock()

    with ExitStack() as stack:

        class Listener(event.Listener):
            def on_start(self, event: Any) -> None:
                if first.acquire(blocking=False):
                    began.append(perf_counter())
                    print(
                        f"Compiling {what} for this machine. This happens once.", file=sys.stderr, flush=True
                    )
                    stack.enter_context(_spinner())

            def on_end(self, event: Any) -> None:
                pass

        stack.enter_context(event.install_listener("numba:compile", Listener()))
        yield
    if began:
        print(f"Compiled in {perf_counter() - began[0]:.0f} s.", file=sys.stderr, flush=True)


@contextmanager
def _spinner() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

    columns = SpinnerColumn(), "compiling", TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        progress.add_task("", total=None)
        yield
