"""The nearest-integer and Hirzebruch–Jung fractions, for m = 1. Their matrices have signs.

After a digit, the reciprocal of the complete quotient lies in a span: from -1/2 to 1/2 for the
first, and from 0 to 1 for the second. That span is the cone of the unread part.
"""

from __future__ import annotations

from functools import cache

from ...errors import describe
from ...kernel import sparse
from ...kernel.matrices import END, Matrix, Quotient, Vector, inverted, multiply
from ..built_in import BuiltIn
from ..entries import E
from ..reader import Reader, UnreadDigits
from ..rule import DividingRule


def nearest(v: list[E]) -> tuple[Quotient, list[E]]:
    """Return the integer nearest to x/y, with a half rounded up, and the next vector."""
    x, y = v
    a = (2 * x + y) // (2 * y)
    return (a,), [y, x - a * y]


def nearest_matrix(digit: Quotient, n: int) -> list[list[int]]:
    return [[digit[0], 1], [1, 0]]


def hirzebruch_jung(v: list[E]) -> tuple[Quotient, list[E]]:
    """Return the ceiling of x/y, and the next vector."""
    x, y = v
    a, rest = divmod(-x, y)
    return (-a,), [y, rest]


def hirzebruch_jung_matrix(digit: Quotient, n: int) -> list[list[int]]:
    return [[digit[0], -1], [1, 0]]


class _SignedReader(Reader):
    """The reader of Hirzebruch–Jung digits, and the base of the nearest-integer reader."""

    digits = "each is one integer, and after the first at least 2"
    shows_zeros = False

    def span(self, a: int, is_first: bool) -> tuple[int, int]:
        """Return twice the bounds on the reciprocal of the complete quotient after the digit a."""
        return 0, 2

    def unread(self, m: int) -> _UnreadSigned:
        return _shared(self, None, 2)

    def cycle_matrices(
        self, lead: list[Quotient], period: list[Quotient], m: int
    ) -> tuple[Matrix, Matrix]:
        """Return A and a non-negative B, such that the columns of A Bⁿ tend to a periodic value.

        The period's matrix maps the unread part's cone into itself, so it is non-negative in the
        basis of that cone's edges.
        """
        unread = self.unread(m).past(lead + period)
        assert unread.edges
        once = multiply(unread.product(period), unread.edges)
        first = multiply(unread.product(lead + period), unread.edges)
        return first, multiply(inverted(unread.edges), once)


class _NearestReader(_SignedReader):
    """The reader of nearest-integer digits."""

    digits = (
        "after the first, each is one integer of size 2 or more, and ±2 is followed by its sign"
    )

    def span(self, a: int, is_first: bool) -> tuple[int, int]:
        return (-1, 1) if is_first else (0 if a == 2 else -1, 0 if a == -2 else 1)


class _UnreadSigned(UnreadDigits):
    """The unread part of a nearest-integer or Hirzebruch–Jung stream.

    `span` is twice the bounds on its reciprocal. It is None before the first digit, and at the end.
    """

    reader: _SignedReader

    def __init__(self, reader: _SignedReader, span: tuple[int, int] | None, width: int) -> None:
        self.reader, self._span, self.width, self.dropped = reader, span, width, frozenset()
        self.edges = [[2, 2], list(span)] if span else None

    def _matrix(self, a: Quotient) -> Matrix:
        """Return the matrix by which the digit `a`, or `END`, is read.

        It is negated for a negative digit, so that the unread vector's first entry stays positive.
        """
        if a == END:
            return [[1], [0]]
        matrix = self.reader.matrix(a, 2)
        return matrix if a[0] >= 0 else [[-c for c in row] for row in matrix]

    def _sparse_matrix(self, a: Quotient) -> sparse.Sparse:
        return sparse.from_dense(self._matrix(a))

    def after(self, a: Quotient) -> _UnreadSigned:  # type: ignore[override]
        if a == END:
            return _shared(self.reader, None, 1)
        return _shared(self.reader, self.reader.span(a[0], self._span is None), 2)

    def fault(self, a: Quotient) -> str | None:
        if len(a) == 1 and (self._span is None or (abs(a[0]) >= 2 and self._span[a[0] > 0])):
            return None
        reader = self.reader
        return f"is {describe(a)}, which is no digit of {reader.name} here: {reader.digits}"

    def convergent(self, matrix: Matrix) -> Vector:
        return [row[0] for row in matrix]


_shared = cache(_UnreadSigned)

NEAREST = BuiltIn("nearest", nearest, nearest_matrix, DividingRule, _NearestReader, dim=1)
HIRZEBRUCH_JUNG = BuiltIn(
    "hirzebruch-jung", hirzebruch_jung, hirzebruch_jung_matrix, DividingRule, _SignedReader, dim=1
)
