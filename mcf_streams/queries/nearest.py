"""The member of a set of rationals that is nearest to a one-dimensional value, proved."""

from fractions import Fraction
from typing import Literal

from gmpy2 import mpq, mpz

from ..errors import BadValue, describe
from ..expression.arithmetic import arithmetic
from ..expression.base import Expr
from ..reals.constants.balls import magnitude
from ..support.limits import MAX_VALUE_BITS
from . import bounds, integer_parts
from .boxes import box_around
from .convergents import lowest_terms

# To round x to a set of numbers, bound it this many bits more tightly than the gaps in that set.
# Its bounds then seldom hold a midpoint between two members.
_GAP_MARGIN_BITS = 16
_TEN = mpq(10)


def _ends(x: Expr, limit: int) -> tuple[mpq, mpq, Exception | None]:
    """Return bounds on x that are far closer together than fractions with denominators up to
    `limit` are. If the sources give only wider bounds, the third result says why."""
    gap_bits = 2 * limit.bit_length()  # a/b and c/d differ by at least 1/(bd)
    box = box_around(x, gap_bits + _GAP_MARGIN_BITS)
    low, high = (mpq(end, mpz(1) << box.scale) for end in box.range([1, 0]))
    return low, high, box.shortfall


def _nearest(x: Expr, limit: int) -> mpq:
    """Return the fraction nearest to x among those with a denominator up to `limit`, with proof.

    Rounding is monotonic, so it is enough that both bounds on x round to the same fraction. If they
    round to neighbours, the midpoint of those decides, and an exact tie goes as for a `Fraction`.
    """
    low, high, shortfall = _ends(x, limit)
    below, above = _limited(low, limit), _limited(high, limit)
    if below == above:
        return below
    midpoint = (below + above) / 2
    at_a_tie = _limited(midpoint, limit)
    # Check that no possible result of rounding lies between `below` and `above`. If one did, their
    # midpoint would round to such a result, and `at_a_tie` would be neither of them.
    are_neighbours = at_a_tie in (below, above)
    if shortfall and not are_neighbours:
        raise shortfall
    if side := bounds.sign_within_input(arithmetic("-", x, (midpoint,)), 0):
        return above if side > 0 else below
    return at_a_tie


def fraction(
    x: Expr, max_denominator: int, side: Literal["below", "above"] | None = None
) -> Fraction:
    """Return the fraction nearest to x among those with a denominator up to `max_denominator`.

    With a `side`, only the fractions that are at most x count, or those that are at least x.
    """
    if side is None:
        return as_fraction(_nearest(x, max_denominator))
    if side == "below":
        return as_fraction(_at_most(x, max_denominator))
    if side == "above":
        return -as_fraction(_at_most(arithmetic("*", x, (mpq(-1),)), max_denominator))
    raise BadValue(f'side must be "below", "above" or None, not {describe(side)}')


def _at_most(x: Expr, limit: int) -> mpq:
    """Return the greatest fraction that is at most x and has a denominator up to `limit`.

    Close bounds on x hold at most one such fraction, and only that one has to be compared with x.
    """
    low, high, shortfall = _ends(x, limit)
    greatest = _limited(high, limit)
    if greatest > high:
        greatest = _fraction_before(greatest, limit)
    if greatest <= low:
        return greatest
    before = _fraction_before(greatest, limit)
    if shortfall and before > low:
        raise shortfall
    return greatest if bounds.sign_within_input(arithmetic("-", x, (greatest,)), 0) >= 0 else before


def _limited(point: mpq, limit: int) -> mpq:
    """Return the fraction nearest to `point` among those with a denominator up to `limit`."""
    return mpq(as_fraction(point).limit_denominator(limit))


def _fraction_before(point: mpq, limit: int) -> mpq:
    """Return the fraction just before `point` in the Farey sequence of order `limit`.

    The one before a/b is the p/q with aq - bp = 1 whose q is greatest.
    """
    a, b = point.as_integer_ratio()
    q = limit - (limit - pow(a, -1, b)) % b
    return mpq((a * q - 1) // b, q)


def as_fraction(q: mpq) -> Fraction:
    """Return a rational of gmpy2's as one of Python's."""
    return lowest_terms(*q.as_integer_ratio())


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
    while bounds.sign_within_input(arithmetic("-", size, (least * _TEN**exponent,)), 0) < 0:
        exponent -= 1
    return to_places(x, figures - 1 - exponent)


def decimal_exponent(q: mpq) -> int:
    """Return the e with 10^e <= |q| < 10^(e + 1). For 0 return 0, as in 0.0e+00."""
    if not q:
        return 0
    # The decimal exponent of q, or a little more, since GMP may count one digit too many.
    exponent: int = q.numerator.num_digits() - q.denominator.num_digits() + 1
    while _TEN**exponent > abs(q):
        exponent -= 1
    return exponent
