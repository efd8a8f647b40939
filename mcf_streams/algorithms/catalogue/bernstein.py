"""Jacobi–Perron in Bernstein's order, which divides by the first coordinate.

It is the paper's algorithm seen in a mirror, which reverses the coordinates and each tuple.
"""

from collections.abc import Sequence
from functools import cache
from operator import itemgetter
from typing import TypeVar

from gmpy2 import mpz

from ...kernel.matrices import Matrix, Quotient, Vector, identity
from .. import jacobi_perron
from ..built_in import BuiltIn
from ..entries import E
from ..jacobi_perron import FloorsReader, FloorsRule, UnreadFloors

T = TypeVar("T")


def _mirrored(v: Sequence[T]) -> list[T]:
    """Return a vector, or a list of forms, with all but its last item in reverse order."""
    return [*v[-2::-1], v[-1]]


def _both_mirrored(matrix: Matrix) -> Matrix:
    """Return the matrix with all but the last of its rows, and of its columns, reversed."""
    return _mirrored([_mirrored(row) for row in matrix])


def _reversed(tuples: Sequence[Quotient]) -> list[Quotient]:
    """Return the tuples in the same order, each with its entries reversed."""
    return list(map(itemgetter(slice(None, None, -1)), tuples))


def step(v: list[E]) -> tuple[Quotient, list[E]]:
    """Return the floors of v[i] / v[-1], and the next vector, which ends in v[0] mod v[-1]."""
    floors, following = jacobi_perron.step(_mirrored(v))
    return floors[::-1], _mirrored(following)


def matrix(a: Quotient, n: int) -> Matrix:
    """Return the n × n matrix M with v = M v', where the tuple `a` leads from v to v'."""
    return _read(identity(n), a)


def _read(rows: Matrix, a: Quotient) -> Matrix:
    """Substitute the input tuple `a`, in Bernstein's order, into the linear forms `rows`."""
    return list(map(_mirrored, jacobi_perron.read(list(map(_mirrored, rows)), a[::-1])))


class _UnreadMirrored(UnreadFloors):
    """The unread part of a stream of tuples in Bernstein's order."""

    read = staticmethod(_read)

    def product(self, block: Sequence[Quotient]) -> Matrix:
        product = super().product(_reversed(block))
        dropped = [[mpz(0)] * len(product[0])] * (self.width - len(product))
        return _both_mirrored(product + dropped)

    def convergent(self, matrix: Matrix) -> Vector:
        return [row[-2] for row in matrix]


class _MirroredRule(FloorsRule):
    """The rule that puts out tuples in Bernstein's order, by mirroring Jacobi–Perron's rule."""

    @staticmethod
    def output(rows: Matrix, b: Quotient) -> Matrix:
        return _mirrored(jacobi_perron.output(_mirrored(rows), b[::-1]))

    def without_last(self, rows: Matrix) -> Matrix:
        return _mirrored(_mirrored(rows)[:-1])

    def product(self, digits: Sequence[Quotient], m: int, width: int) -> Matrix:
        return _both_mirrored(super().product(_reversed(digits), m, width))

    def inverse_product(self, digits: Sequence[Quotient], m: int, width: int) -> Matrix:
        return _both_mirrored(super().inverse_product(_reversed(digits), m, width))


class _MirroredReader(FloorsReader):
    """The reader of tuples in Bernstein's order."""

    @cache  # noqa: B019
    def unread(self, m: int) -> UnreadFloors:
        return _UnreadMirrored(m, m + 1, True)


BERNSTEIN = BuiltIn("bernstein", step, matrix, _MirroredRule, _MirroredReader)
