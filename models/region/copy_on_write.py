"""Mappings that hand out their contents without copying, and copy them only before the next change."""

from collections.abc import Callable, ItemsView, Iterator, Mapping, ValuesView
from typing import Protocol, Self, TypeVar


class Copyable(Protocol):
    def copy(self) -> Self: ...


K = TypeVar("K")
V = TypeVar("V")
G = TypeVar("G", bound=Copyable)


class Table(Mapping[K, V]):
    def __init__(self) -> None:
        self._items: dict[K, V] = {}
        self._is_shared = False

    def __getitem__(self, key: K) -> V:
        return self._items[key]

    def __iter__(self) -> Iterator[K]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def values(self) -> ValuesView[V]:
        return self._items.values()

    def items(self) -> ItemsView[K, V]:
        return self._items.items()

    def frozen(self) -> Mapping[K, V]:
        """The contents, which will never change. It is the same object until the table is written to."""
        self._is_shared = True
        return self._items

    def writable(self) -> dict[K, V]:
        if self._is_shared:
            self._items, self._is_shared = self._items.copy(), False
        return self._items


class GroupedTable(Table[K, G]):
    """A table of mutable groups, such as each POI's statuses. A change copies its own group alone."""

    def __init__(self, new_group: Callable[[], G]) -> None:
        super().__init__()
        self._new_group = new_group
        self._unshared: set[K] = set()

    def frozen(self) -> Mapping[K, G]:
        self._unshared.clear()
        return super().frozen()

    def writable_group(self, key: K) -> G:
        groups = self.writable()
        if key not in self._unshared:
            groups[key] = groups[key].copy() if key in groups else self._new_group()
            self._unshared.add(key)
        return groups[key]

    def remove(self, key: K) -> None:
        del self.writable()[key]
        self._unshared.discard(key)
