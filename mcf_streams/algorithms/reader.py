"""Digits as input: which may be read, and what they tell of the part that is not read yet."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from typing import Protocol

from ..errors import describe
from ..kernel import sparse
from ..kernel.compiled import plain_tuples
from ..kernel.matrices import END, Matrix, Quotient, Vector, multiply
from ..kernel.rules import Unread
from ..kernel.sparse import Sparse
from .steps import CACHED_DIGITS, StepRunner

_LEAST_WORD = -(1 << 61)  # the least quotient that the C check of a list of digits accepts


class UnreadStream(Unread, Protocol):
    """The unread part of a stream, which can also check the next tuple and give a convergent."""

    def after(self, a: Quotient) -> UnreadStream:
        """Return the part that is unread after the tuple `a`."""

    def past(self, block: Sequence[Quotient]) -> UnreadStream:
        """Return the part that is unread after all these tuples."""

    def fault(self, a: Quotient) -> str | None:
        """Return what is wrong with `a` as the next tuple, or None if it may be read.

        The text is to follow words such as "input tuple 7".
        """

    def accepted(self, items: list[object]) -> list[Quotient] | None:
        """Return the items as tuples, if a quick check shows that all of them may be read.

        None only means "check them one by one".
        """

    def convergent(self, matrix: Matrix) -> Vector:
        """Return the latest convergent, given the matrix of the tuples that led here."""


class Reader:
    """Says which digits of an algorithm are valid input, and how they bound the unread part.

    It serves an algorithm that has one matrix for each digit. The methods after `unread` are called
    by `UnreadDigits`, and a subclass overrides them with what it knows of its digits.
    """

    digits = ""  # a description of the valid digits, for error messages
    # Whether some digit of this algorithm implies that an entry of the vector being expanded stays
    # zero from then on. If no digit does, the last two digits read determine which may follow.
    shows_zeros = True
    # Whether each digit of this algorithm is the list of all entries of a matrix. A finite prefix
    # of such digits gives no bounds on the value that was expanded.
    has_matrix_digits = False
    only_dimension: int | None = None  # set if there is just one; a digit is then one integer

    def __init__(self, name: str, steps: StepRunner) -> None:
        self.name, self.steps = name, steps

    def matrix(self, digit: Quotient, n: int) -> Matrix:
        """Return the n × n matrix M with v = M v', where the digit leads from v to v'."""
        return sparse.dense(self.steps.forward(digit, n))

    def dimension_of(self, first: Quotient) -> int | None:
        """Return the dimension that a first digit implies, or None if it implies none."""
        return self.only_dimension

    def digit_length(self, m: int) -> int:
        """Return how many columns a table of digits has in dimension m. A digit may be longer."""
        return 1 if self.only_dimension else m + 1

    def count_to_last_zero(self, digits: Sequence[Quotient], m: int) -> int:
        """Return the length of the shortest prefix that implies each zero entry `digits` imply."""
        zeros = {digit: len(self.zeros(digit, m + 1)) for digit in dict.fromkeys(digits)}
        first = max(zeros, key=zeros.__getitem__)
        return digits.index(first) + 1 if zeros[first] else 0

    def check_for_a_value(self) -> None:
        """Raise `BadValue` if this algorithm's digits determine a value only when periodic."""

    def check_period(self, period: list[Quotient], m: int) -> None:
        """Raise `BadValue` if these digits, though each is valid, cannot be a period."""

    def cycle_matrices(
        self, lead: list[Quotient], period: list[Quotient], m: int
    ) -> tuple[Matrix, Matrix]:
        """Return A and B, such that the columns of A Bⁿ tend to a periodic value.

        That value has the dimension m, and the digits `lead` followed by `period` for ever. B has
        no negative entry, or else a Pisot number of full degree as an eigenvalue.
        """
        unread = self.unread(m)
        return unread.product(lead), unread.past(lead).product(period)

    def unread(self, m: int) -> UnreadStream:
        """Return the unread part of an operand of dimension m, before its first digit."""
        return _shared(self, m + 1, None, frozenset())

    def fault(self, digit: Quotient, unread: UnreadDigits) -> str | None:
        """Return why the digit cannot come next in `unread`, or None if it can."""
        if not self.is_digit(digit, unread.width):
            return f"is no digit of {self.name} for dimension {unread.width - 1}: {self.digits}"
        if back := unread.dropped.intersection(self.positions(digit, unread.width)):
            return f"uses position {min(back) + 1}, which has dropped out"
        return None

    def is_digit(self, digit: Quotient, n: int) -> bool:
        """Return whether the tuple has the form of a digit, for a vector of n entries."""
        return True

    def positions(self, digit: Quotient, n: int) -> Iterable[int]:
        """Return which of the n entries before the step this digit names, and so shows not zero."""
        return ()

    def zeros(self, digit: Quotient, n: int) -> frozenset[int]:
        """Return the indices of the vector's entries that must be zero to give this digit."""
        return frozenset()

    def dropped(self, digit: Quotient, unread: UnreadDigits) -> frozenset[int]:
        """Return the positions that are known to be zero, once this digit too has been read."""
        return unread.dropped | self.zeros(digit, unread.width)

    def edges(self, digit: Quotient, n: int) -> Matrix | None:
        """Return columns that span the cone of the vector after this digit; None if the orthant."""
        return None

    def newest(self, digit: Quotient, n: int) -> int:
        """Return which column holds the new convergent: the largest in the digit's matrix."""
        weights = [sum(map(abs, column)) for column in zip(*self.matrix(digit, n))]
        return weights.index(max(weights))

    def last_entry(self, digit: Quotient, n: int) -> int:
        """Return the position of the one entry that is left if the expansion ends on this digit."""
        return self.newest(digit, n)


