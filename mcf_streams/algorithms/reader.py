"""Digits as input: the unread part of a stream, for an algorithm that has one matrix a digit."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import TYPE_CHECKING, Protocol

from ..errors import describe
from ..kernel.matrices import END, Matrix, Quotient, Vector, chained, multiply
from ..kernel.rules import Unread
from ..kernel.tuple_check import plain_tuples
from .steps import CACHED_DIGITS

if TYPE_CHECKING:
    from .algorithm import Algorithm


class UnreadStream(Unread, Protocol):
    """An `Unread` that also knows what may come next, and what the tuples so far are worth."""

    def after(self, a: Quotient) -> UnreadStream: ...

    def past(self, block: Sequence[Quotient]) -> UnreadStream: ...

    def fault(self, a: Quotient) -> str | None:
        """What is wrong with a as the next tuple, to follow the words "input tuple 7"."""

    def accepted(self, items: list[object]) -> list[Quotient] | None:
        """The items as tuples, if all are plainly right.

        None only means "check them one by one".
        """

    def convergent(self, matrix: Matrix) -> Vector:
        """The value so far, from the matrix of the tuples that led here."""


class UnreadDigits:
    """What follows the digit `last`. `dropped` are the positions that are known to be zero.

    A zero keeps its place. Its column would be a corner that never moves, so where a digit shows
    the zero, that column becomes a copy of one that does.
    """

    def __init__(
        self, algorithm: Algorithm, width: int, last: Quotient | None, dropped: frozenset[int]
    ) -> None:
        self.algorithm, self.width, self.last, self.dropped = algorithm, width, last, dropped
        self.edges = algorithm.edges(last, width) if last else None

    def _matrix(self, a: Quotient) -> Matrix:
        algorithm, n = self.algorithm, self.width
        if a == END:
            assert self.last
            j = algorithm.last_entry(self.last, n)
            return [[int(i == j)] for i in range(n)]
        matrix, zeros = algorithm.steps.forward(a, n), algorithm.zeros(a, n)
        if not zeros:
            return matrix
        newest = algorithm.newest(a, n)
        return [[row[newest if j in zeros else j] for j in range(n)] for row in matrix]

    def read(self, rows: Matrix, a: Quotient) -> Matrix:
        return multiply(rows, self._matrix(a))

    def product(self, block: Sequence[Quotient]) -> Matrix:
        if block and block[-1] == END:
            return self.past(block[:-1]).read(self.product(block[:-1]), END)
        return chained(block, {a: self._matrix(a) for a in set(block)}, self.width)

    def after(self, a: Quotient) -> UnreadDigits:
        return _after(self, a)

    def past(self, block: Sequence[Quotient]) -> UnreadDigits:
        return reduce(_after, block, self)

    def fault(self, a: Quotient) -> str | None:
        fault = self.algorithm.fault(a, self)
        return fault and f"is {describe(a)}, which {fault}"

    def accepted(self, items: list[object]) -> list[Quotient] | None:
        tuples = plain_tuples(items, None, 0)
        unread = self
        for a in tuples or ():
            if (following := _if_valid(unread, a)) is None:
                return None
            unread = following
        return tuples

    def convergent(self, matrix: Matrix) -> Vector:
        """The newest column. Early on that may lie at infinity, and then the sum of all serves."""
        assert self.last
        j = self.algorithm.newest(self.last, self.width)
        return [row[j] if matrix[-1][j] else sum(row) for row in matrix]


# Equal unread parts are one object, so that a stream of digits walks through a small cached graph.
_shared = lru_cache(CACHED_DIGITS)(UnreadDigits)


@lru_cache(4 * CACHED_DIGITS)
def _after(unread: UnreadDigits, a: Quotient) -> UnreadDigits:
    if a == END:
        return _shared(unread.algorithm, 1, END, frozenset())
    return _shared(unread.algorithm, unread.width, a, unread.algorithm.dropped(a, unread))


@lru_cache(4 * CACHED_DIGITS)
def _if_valid(unread: UnreadDigits, a: Quotient) -> UnreadDigits | None:
    return None if unread.fault(a) else _after(unread, a)
