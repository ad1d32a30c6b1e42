"""The `retour` command: gathers the commands, and turns mistakes into one line."""

import importlib
import os
import pkgutil
import sys

import typer

from ..models.errors import InputError
from . import commands

app = typer.Typer(
    help="Keeps every visitor's sightseeing plan good as queues, closures and weather change.",
    epilog="Example: retour demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def _options() -> None:
    pass


for _module in pkgutil.iter_modules(commands.__path__):
    importlib.import_module(f"{commands.__name__}.{_module.name}").register(app)


def main() -> None:
    try:
        app(prog_name="retour")
    except BrokenPipeError:
        # The reader of a pipe has seen enough; keep the interpreter's last flush quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, OSError) as mistake:
        sys.exit(f"retour: {mistake}")
