"""The member of a set of rationals that is nearest to a one-dimensional value, proved."""

from fractions import Fraction
from typing import Literal

from gmpy2 import mpq, mpz

from ..engine.settling import to_accuracy
from ..errors import BadValue, describe
from ..expression.arithmetic import arithmetic
from ..expression.base import Expr
from ..reals.constants.balls import decimal_exponent, magnitude, scaled_bounds
from ..support.limits import MAX_VALUE_BITS
from . import bounds, integer_parts
from .convergents import as_fraction
from .farey import neighbours

# To round x to a set of numbers, bound it this many bits more tightly than the gaps in that set.
# Its bounds then seldom hold a midpoint between two members.
_GAP_MARGIN_BITS = 16
_TEN = mpq(10)


def side_of(x: Expr, point: mpq) -> int:
    """Return the sign of x - point, proved."""
    return bounds.sign_within_input(arithmetic("-", x, (point,)), 0)


def closest(x: Expr, limit: int, from_below: bool = False) -> mpq:
    """Return the fraction nearest to x among those with a denominator up to `limit`, with proof.

    With `from_below`, only those that are at most x count. Otherwise a tie goes as for a
    `Fraction`. Close bounds on x hold at most one point at which the answer changes, and only that
    one has to be compared with x.
    """

    def boundary(left: mpq, right: mpq) -> mpq:
        return right if from_below else (left + right) / 2

    bits = 2 * limit.bit_length() + _GAP_MARGIN_BITS  # a/b and c/d differ by at least 1/(bd)
    (ball,), shortfall = to_accuracy(x, bits)
    low, high = (mpq(end, mpz(1) << bits) for end in scaled_bounds(ball, bits))
    below, above = neighbours(low, limit)
    if low > boundary(below, above):
        below, above = above, _after(above, limit)
    if high < (point := boundary(below, above)):
        return below
    if shortfall and high >= boundary(above, _after(above, limit)):
        raise shortfall
    if side := side_of(x, point):
        return above if side > 0 else below
    return above if from_below or above.denominator < below.denominator else below


def fraction(
    x: Expr, max_denominator: int, side: Literal["below", "above"] | None = None
) -> Fraction:
    """Return the fraction nearest to x among those with a denominator up to `max_denominator`.

    With a `side`, only the fractions that are at most x count, or those that are at least x.
    """
    if side not in (None, "below", "above"):
        raise BadValue(f'side must be "below", "above" or None, not {describe(side)}')
    if side == "above":
        return -fraction(arithmetic("*", x, (mpq(-1),)), max_denominator, "below")
    return as_fraction(closest(x, max_denominator, from_below=side == "below"))


def _after(point: mpq, limit: int) -> mpq:
    """Return the fraction just after `point` in the Farey sequence of order `limit`.

    The one after a/b is the p/q with bp - aq = 1 whose q is greatest.
    """
    a, b = point.as_integer_ratio()
    q = limit - (limit + pow(a, -1, b)) % b
    return mpq((a * q + 1) // b, q)


def to_places(x: Expr, places: int) -> mpq:
    """Return x rounded to that many decimal places, half to even. They may be fewer than 0."""
    return integer_parts.rounded(x, factor := _TEN**places) / factor


def to_figures(x: Expr, figures: int) -> mpq:
    """Return x rounded to that many significant figures, half to even."""
    ball = bounds.apart_from_zero(x, 0)
    if ball.is_zero():
        return mpq(0)
    if 1 - magnitude(ball.abs_lower()) > MAX_VALUE_BITS:
        raise BadValue(f"the value is too small to write: the limit is {MAX_VALUE_BITS:,} bits")
    size = arithmetic("*", x, (mpq(1 if ball > 0 else -1),))
    exponent = decimal_exponent(mpq(2) ** magnitude(ball))
    # Lower the decimal exponent until the value rounds to 10^exponent or more. To three figures,
    # everything from 0.9995 on rounds to at least 1.
    least = 1 - _TEN**-figures / 2
    while side_of(size, least * _TEN**exponent) < 0:
        exponent -= 1
    return to_places(x, figures - 1 - exponent)
