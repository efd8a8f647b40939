"""What must be known before FLINT is given threads. Only the C libraries can tell us.

FLINT has one pool of threads for the whole process, and setting `ctx.threads` replaces it. So we
ask whether there is a pool already: `ctx.threads` shows only the calling thread's own setting. We
also ask whether new threads can start, since FLINT waits for ever for one that has not.
"""

import ctypes
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

from flint.flint_base import flint_context

_RWLOCK_BYTES = 256  # room for a pthread_rwlock_t: 56 bytes on Linux, and 200 on macOS


@cache
def _flint_library() -> ctypes.CDLL | None:
    """Return the C library that python-flint has loaded, or None if we cannot find its pool."""
    # FLINT's symbols can be found by loading one of python-flint's extension modules, except on
    # Windows. There the wheel keeps FLINT's DLL in a folder beside the package.
    module = Path(flint_context.__file__)
    for path in [module, *module.parents[2].glob("python_flint.libs/*flint*.dll")]:
        with suppress(OSError):
            library = ctypes.CDLL(str(path))
            if hasattr(library, "global_thread_pool"):
                return library
    return None


def flint_has_no_pool() -> bool:
    """Return whether FLINT is without threads, given that the caller's `ctx.threads` is 1.

    If FLINT cannot be asked, we assume that only the main thread would have set up a pool.
    """
    if (library := _flint_library()) is None:
        return threading.current_thread() is threading.main_thread()
    if not ctypes.c_int.in_dll(library, "global_thread_pool_initialized").value:
        return True
    return not library.thread_pool_get_size(library.global_thread_pool)


def threads_that_can_start(count: int) -> int:
    """Return `count`, or less if a limit on memory or processes leaves no room for so many threads.

    We start twice as many on trial, to leave a margin for other threads and processes. We use
    `pthread_create` as FLINT does, since Python's threads may have smaller stacks.
    """
    if sys.platform == "win32":  # it sets no limit on threads, and gives each only a small stack
        return count
    libc = ctypes.CDLL(None)
    libc.malloc.restype = ctypes.c_void_p
    # `gate` is a lock at which the threads that we start as a test all wait, so that they exist at
    # the same time. After Ctrl-C its memory is never freed, since a thread may still use it.
    gate, started = ctypes.c_void_p(libc.malloc(_RWLOCK_BYTES)), []
    if not gate or libc.pthread_rwlock_init(gate, None):
        return 1
    try:
        libc.pthread_rwlock_wrlock(gate)
        for _ in range(2 * count):
            thread = ctypes.c_void_p()
            if libc.pthread_create(ctypes.byref(thread), None, libc.pthread_rwlock_rdlock, gate):
                break
            started.append(thread)
    finally:
        libc.pthread_rwlock_unlock(gate)
        for thread in started:
            libc.pthread_join(thread, None)
    libc.free(gate)
    return len(started) // 2
