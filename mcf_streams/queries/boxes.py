"""A value as a box of integers, for questions that ask about many linear forms."""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from gmpy2 import mpz

from ..engine.settling import to_accuracy
from ..expression.base import Expr
from ..reals.constants.balls import scaled_bounds

# Bounds are stored in fixed point with this many bits more than the accuracy asked for, so that
# rounding widens them little.
_ROUNDING_BITS = 8


class CentredBox(NamedTuple):
    """Bounds on a value x: each entry of (x, 1) * 2^scale is within its radius of its centre."""

    scale: int
    centres: list[mpz]
    radii: list[mpz]
    bits: int  # the accuracy in bits that was asked for
    # The exception that kept these bounds from reaching the accuracy asked for, or None.
    shortfall: Exception | None

    def range(self, form: Sequence[int]) -> tuple[mpz, mpz]:
        """Return lower and upper bounds on a linear form at (x, 1) * 2^scale."""
        centre = sum(map(mul, form, self.centres))
        radius = sum(map(mul, map(abs, form), self.radii))
        return centre - radius, centre + radius


def box_around(x: Expr, bits: int) -> CentredBox:
    """Return a box around x with radii of about 2^-bits, or else the best that the sources give.

    A wider box may still answer the question. If it does not, raise its `shortfall`.
    """
    balls, shortfall = to_accuracy(x, bits)
    scale = bits + _ROUNDING_BITS
    ends = [scaled_bounds(ball, scale - 1) for ball in balls]
    centres = [*[low + high for low, high in ends], mpz(1) << scale]
    return CentredBox(
        scale, centres, [*[high - low for low, high in ends], mpz(0)], bits, shortfall
    )
