"""Changes that last for one block or one call, and that no interruption can leave in force.

A context manager that is written in Python cannot promise that. Ctrl-C may land in its `__enter__`
after the change is made, or in its `__exit__` before the change is undone. Only a `with` on an
object that is written in C, such as a lock, has no such gap.
"""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from contextvars import ContextVar
from typing import Generic, TypeVar
from weakref import ref

T = TypeVar("T")


class Setting(Generic[T]):
    """A value that each thread may change for the length of a `with` block.

    >>> colour = Setting("red")
    >>> with colour.changed_to("blue"):
    ...     colour.get()
    'blue'
    >>> colour.get()
    'red'
    """

    def __init__(self, default: T) -> None:
        self._default = default
        # Pairs (value, weakref to a lock), newest first. A value applies while its lock is held.
        self._changes: ContextVar[tuple[tuple[T, ref[threading.Lock]], ...]]
        self._changes = ContextVar("changes", default=())

    def changed_to(self, value: T) -> AbstractContextManager[object]:
        """Return a context manager, within which this thread sees that value."""
        lock = threading.Lock()
        earlier = [(old, its_lock) for old, its_lock in self._changes.get() if its_lock()]
        self._changes.set(((value, ref(lock)), *earlier))
        return lock

    def get(self) -> T:
        for value, its_lock in self._changes.get():
            if (lock := its_lock()) and lock.locked():
                return value
        return self._default


def with_cleanup(work: Callable[[], T], cleanup: Callable[[], object]) -> T:
    """Return `work()`, and call `cleanup` however that ends.

    Unlike a `finally` clause, the cleanup starts again if it is itself interrupted. So it must be
    harmless to run it twice, or after only a part of the work.
    """
    try:
        try:
            return work()
        finally:
            cleanup()
    except BaseException:
        cleanup()
        raise
