"""The limits on the size of an experiment, which are checked before any work begins."""

from collections.abc import Iterable
from itertools import islice
from typing import TypeVar

from ..errors import BadType, BadValue, checked_int, describe
from ..support.limits import MAX_DIMENSION

T = TypeVar("T")

MAX_TRIALS = 10**6  # the most items of one sweep
_MAX_OUTPUTS = 10**6  # the most outputs of one trace, whose time is quadratic
_MAX_TUPLES = 10**8  # the most tuples that one call keeps, over all its trials
# The matrix of n tuples has (m + 1)² entries, each of a few times n bits. This bounds n (m + 1)².
_MAX_MATRIX_SIZE = 10**10


def checked_dim(dim: object) -> int:
    return checked_int("dim", dim, 1, MAX_DIMENSION)


def checked_length(name: str, n: object, least: int, dim: int) -> int:
    """Return the argument called `name`, a number of tuples in that dimension, or raise."""
    return checked_int(name, n, least, min(_MAX_TUPLES, _MAX_MATRIX_SIZE // (dim + 1) ** 2))


def checked_size(outputs: object, trials: object, least: int = 1) -> tuple[int, int]:
    """Return the outputs of each trace, which are at least `least`, and the number of trials."""
    n = checked_int("outputs", outputs, least, _MAX_OUTPUTS)
    return n, checked_int("trials", trials, 1, min(MAX_TRIALS, _MAX_TUPLES // n))


def listed(name: str, items: Iterable[T]) -> list[T]:
    """Return the argument called `name` as a list. Raise if it is too long, or is no collection."""
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise BadType(f"{name} must be a list, not {describe(items)}")
    if len(found := list(islice(items, MAX_TRIALS + 1))) > MAX_TRIALS:
        raise BadValue(f"there may be at most {MAX_TRIALS:,} {name}: split the work into parts")
    return found
