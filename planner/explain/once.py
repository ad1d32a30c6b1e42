"""`cached_property` without its lock, which in Python 3.11 lets one heavy tour hold up every thread."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class once(Generic[Value]):
    def __init__(self, make: Callable[[Any], Value]) -> None:
        self._make = make

    def __get__(self, owner: Any, _: object = None) -> Value:
        value = owner.__dict__[self._make.__name__] = self._make(owner)
        return value
