"""Plans tours. `Replanner` keeps live ones good, and `solve` takes one problem or benchmark file."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .live.replanner import Replanner
    from .live.settings import PlannerSettings
    from .problem import Problem, Solution, make_problem
    from .search.stopping import Stop
    from .solving import solve

__all__ = ["PlannerSettings", "Problem", "Replanner", "Solution", "Stop", "make_problem", "solve"]

_HOMES = {
    "PlannerSettings": "live.settings",
    "Problem": "problem",
    "Replanner": "live.replanner",
    "Solution": "problem",
    "Stop": "search.stopping",
    "make_problem": "problem",
    "solve": "solving",
}


def __getattr__(name: str) -> Any:
    # Imported when first used, as numba takes a while to load and most commands do without it.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
