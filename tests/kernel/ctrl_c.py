"""A signal that arrives while compiled code holds the GIL, as Ctrl-C does."""

import ctypes
import signal
import sys
import time
from contextlib import contextmanager

import pytest

_MILLISECONDS = 5
_IN_THE_TIMERS_THREAD = 0x20  # WT_EXECUTEINTIMERTHREAD


@contextmanager
def stopped_by_a_signal(handler=signal.default_int_handler):
    """Sends a signal soon after the block begins. The handler must raise KeyboardInterrupt."""
    number = signal.SIGINT if sys.platform == "win32" else signal.SIGALRM
    previous = signal.signal(number, handler)
    try:
        with pytest.raises(KeyboardInterrupt), _timer():
            yield
            time.sleep(10)  # a late signal must not escape, and stop pytest itself
    finally:
        signal.signal(number, previous)


@contextmanager
def _timer():
    """On Windows a thread of the system's tells Python of Ctrl-C. This one makes the same call."""
    if sys.platform == "win32":
        system, timer = ctypes.windll.kernel32, ctypes.c_void_p()
        callback = ctypes.pythonapi.PyErr_SetInterrupt
        assert system.CreateTimerQueueTimer(
            ctypes.byref(timer), None, callback, None, _MILLISECONDS, 0, _IN_THE_TIMERS_THREAD
        )
    else:
        signal.setitimer(signal.ITIMER_REAL, _MILLISECONDS / 1000)
    try:
        yield
    finally:
        if sys.platform == "win32":
            system.DeleteTimerQueueTimer(None, timer, None)
        else:
            signal.setitimer(signal.ITIMER_REAL, 0)
