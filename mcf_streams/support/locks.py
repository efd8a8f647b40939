"""Every lock of the package, and FLINT's working precision, which one of them guards.

A forked child has only the thread that forked. So it gets new locks, and the precision that the
other threads had found. What they left half done is safe, as it is after Ctrl-C.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TypeVar

from flint import ctx

T = TypeVar("T")

_PAUSE = 0.002  # seconds

_forks = 0  # between the first process and this one


class Lock:
    """Re-entrant. Take it by `with lock():`."""

    __slots__ = ("_by_forks",)

    def __init__(self) -> None:
        self._by_forks: dict[int, threading.RLock] = {}

    def __call__(self) -> AbstractContextManager[object]:
        lock = self._by_forks.get(_forks) or self._by_forks.setdefault(_forks, threading.RLock())
        return _without_holding_up(lock) if _caller_of_a_user == threading.get_ident() else lock


_precision_lock = threading.RLock()
_earlier: list[int] = []  # the precisions that its holder must go back to, the outermost first


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Set FLINT's precision, which is global to the process, for one thread at a time.

    Nothing inside may wait for a stream: its generator could be waiting for this lock.
    """
    with _precision_lock:
        saved, depth = ctx.prec, len(_earlier)
        try:
            _earlier.append(saved)
            ctx.prec = bits
            yield
        finally:
            ctx.prec = saved
            del _earlier[depth:]


def at_precision(bits: int, compute: Callable[[], T]) -> T:
    """As `precision`, for a computation so short that a context manager would double its cost."""
    with _precision_lock:
        saved, depth = ctx.prec, len(_earlier)
        try:
            _earlier.append(saved)
            ctx.prec = bits
            return compute()
        finally:
            ctx.prec = saved
            del _earlier[depth:]


_caller_of_a_user: int | None = None  # the holder of the precision, if it is in a user's function


def call_at_precision(bits: int, function: Callable[[], T]) -> T:
    """As `at_precision`, for a user's function. That may use MCFs, and so wait for their locks."""
    global _caller_of_a_user
    with precision(bits):
        outer = _caller_of_a_user
        try:
            _caller_of_a_user = threading.get_ident()
            return function()
        finally:
            _caller_of_a_user = outer


@contextmanager
def _without_holding_up(lock: threading.RLock) -> Iterator[None]:
    """Whoever has this lock may need the precision. So we give that back for as long as we wait."""
    global _caller_of_a_user
    while not lock.acquire(blocking=False):
        ours = ctx.prec, _earlier.copy(), _caller_of_a_user
        try:
            ctx.prec, _earlier[:], _caller_of_a_user = _earlier[0], [], None
            threading.Condition(_precision_lock).wait(_PAUSE)
        finally:
            ctx.prec, _earlier[:], _caller_of_a_user = ours
    try:
        yield
    finally:
        lock.release()


def _in_the_child() -> None:
    global _forks, _precision_lock, _caller_of_a_user
    _forks += 1
    if _precision_lock.acquire(blocking=False):  # it is free, or ours
        _precision_lock.release()
        return
    if _earlier:
        ctx.prec = _earlier[0]
    _earlier.clear()
    _precision_lock, _caller_of_a_user = threading.RLock(), None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_in_the_child)