class UnreadDigits:
    """The unread part of a stream after the digit `last`, for an algorithm with a `Reader`.

    `dropped` holds the indices of the vector's entries that are known to be zero.

    A zero entry stays in the vector. Later digits would never change its column, so the bounds
    would not converge. We therefore replace that column by a copy of the latest convergent's.
    """

    def __init__(
        self, reader: Reader, width: int, last: Quotient | None, dropped: frozenset[int]
    ) -> None:
        self.reader, self.width, self.last, self.dropped = reader, width, last, dropped
        self.edges = reader.edges(last, width) if last else None

    def _matrix(self, a: Quotient) -> Matrix:
        """Return the matrix by which the digit `a`, or `END`, is read.

        If the digit implies that an entry is zero, the new convergent's column replaces its column.
        """
        reader, n = self.reader, self.width
        if a == END:
            assert self.last
            j = reader.last_entry(self.last, n)
            return [[int(i == j)] for i in range(n)]
        matrix, zeros = reader.matrix(a, n), reader.zeros(a, n)
        if not zeros:
            return matrix
        newest = reader.newest(a, n)
        return [[row[newest if j in zeros else j] for j in range(n)] for row in matrix]

    def read(self, rows: Matrix, a: Quotient) -> Matrix:
        return multiply(rows, self._matrix(a))

    def product(self, block: Sequence[Quotient]) -> Matrix:
        if block and block[-1] == END:
            return self.past(block[:-1]).read(self.product(block[:-1]), END)
        if not self.reader.steps.matrix:  # such digits show no zeros, and are dear to invert singly
            return self.reader.steps.product(block, self.width)
        return sparse.product_of_digits(self._sparse_matrix, block, self.width)

    def _sparse_matrix(self, a: Quotient) -> Sparse:
        """Return the matrix by which the digit `a` is read, in sparse form."""
        if self.reader.zeros(a, self.width):
            return sparse.from_dense(self._matrix(a))
        return self.reader.steps.forward(a, self.width)

    @lru_cache(4 * CACHED_DIGITS)  # noqa: B019
    def after(self, a: Quotient) -> UnreadDigits:
        if a == END:
            return _shared(self.reader, 1, END, frozenset())
        return _shared(self.reader, self.width, a, self.reader.dropped(a, self))

    def past(self, block: Sequence[Quotient]) -> UnreadDigits:
        telling = block if self.reader.shows_zeros else block[-2:]
        return reduce(type(self).after, telling, self)

    def fault(self, a: Quotient) -> str | None:
        fault = self.reader.fault(a, self)
        return fault and f"is {describe(a)}, which {fault}"

    def accepted(self, items: list[object]) -> list[Quotient] | None:
        tuples = plain_tuples(items, None, _LEAST_WORD)
        unread = self
        for a in tuples or ():
            if (following := _if_valid(unread, a)) is None:
                return None
            unread = following
        return tuples

    def convergent(self, matrix: Matrix) -> Vector:
        """Return the latest convergent's column, or the sum of all if its denominator is 0."""
        assert self.last
        j = self.reader.newest(self.last, self.width)
        return [row[j] if matrix[-1][j] else sum(row) for row in matrix]


# Equal unread parts are one object, so that the caches keyed on them are hit in a long stream.
_shared = lru_cache(CACHED_DIGITS)(UnreadDigits)


@lru_cache(4 * CACHED_DIGITS)
def _if_valid(unread: UnreadDigits, a: Quotient) -> UnreadDigits | None:
    """Return the part that is unread after the digit `a`, or None if `a` may not come next."""
    return None if unread.fault(a) else unread.after(a)
