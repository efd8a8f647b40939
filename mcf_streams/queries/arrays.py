"""Tuples as the rows of NumPy arrays."""

from collections.abc import Generator, Iterable
from itertools import chain, groupby
from operator import countOf
from typing import Any, TypeAlias

from ..errors import importing
from ..kernel.matrices import Quotient

with importing("numpy", "notebooks"):
    import numpy
    from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def arrays(runs: Iterable[list[Quotient]]) -> Generator[Array, None, None]:
    """Yield each list of tuples as the rows of an array, or of several if their length changes."""
    for run in runs:
        if countOf(map(len, run), len(run[0])) == len(run):
            yield _array(run)
        else:
            yield from (_array(list(rows)) for _, rows in groupby(run, len))


def _array(rows: list[Quotient]) -> Array:
    """Return tuples of one length as an int64 array, or as one of objects if they do not fit."""
    size = len(rows) * len(rows[0])
    try:
        return numpy.fromiter(chain.from_iterable(rows), numpy.int64, size).reshape(len(rows), -1)
    except OverflowError:
        return numpy.array(rows, object)
