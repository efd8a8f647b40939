"""How many threads the compiled loops and Arb may use."""

import os
import sys
import time
from contextlib import AbstractContextManager
from functools import lru_cache

from ..errors import BadValue, describe
from ..support.scopes import Setting

SETTING = "MCF_STREAMS_THREADS"
# Use at most this many threads by default. In dimension 1 or 2, a product of matrices has too few
# parts to keep more threads busy.
_MOST_BY_DEFAULT = 8

_is_alone = Setting(False)


def thread_count() -> int:
    """Return how many threads a computation may use now: the user's setting, or one per core."""
    if _is_alone.get():
        return 1
    if setting := os.environ.get(SETTING, "").strip():
        if not (setting.isdecimal() and int(setting) > 0):
            raise BadValue(f"{SETTING} must be a positive integer, not {describe(setting)}")
        return int(setting)
    return min(_cores(int(time.monotonic())) or 1, _MOST_BY_DEFAULT)


@lru_cache(maxsize=1)  # each base case asks, so the system's answer is kept for up to a second
def _cores(second: int) -> int | None:
    """Return how many cores this process may use, or what PYTHON_CPU_COUNT says instead."""
    if sys.version_info >= (3, 13):
        return os.process_cpu_count()
    if (stated := os.environ.get("PYTHON_CPU_COUNT", "")).isdecimal():
        return int(stated)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()


def one_thread() -> AbstractContextManager[object]:
    """Within the block, use one thread. It is for a worker that shares the machine with others."""
    return _is_alone.changed_to(True)
