"""Exact passage between Arb's balls and gmpy2's numbers."""

from flint import acb, arb, ctx, fmpq
from gmpy2 import mpq, mpz

from ...support.locks import at_precision, precision

EXACT = 1 << 62  # stands for an infinite number of bits
GUARD_BITS = 64  # working precision beyond what is asked, so that rounding is not what limits us

_SERIES_BITS = 20_000  # from here our series for a root beats Arb's own method, by about a third


def to_fmpq(q: mpq) -> fmpq:
    return fmpq(int(q.numerator), int(q.denominator))


def rational_ball(q: mpq) -> arb:
    return arb(int(q.numerator)) / int(q.denominator) if q.denominator != 1 else arb(int(q))


def rational_root(q: mpq, k: int) -> arb:
    """The k-th root of a positive rational. Take y to a third of the precision, and let
    y^k = (1 - e) q. Then the root is y (1 - e)^(-1/k), and three terms of that series are enough.

    Its coefficients are at most 1, so the rest is at most |e|^3 / (1 - |e|).
    """
    if ctx.prec < _SERIES_BITS:
        return rational_ball(q).root(k)
    third = ctx.prec // 3 + GUARD_BITS
    y = at_precision(third, lambda: rational_root(q, k).mid())
    e = 1 - y**k * int(q.denominator) / int(q.numerator)
    with precision(GUARD_BITS):
        rest = arb(0, abs(e) ** 3 / (1 - abs(e)))
    second = at_precision(third, lambda: (+e) ** 2 * (k + 1) / (2 * k * k) + rest)
    return y + at_precision(2 * third, lambda: y * (e / k + second))


def _log2_above(exact: arb) -> int:
    mantissa, exponent = exact.man_exp()
    return int(mantissa.bit_length() + exponent) if mantissa else -EXACT


def magnitude(ball: arb | acb) -> int:
    """A bound b with |value| < 2^b."""
    return _log2_above(ball.abs_upper()) if ball.is_finite() else EXACT


def accuracy(ball: arb) -> int:
    """A number of bits b with radius < 2^-b."""
    return -_log2_above(ball.rad()) if ball.is_finite() else -EXACT


def scaled_bounds(ball: arb, bits: int) -> tuple[mpz, mpz]:
    """Integers with low <= value * 2^bits <= high."""

    def floor(exact: arb, sign: int) -> mpz:
        mantissa, exponent = map(int, exact.man_exp())
        shift, n = exponent + bits, mpz(sign * mantissa)
        return n << shift if shift >= 0 else n >> min(-shift, n.bit_length())

    middle, radius = ball.mid(), -floor(ball.rad(), -1)
    return floor(middle, 1) - radius, -floor(middle, -1) + radius
