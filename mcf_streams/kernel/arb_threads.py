"""Threads for Arb, while it evaluates a constant or a function at a high precision."""

import os
import threading
from collections.abc import Callable
from typing import TypeVar

from flint import ctx

from ..support.scopes import with_cleanup
from .threads import thread_count

T = TypeVar("T")

_MOST_FOR_ARB = 64  # python-flint allows no more threads than this
# Give Arb more than one thread only at a precision of at least this many bits. Below that, starting
# the threads takes as long as they save.
_SHARED_ARB_BITS = 50_000

# This lock is held while Arb runs on several threads at our request. A fork takes it too, since the
# child would wait for ever for Arb's threads, which it does not inherit.
_arb_lock = threading.RLock()
_arb_has_our_threads = False


def with_threads_for_arb(work: Callable[[], T]) -> T:
    """Return `work()`, during which Arb may use our threads if the working precision is high.

    Its threads end with the call. If the user has given FLINT some, we leave their setting alone.
    """
    if ctx.prec < _SHARED_ARB_BITS or ctx.threads > 1 or (wanted := thread_count()) == 1:
        return work()

    def on_threads() -> T:
        global _arb_has_our_threads
        if (count := _safe_count(min(wanted, _MOST_FOR_ARB))) > 1:
            _arb_has_our_threads, ctx.threads = True, count
        return work()

    with _arb_lock:
        return with_cleanup(on_threads, _end_arbs_threads)


def _safe_count(wanted: int) -> int:
    """Return how many threads, up to `wanted`, Arb can safely start. Below 2, it gets none."""
    try:
        from .thread_probes import flint_has_no_pool, threads_that_can_start
    except ImportError:  # this Python was built without ctypes
        return 1
    return threads_that_can_start(wanted) if flint_has_no_pool() else 1


def _end_arbs_threads() -> None:
    """Set Arb back to one thread, if it is we who have given it more."""
    global _arb_has_our_threads
    if _arb_has_our_threads:
        ctx.threads, _arb_has_our_threads = 1, False


def _before_a_fork() -> None:
    """See that Arb has no threads of ours. In a child it would wait for them for ever.

    The lock waits for other threads to leave Arb. This thread is in it only if a handler forks.
    """
    _arb_lock.acquire()
    _end_arbs_threads()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_before_a_fork, after_in_parent=_arb_lock.release, after_in_child=_arb_lock.release
    )
