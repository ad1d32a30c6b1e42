"""`retour compile`: fills the kernels' cache, as an image's build does."""

import typer

from ..flags import Method


def register(app: typer.Typer) -> None:
    app.command("compile", epilog="Example: RETOUR_CACHE_DIR=/opt/cache retour compile")(compile_ahead)


def compile_ahead(method: Method = None) -> None:
    """Compile the search now, so that no later command has to."""
    from ..planning import ready_planner

    ready_planner(method=method)
