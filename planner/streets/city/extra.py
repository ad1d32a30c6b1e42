"""Checks that the libraries of the optional `streets` extra are installed."""

from importlib.util import find_spec

from ....models.errors import InputError

_MODULES = ("cafein", "osmium", "pandas", "scipy", "google")


def is_installed() -> bool:
    return all(map(find_spec, _MODULES))


def require(needed_by: str) -> None:
    if not is_installed():
        raise InputError(
            f"{needed_by} needs the extra retour[streets]: run pip install '.[streets]' in the checkout"
        )
