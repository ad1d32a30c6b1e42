"""The lazily built parts of a snapshot, and the one rule by which the next snapshot reuses them."""

import threading
from collections.abc import Callable, Mapping
from typing import Any, Generic, TypeVar

T = TypeVar("T")

_UNBUILT: Any = object()


class Part(Generic[T]):
    """`build(*inputs)`, called by the first thread that asks. An input that is a part stands for its value.

    The inputs must never change. `build` must not refer to the part's owner, or the two would form a cycle.
    """

    __slots__ = ("_build", "_inputs", "_lock", "_value")

    def __init__(self, build: Callable[..., T], *inputs: object) -> None:
        self._build, self._inputs, self._lock = build, inputs, threading.Lock()
        self._value: T = _UNBUILT

    def get(self) -> T:
        if self._value is _UNBUILT:
            with self._lock:
                if self._value is _UNBUILT:
                    self._value = self._build(*(i.get() if isinstance(i, Part) else i for i in self._inputs))
        return self._value

    def has_inputs(self, inputs: tuple[object, ...]) -> bool:
        """Mappings are compared by identity, as a table of events is copied before it is changed."""
        pairs = zip(self._inputs, inputs, strict=True)
        return all(old is new or (not isinstance(old, Mapping) and old == new) for old, new in pairs)


class LatestParts:
    """The latest part that each function has been asked to build."""

    def __init__(self) -> None:
        self._parts: dict[Callable[..., Any], Part[Any]] = {}

    def part(self, build: Callable[..., T], *inputs: object) -> Part[T]:
        """The last part if its inputs are the same, and otherwise a new one in its place."""
        part = self._parts.get(build)
        if part is None or not part.has_inputs(inputs):
            part = self._parts[build] = Part(build, *inputs)
        return part
