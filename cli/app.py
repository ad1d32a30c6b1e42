"""The `retour` command: gathers the commands, and turns mistakes into one line."""

import io
import os
import sys
from typing import Annotated

import typer

from ..files.text import printable
from ..models.errors import InputError
from .commands import (
    compile_ahead,
    demo,
    feed,
    gateway,
    history,
    import_places,
    plan,
    replay,
    simulate,
    solve,
    up,
    watch,
    worker,
)

app = typer.Typer(
    help="Keeps every visitor's sightseeing plan good as queues, closures and weather change.",
    epilog="Example: retour demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"retour {version('retour')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    pass


# Each command imports what it needs when it runs, which keeps `--help` quick.
for _command in (
    demo,
    up,
    plan,
    history,
    import_places,
    replay,
    watch,
    feed,
    worker,
    gateway,
    simulate,
    solve,
    compile_ahead,
):
    _command.register(app)


def main() -> None:
    # One search takes one thread. Idle BLAS threads would only spin beside it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        sys.exit(app(prog_name="retour", standalone_mode=False))
    except BrokenPipeError:
        # The reader of a pipe has seen enough; keep the interpreter's last flush quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, OSError) as mistake:
        sys.exit(printable(f"retour: {mistake}"))
    except (KeyboardInterrupt, typer.Abort):
        sys.exit(130)
    except typer.TyperException as mistake:
        words = mistake.format_message()
        print(
            words if words.startswith("Usage:") else printable(f"retour: {words} (see --help)"),
            file=sys.stderr,
        )
        sys.exit(2)
