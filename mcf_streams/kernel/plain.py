"""The quick check of input tuples."""

from functools import reduce
from operator import iadd
from typing import cast

from . import compiled
from .matrices import Quotient


def plain_tuples(items: list[object], length: int | None, least: int) -> list[Quotient] | None:
    """The items as tuples, if they are plainly tuples or lists of ints, or bare ints.

    Each must have that length, or any but 0 if it is None, and no entry below `least`.
    """
    tuples = compiled.plain_tuples(items, length, least) if compiled.IN_USE else None
    return tuples or checked_in_python(items, length, least)


def checked_in_python(items: list[object], length: int | None, least: int) -> list[Quotient] | None:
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
