"""Checks a method's name, options and fit to a problem, and compiles it ahead."""

import difflib
import importlib
import inspect
from collections.abc import Mapping
from functools import cache
from types import ModuleType
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

import msgspec
import numpy as np

from ...models.errors import InputError
from ..problem import Problem, Run, make_problem
from ..search.stopping import Stop
from .features import EVERYTHING, Feature, features_of, in_words
from .registry import METHODS, Method


class UnfitMethod(InputError):
    """The method exists, but cannot solve this problem. The message lists those that can."""


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise InputError(
            f"there is no method {name!r}{_hint(name, METHODS)}; choose from {', '.join(METHODS)}"
        )
    return METHODS[name]


def plans_any_tour(name: str) -> bool:
    """Whether the method handles all that a live tour can ask for. An unknown name is an `InputError`."""
    method = find_method(name)
    return method.handles == EVERYTHING and not method.requires


def check_live_method(name: str) -> None:
    """Raises an `InputError`, which lists the methods that would do, unless this one plans any tour."""
    if not plans_any_tour(name):
        able = ", ".join(filter(plans_any_tour, METHODS))
        raise UnfitMethod(f"{name} cannot plan every live tour; these methods can: {able}")


def why_unfit(name: str, problem: Problem) -> str | None:
    """Returns why the method cannot solve the problem, or None if it can. It imports no method."""
    method = find_method(name)
    if method.only_selects and not features_of(problem, Feature.CHOICE | Feature.DEADLINE | Feature.BUDGET):
        return f"{name} chooses which places to visit, and here all are visited"
    if method.handles is EVERYTHING and method.requires is Feature.NONE:
        return None
    if beyond := features_of(problem, ~method.handles):
        return f"{name} does not handle {in_words(beyond)}"
    if missing := method.requires & ~features_of(problem, method.requires):
        return f"{name} is only for problems with {in_words(missing)}"
    return None


def check_fit(name: str, problem: Problem) -> None:
    if cause := why_unfit(name, problem):
        able = ", ".join(other for other in METHODS if not why_unfit(other, problem))
        raise UnfitMethod(f"{cause}; these methods can solve this problem: {able}")


def _options(name: str) -> dict[str, inspect.Parameter]:
    parameters = inspect.signature(_module(name).run).parameters
    return {key: value for key, value in parameters.items() if value.kind is value.KEYWORD_ONLY}


def check_options(name: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Validates the options, and converts them to the types that the method declares."""
    known, checked = _options(name), {}
    types = get_type_hints(_module(name).run, include_extras=True)
    for key, value in options.items():
        if key not in known:
            offer = f"it takes {', '.join(known)}" if known else "it takes none"
            raise InputError(f"{name} has no option {key!r}{_hint(key, known)}; {offer}")
        try:
            checked[key] = msgspec.convert(
                value.item() if isinstance(value, np.generic) else value, types[key]
            )
        except msgspec.ValidationError:
            raise InputError(f"{name}: {key} must be {_describe(types[key])}, not {value!r}") from None
        except TypeError:  # a type that msgspec does not know is the method's to check
            checked[key] = value
    return checked


def describe_options(name: str) -> list[str]:
    types = get_type_hints(_module(name).run, include_extras=True)
    defaults = {
        key: "" if it.default is None else f" (default {it.default})" for key, it in _options(name).items()
    }
    return [f"{key}: {_describe(types[key])}{default}" for key, default in defaults.items()]


def _describe(kind: Any) -> str:
    """An option's type in words."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Literal:
        return " or ".join(map(str, parts))
    if origin is Annotated:
        words = {"gt": "above", "ge": "from", "lt": "below", "le": "up to"}
        bounds = [(word, getattr(parts[1], key, None)) for key, word in words.items()]
        return " ".join([_describe(parts[0]), *(f"{word} {at}" for word, at in bounds if at is not None)])
    if parts and origin not in (list, tuple, dict):
        return " or ".join(_describe(part) for part in parts if part is not type(None))
    words = {int: "a whole number", float: "a number", bool: "true or false", str: "text"}
    return "an array, from Python" if kind is np.ndarray else words.get(kind, str(kind))


@cache
def compile_method(name: str) -> Run:
    """Compiles the method or loads it from the cache, outside any time limit. Returns its `run`."""
    module = _module(name)
    if hasattr(module, "warm_up"):
        module.warm_up()
    else:
        module.run(_tiny_problem(METHODS[name]), Stop(iterations=2), 0, None)
    return module.run


@cache
def _module(name: str) -> ModuleType:
    return importlib.import_module(f".{find_method(name).module}", __package__)


def _tiny_problem(method: Method) -> Problem:
    places = np.array([0, 3, 1, 5, 2, 4, 0])
    travel, inner = np.abs(np.subtract.outer(places, places)), places > 0
    if Feature.CHOICE in method.handles:
        return make_problem(travel, places, deadline=8)
    return make_problem(travel, np.zeros(len(places)), rank=inner, travel_weight=1)


def _hint(word: str, known: Mapping[str, Any]) -> str:
    close = difflib.get_close_matches(str(word).lower(), list(known), n=1)
    return f" (did you mean {close[0]}?)" if close else ""
