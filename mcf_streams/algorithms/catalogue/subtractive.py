"""Brun, Selmer, Poincaré and Arnoux–Rauzy–Poincaré: subtract entries by their ranking.

A ranking lists the positions from the least entry to the greatest, counting from 1. In a tie the
lower position is the lesser. An entry that is zero has dropped out, and is not listed.
"""

from collections.abc import Iterable
from itertools import pairwise

from ...kernel.matrices import Quotient
from ..built_in import BuiltIn, unit_matrix
from ..entries import E
from ..reader import Reader
from ..rule import StepRule


def _order(v: list[E]) -> list[int]:
    """Return the indices of the entries that are not zero, from the least to the greatest."""
    return sorted([i for i, c in enumerate(v) if c], key=v.__getitem__)


def _ranking(order: list[int]) -> Quotient:
    """Return these indices as a digit, whose positions count from 1."""
    return tuple([i + 1 for i in order])


def _less(v: list[E], i: int, amount: E) -> list[E]:
    """Return a copy of v with `amount` subtracted from entry i."""
    return [*v[:i], v[i] - amount, *v[i + 1 :]]


def brun(v: list[E]) -> tuple[Quotient, list[E]]:
    """Subtract the second greatest entry from the greatest. Return the ranking and the result."""
    order = _order(v)
    return _ranking(order), _less(v, order[-1], v[order[-2]])


def brun_matrix(digit: Quotient, n: int) -> list[list[int]]:
    return _adding([(digit[-1], digit[-2])], n)


def selmer(v: list[E]) -> tuple[Quotient, list[E]]:
    """Subtract the least entry from the greatest. Return the ranking and the result."""
    order = _order(v)
    return _ranking(order), _less(v, order[-1], v[order[0]])


def selmer_matrix(digit: Quotient, n: int) -> list[list[int]]:
    return _adding([(digit[-1], digit[0])], n)


def poincare(v: list[E]) -> tuple[Quotient, list[E]]:
    """Subtract from each entry the one ranked below it. Return the ranking and the result."""
    order, following = _order(v), list(v)
    for below, i in pairwise(order):
        following[i] = v[i] - v[below]
    return _ranking(order), following


def poincare_matrix(digit: Quotient, n: int) -> list[list[int]]:
    return _adding([(i, j) for rank, i in enumerate(digit) for j in digit[:rank]], n)


def arnoux_rauzy(v: list[E]) -> tuple[Quotient, list[E]] | None:
    """Subtract from one entry the sum of the rest, and return its position and the result.

    Return None if no entry exceeds the sum of the rest.
    """
    for k, c in enumerate(v):
        first, *others = v[:k] + v[k + 1 :]
        if (rest := sum(others, first)) < c:
            return (k + 1,), _less(v, k, rest)
    return None


def arnoux_rauzy_matrix(digit: Quotient, n: int) -> list[list[int]]:
    return _adding([(digit[0], j) for j in range(1, n + 1)], n)


def arp(v: list[E]) -> tuple[Quotient, list[E]]:
    """Make an Arnoux–Rauzy step if there is one, and otherwise a Poincaré step."""
    return arnoux_rauzy(v) or poincare(v)


def arp_matrix(digit: Quotient, n: int) -> list[list[int]]:
    return arnoux_rauzy_matrix(digit, n) if len(digit) == 1 else poincare_matrix(digit, n)


def _adding(pairs: Iterable[tuple[int, int]], n: int) -> list[list[int]]:
    """Return the n × n matrix that adds entry j to entry i, for each pair (i, j) counted from 1."""
    matrix = unit_matrix(n)
    for i, j in pairs:
        matrix[i - 1][j - 1] = 1
    return matrix


class Rankings(Reader):
    """The reader of digits that list positions, from the least entry to the greatest."""

    digits = "a digit lists two or more different positions, counted from 1"

    def is_digit(self, digit: Quotient, n: int) -> bool:
        return len(set(digit)) == len(digit) >= 2 and min(digit) >= 1 and max(digit) <= n

    def positions(self, digit: Quotient, n: int) -> Iterable[int]:
        return [i - 1 for i in digit]

    def zeros(self, digit: Quotient, n: int) -> frozenset[int]:
        is_ranking = len(digit) > 1
        return (
            frozenset(range(n)).difference(self.positions(digit, n)) if is_ranking else frozenset()
        )

    def dimension_of(self, first: Quotient) -> int | None:
        """Return the dimension that a first ranking implies, or None if `first` is no ranking.

        The vector starts as (x, 1). Its last entry is nonzero, so the greatest position is m + 1.
        """
        return max(first) - 1 if len(first) > 1 and max(first) > 1 else None


class _ArpReader(Rankings):
    """The reader of Arnoux–Rauzy–Poincaré digits, which are single positions or rankings."""

    digits = "a digit is a position, or lists different positions, counted from 1"

    def is_digit(self, digit: Quotient, n: int) -> bool:
        return 1 <= digit[0] <= n if len(digit) == 1 else super().is_digit(digit, n)


BRUN = BuiltIn("brun", brun, brun_matrix, StepRule, Rankings)
SELMER = BuiltIn("selmer", selmer, selmer_matrix, StepRule, Rankings)
POINCARE = BuiltIn("poincare", poincare, poincare_matrix, StepRule, Rankings)
ARP = BuiltIn("arp", arp, arp_matrix, StepRule, _ArpReader)
