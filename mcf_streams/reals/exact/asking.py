"""Asks a question of a field, within the budget: of a new one, or of one that has served before."""

from collections.abc import Callable
from typing import TypeVar

from ...support.meter import Meter
from .costs import _FIELD_WORK_PER_BIT, TooHard
from .field import Field, _OutOfAtoms

T = TypeVar("T")


def attempt(question: "Callable[[Field], T]") -> T | None:
    """Return `question(field)` for a fresh field, or None if that exceeds the budget.

    If the field runs out of variables, the question is asked again of a larger one.
    """
    size, meter = 8, Meter(_FIELD_WORK_PER_BIT, TooHard)
    while True:
        try:
            return Field(size, meter).answer(question)
        except _OutOfAtoms:
            size *= 2


def attempt_in(field: "Field", question: "Callable[[Field], T]") -> T | None:
    """Return `question(field)` for a field that has answered before, with a whole budget again.

    Return None if that exceeds the budget, or if the field is full or is not free to be used.
    """
    if not field.in_use.acquire(blocking=False):
        return None
    field.meter = Meter(_FIELD_WORK_PER_BIT, TooHard)
    try:
        return field.answer(question)
    except _OutOfAtoms:
        return None
