"""Long work on several cores. It is done without the GIL, so threads are enough."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

import gmpy2

from ..errors import BadValue, describe

T = TypeVar("T")
R = TypeVar("R")

SETTING = "MCF_STREAMS_THREADS"
# Use at most this many threads by default. In dimension 1 or 2, a product of matrices has too few
# parts to keep more threads busy.
_MOST_BY_DEFAULT = 8

_is_alone = ContextVar("is_alone", default=False)


def thread_count() -> int:
    """Return how many threads a computation may use now: the user's setting, or one a core."""
    if _is_alone.get():
        return 1
    if setting := os.environ.get(SETTING, "").strip():
        if not (setting.isdecimal() and int(setting) > 0):
            raise BadValue(f"{SETTING} must be a positive integer, not {describe(setting)}")
        return int(setting)
    return min(_cores() or 1, _MOST_BY_DEFAULT)


def _cores() -> int | None:
    """Return how many cores this process may use, or what PYTHON_CPU_COUNT says instead."""
    if sys.version_info >= (3, 13):
        return os.process_cpu_count()
    if (stated := os.environ.get("PYTHON_CPU_COUNT", "")).isdecimal():
        return int(stated)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()


@contextmanager
def one_thread() -> Iterator[None]:
    """Within the block, use one thread. It is for a worker that shares the machine with others."""
    token = _is_alone.set(True)
    try:
        yield
    finally:
        _is_alone.reset(token)


@cache
def _pool(size: int) -> ThreadPoolExecutor:
    """Return the one pool of this many helper threads."""
    return ThreadPoolExecutor(size, "mcf_streams")


if hasattr(os, "register_at_fork"):  # a forked child has none of its parent's threads
    os.register_at_fork(after_in_child=_pool.cache_clear)


def shared_out(function: Callable[[T], R], tasks: Sequence[T], threads: int) -> list[R]:
    """Return the function's result for each task. Each thread, ours too, takes the next one."""
    if threads == 1 or len(tasks) == 1:
        return list(map(function, tasks))
    results: dict[int, R] = {}
    # Unlike an iterator, a deque is safe to share without the GIL.
    waiting = deque(enumerate(tasks))

    def work() -> None:
        """Do tasks until none is left, letting GMP run without the GIL."""
        try:
            with gmpy2.context(allow_release_gil=True):
                while True:
                    try:
                        i, task = waiting.popleft()
                    except IndexError:
                        return
                    results[i] = function(task)
        finally:  # after Ctrl-C or an error, make the other threads stop too
            waiting.clear()

    helpers: list[Future[None]] = []
    try:
        for _ in range(min(threads, len(tasks)) - 1):
            helpers.append(_pool(threads - 1).submit(work))
    except RuntimeError:  # the interpreter is shutting down, or can start no thread
        _pool.cache_clear()  # drop the pool, or the job that failed to start would stay queued
    work()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    # Return the results in order, and compute any missing one here. One can be missing if the
    # pool's `submit` raised but a thread still took a task: we have no future to wait on then.
    return [results[i] if i in results else function(task) for i, task in enumerate(tasks)]
