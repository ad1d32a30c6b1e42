"""Remarks and progress on standard error, and the end of a command that runs until it is told to stop."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..files.text import printable

MOST_WARNINGS = 10  # of one kind, about one file


def say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def warn(text: str) -> None:
    say(f"Warning: {text}")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@contextmanager
def progress(also_in_pipe: bool = False) -> Iterator[Callable[[str], None]]:
    """Gives a function that shows what is going on, beside a spinner and the time taken."""
    if not sys.stderr.isatty():
        yield say if also_in_pipe else lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as shown:
        task = shown.add_task("", total=None)
        yield lambda text: shown.update(task, description=printable(text))


@contextmanager
def until_stopped() -> Iterator[None]:
    """SIGINT, SIGTERM and SIGHUP end the block quietly. Further ones do not cut its cleaning up short."""
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]

    def stop(*_: object) -> None:
        for number in numbers:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in numbers:
        # nohup's choice stands.
        if number in (signal.SIGINT, signal.SIGTERM) or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, stop)
    try:
        yield
    except KeyboardInterrupt:
        return
