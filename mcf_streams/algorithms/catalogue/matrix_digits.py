"""Reads the digits of the lattice algorithm, each of which is a whole matrix.

Their entries have both signs, and no cone is known to hold the unread part. So the digits give
matrices and convergents, but only a period gives a value.
"""

from __future__ import annotations

from math import isqrt
from typing import NoReturn

from flint import arb, arb_poly, fmpz_mat, fmpz_poly

from ...errors import BadValue
from ...kernel.matrices import END, Matrix, Quotient, Vector, to_flint
from ...reals.constants.balls import GUARD_BITS
from ...support.locks import at_precision
from ..reader import Reader, UnreadDigits

# To test for a Pisot root, a polynomial's roots are squared this many times. For the matrix of an
# expansion's period, every root z but the largest has |z|² < π²/10, so the squarings take it below
# 10^-5. Even 256 such roots are negligible together.
_SQUARINGS = 11


def as_matrix(digit: Quotient, n: int) -> list[list[int]]:
    """Return the n × n matrix that the digit lists row by row."""
    return [list(digit[i : i + n]) for i in range(0, n * n, n)]


class MatrixReader(Reader):
    """The reader of digits that are integer matrices with the determinant ±1."""

    digits = "a digit is the (m + 1)² entries of a matrix with the determinant ±1, row by row"
    has_matrix_digits = True
    shows_zeros = False

    def dimension_of(self, first: Quotient) -> int | None:
        return max(isqrt(len(first)) - 1, 1)

    def digit_length(self, m: int) -> int:
        return (m + 1) ** 2

    def is_digit(self, digit: Quotient, n: int) -> bool:
        return len(digit) == n * n and abs(fmpz_mat(n, n, digit).det()) == 1

    def unread(self, m: int) -> _UnreadMatrices:
        return _UnreadMatrices(self, m + 1)

    def check_for_a_value(self) -> NoReturn:
        raise BadValue(
            f"digits of {self.name} bound no value unless they have a period, since each depends "
            "on the conjugates too. Pass the preperiod and the period to MCF.periodic, or save "
            "at least as many digits as the two have together"
        )

    def check_period(self, period: list[Quotient], m: int) -> None:
        if not _has_a_pisot_root(to_flint(self.unread(m).product(period)).charpoly()):
            raise BadValue(
                f"this is no period of {self.name}: the product of its matrices must have a Pisot "
                f"unit of degree {m + 1} as an eigenvalue, with no conjugate close to 1 in size"
            )


def _has_a_pisot_root(f: fmpz_poly) -> bool:
    """Return whether a monic f has one root above 1, and the others well inside the unit circle.

    If the second coefficient outweighs all the others, then by Rouché's theorem all roots but one
    are inside. Squaring the roots brings that about, and moves none across the circle. With the
    constant term ±1, such an f is irreducible: a factor without the large root would have a
    constant term between -1 and 1.

    Exact coefficients would double in length at each squaring, so they are balls. If f has such
    roots, a squaring loses at most 2 (degree + 1) bits, relative to the greatest coefficient.
    """

    def is_outweighed() -> bool:
        coefficients = [+arb(c) for c in f.coeffs()]
        for _ in range(_SQUARINGS + 1):
            if 2 * abs(coefficients[-2]) > sum(map(abs, coefficients)):
                return True
            even, odd = arb_poly(coefficients[::2]), arb_poly(coefficients[1::2])
            coefficients = (even * even - odd * odd * arb_poly([0, 1])).coeffs()
        return False

    return f(1) < 0 and at_precision(2 * (f.degree() + 1) * _SQUARINGS + GUARD_BITS, is_outweighed)


class _UnreadMatrices(UnreadDigits):
    """The unread part of a stream of matrix digits. The digits before it tell nothing of it."""

    def __init__(self, reader: MatrixReader, width: int) -> None:
        self.reader, self.width, self.last, self.dropped = reader, width, None, frozenset()

    @property
    def edges(self) -> None:  # type: ignore[override]
        """Raise `BadValue`: no cone is known to hold the unread part, so it gives no bounds."""
        self.reader.check_for_a_value()

    def _matrix(self, a: Quotient) -> Matrix:
        if a == END:  # such expansions never end, so a finite list of digits has no value
            self.reader.check_for_a_value()
        return self.reader.matrix(a, self.width)

    def after(self, a: Quotient) -> _UnreadMatrices:  # type: ignore[override]
        return self

    def accepted(self, items: list[object]) -> None:
        """Return None, so that the items are checked one by one: each needs its determinant."""

    def convergent(self, matrix: Matrix) -> Vector:
        """Return the first column with the greatest denominator in size, which is never 0."""
        sizes = list(map(abs, matrix[-1]))
        return [row[sizes.index(max(sizes))] for row in matrix]
