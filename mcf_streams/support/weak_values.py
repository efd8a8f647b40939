"""A table that does not keep its values alive, and never swallows Ctrl-C.

The standard `WeakValueDictionary` runs Python code whenever one of its values dies. If a signal's
handler raises just then, the exception is printed and lost. Here a death only calls `deque.append`,
which is written in C, and the dead entries are cleared out by the next insertion.
"""

from collections import deque
from collections.abc import Hashable
from typing import Any, Generic, TypeVar
from weakref import ref

from .locks import Lock

V = TypeVar("V")


class _Entry(ref[Any]):
    """A weak reference to a value, which knows the key that it is stored under."""

    __slots__ = ("key",)
    key: Hashable


class WeakValues(Generic[V]):
    """Maps keys to values for as long as something else holds those values."""

    def __init__(self) -> None:
        self._entries: dict[Hashable, _Entry] = {}
        self._dead: deque[_Entry] = deque()
        self._lock = Lock()

    def get(self, key: Hashable) -> V | None:
        entry = self._entries.get(key)
        return None if entry is None else entry()

    def setdefault(self, key: Hashable, value: V) -> V:
        """Return the living value under `key`. If there is none, store `value` and return it."""
        with self._lock():
            while self._dead:
                dead = self._dead.popleft()
                # A new entry may have taken the key since.
                if self._entries.get(dead.key) is dead:
                    del self._entries[dead.key]
            if (known := self.get(key)) is not None:
                return known
            entry = _Entry(value, self._dead.append)
            entry.key = key
            self._entries[key] = entry
            return value
