"""Warnings about input that we read in one way, and that its writer may have meant in another."""

import inspect
import warnings

_PACKAGE = __name__.partition(".")[0]


def caution(message: str) -> None:
    """The warning points to the caller's own line, however deep in the package we are."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == _PACKAGE:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
