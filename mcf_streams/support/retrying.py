"""Telling a computation's own errors from exceptions that a signal's handler raises during it.

We compute tuples before they are asked for. An error there can be dropped, since it will come again
when its tuple is needed. But a signal's handler may raise any exception at any line, such as a
`TimeoutError`, and that one will not come again. So we try once more before we drop an error.
"""

from collections.abc import Callable
from typing import TypeVar

from ..errors import MCFError

T = TypeVar("T")


def unless_it_fails(function: Callable[[], T]) -> T | None:
    """Return `function()`, or None if it raises an `MCFError`.

    Another exception gives None if a second call raises the same type, and otherwise propagates.
    """
    try:
        return function()
    except MCFError:
        return None
    except Exception as error:
        raise_unless_it_recurs(error, function)
        return None


def raise_unless_it_recurs(error: Exception, retry: Callable[[], object]) -> None:
    """Return if `retry` raises the same type as `error`; else raise the one that a signal caused.

    `retry` must repeat the computation that raised `error`. A `TimeoutError` is never retried,
    since what it has stopped might never end.
    """
    if isinstance(error, TimeoutError) or (second := _error_of(retry)) is None:
        raise error
    # If two runs of the computation raised different types of error, one error is its own, and the
    # other came from a signal handler. Run it a third time, and raise the one that does not recur.
    if type(second) is not type(error):
        raise second if type(_error_of(retry)) is type(error) else error


def _error_of(function: Callable[[], object]) -> Exception | None:
    """Call the function, and return the error that it raises, or None."""
    try:
        function()
    except Exception as error:
        return error
    return None
