"""Every lock of the package, and FLINT's working precision, which one of them guards.

An expansion's lock is taken before that of the precision. Only a user's `from_balls` function can
break that order, since it runs under the precision and may use MCFs. Such a function gives the
precision back for as long as it has to wait for another lock.

A forked child has only the thread that forked. So it gets new locks, and any change of precision by
another thread is undone. What those threads left half done is safe, as it is after Ctrl-C.
"""

import os
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import TypeVar

from flint import ctx

from .limits import MAX_WORKING_BITS, too_long
from .scopes import with_cleanup

T = TypeVar("T")

_PAUSE = 0.002  # the seconds for which `pause` waits for another thread

forks = 0  # the number of forks between the first process and this one
_precision_lock = threading.RLock()
# While a thread holds `_precision_lock`, this is what `ctx.prec` was before that thread set it.
_found_precision: int | None = None
# The id of the thread that holds `_precision_lock`, while it runs a user's `from_balls` function.
_thread_in_users_function: int | None = None


class Busy(Exception):
    """Raised by `Lock.unless_busy` if another thread holds the lock."""


class Lock:
    """A re-entrant lock that is free again in a forked child. Take it by `with lock():`."""

    def __init__(self) -> None:
        self._by_forks: dict[int, threading.RLock] = {}

    def __call__(self) -> AbstractContextManager[object]:
        lock = self._by_forks.get(forks) or self._of_this_process()
        if _thread_in_users_function and _thread_in_users_function == threading.get_ident():
            return _OutOfOrder(lock, pause)
        return lock

    def unless_busy(self) -> AbstractContextManager[object]:
        """Return a context manager that takes the lock, or raises `Busy` rather than wait."""
        return _OutOfOrder(self._of_this_process(), _refuse_to_wait)

    def _of_this_process(self) -> threading.RLock:
        return self._by_forks.setdefault(forks, threading.RLock())


def _refuse_to_wait() -> None:
    raise Busy


def at_precision(bits: int, function: Callable[..., T], *arguments: object) -> T:
    """Return the function's result at that precision of FLINT, which is global to the process.

    One thread at a time may do so. The function must not wait for a stream, whose generator could
    be waiting for the precision.
    """
    global _found_precision
    if bits > MAX_WORKING_BITS:
        raise too_long(bits)
    with _precision_lock:
        outer, found = ctx.prec, _found_precision
        # Restore again if Ctrl-C interrupts the first try: `with_cleanup`, inlined for speed.
        try:
            try:
                _found_precision, ctx.prec = found or outer, bits
                return function(*arguments)
            finally:
                _restore(bits, outer, found)
        except BaseException:
            _restore(bits, outer, found)
            raise


def _restore(bits: int, outer: int, found: int | None) -> None:
    """Set FLINT's precision back from `bits` to `outer`, unless other code has changed it since."""
    global _found_precision
    if ctx.prec == bits:
        ctx.prec = outer
    _found_precision = found


def call_users_function(bits: int, function: Callable[[], T]) -> T:
    """Call a function at that precision, in such a way that it may use MCFs without deadlock."""

    def mark(thread: int | None) -> None:
        """Record which thread is in a user's function, and reset FLINT's precision to `bits`."""
        global _thread_in_users_function
        _thread_in_users_function, ctx.prec = thread, bits

    def call() -> T:
        mark(threading.get_ident())
        return function()

    return at_precision(bits, lambda: with_cleanup(call, partial(mark, _thread_in_users_function)))


class _OutOfOrder:
    """Takes a lock whose owner may be waiting for us. It calls `while_busy` between attempts."""

    def __init__(self, lock: threading.RLock, while_busy: Callable[[], None]) -> None:
        self._lock, self._while_busy = lock, while_busy

    def __enter__(self) -> None:
        attempts: list[bool] = []
        try:
            # `+= map` tries the lock and records the result in C, so Ctrl-C cannot come between.
            attempts += map(self._lock.acquire, [False])
            while not attempts[-1]:
                self._while_busy()
                attempts += map(self._lock.acquire, [False])
        except BaseException:
            if any(attempts):
                self._lock.release()
            raise

    @property
    def __exit__(self) -> Callable[..., None]:
        """The lock's own exit, which is written in C, and so cannot be interrupted."""
        return self._lock.__exit__


def pause() -> None:
    """Sleep briefly. In a user's `from_balls` function, release the precision lock meanwhile."""
    global _found_precision, _thread_in_users_function
    if _thread_in_users_function != threading.get_ident():
        time.sleep(_PAUSE)
        return
    ours = ctx.prec, _found_precision, _thread_in_users_function
    try:
        ctx.prec, _found_precision, _thread_in_users_function = _found_precision, None, None
        # Release `_precision_lock` for a moment. `Condition.wait` is the only way to release a
        # re-entrant lock fully, however many times this thread has acquired it.
        threading.Condition(_precision_lock).wait(_PAUSE)
    finally:
        ctx.prec, _found_precision, _thread_in_users_function = ours


def _renew_after_fork() -> None:
    """In a forked child, free the vanished threads' locks, and undo their change of `ctx.prec`."""
    global forks, _precision_lock, _found_precision, _thread_in_users_function
    forks += 1
    # If we can take the lock, no other thread held it, and the precision needs no repair.
    if _precision_lock.acquire(blocking=False):
        _precision_lock.release()
        return
    ctx.prec = _found_precision or ctx.prec
    _precision_lock, _found_precision, _thread_in_users_function = threading.RLock(), None, None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_after_fork)
