"""Runs an exact test within the budget, in a new `Field` or in one kept from an earlier test."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from .costs import TooHard, Work
from .field import Field, OutOfAtoms

T = TypeVar("T")

# A field that caches n elements in its first test is dropped once it has 2n + this many. Most may
# belong to expressions that have been freed, and a new field will hold only what is still used.
_SPARE_NAMES = 1_000


def in_a_new_field(question: Callable[[Field], T]) -> T | None:
    """Return `question(field)` for a fresh field, or None if that exceeds the budget.

    If the field runs out of variables, the question is asked again of a larger one.
    """
    size, meter = 8, Work()
    while True:
        with suppress(OutOfAtoms):
            return _answer(Field(size, meter), question)
        size *= 2


def in_a_used_field(field: Field, question: Callable[[Field], T]) -> T | None:
    """Return `question(field)` for a field that has answered before, with a whole budget again.

    Return None if that exceeds the budget or the field's variables, or if `field.in_use` is held.
    """
    if field.in_use.acquire(blocking=False):
        field.meter = Work(field.meter.longest_input)
        with suppress(OutOfAtoms):
            return _answer(field, question)
    return None


def _answer(field: Field, question: Callable[[Field], T]) -> T | None:
    """Return `question(field)`, or None on `TooHard`. Unlock the field unless it has grown big."""
    result = None
    with suppress(TooHard):
        result = question(field)
    field.most_names = field.most_names or 2 * len(field.names) + _SPARE_NAMES
    if len(field.names) <= field.most_names:
        field.in_use.release()
    return result
