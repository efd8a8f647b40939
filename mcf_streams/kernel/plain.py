"""The quick check of input tuples."""

from functools import reduce
from operator import iadd
from typing import cast

from .matrices import Quotient


def plain_tuples(items: list[object], length: int | None, least: int) -> list[Quotient] | None:
    """The items as tuples, if they are all tuples, or all lists, of ints, or all bare ints.

    Each must have that length, or any but 0 if it is None, and no entry below `least`.
    """
    types = set(map(type, items))
    if types == {int}:
        tuples = list(zip(items))
    elif types in ({tuple}, {list}):
        tuples = list(map(tuple, items))  # type: ignore[arg-type]
    else:
        return None
    lengths = set(map(len, tuples))
    if 0 in lengths or (length is not None and lengths != {length}):
        return None
    entries: list[int] = reduce(iadd, tuples, [])
    is_right = set(map(type, entries)) == {int} and min(entries) >= least
    return cast(list[Quotient], tuples) if is_right else None
