"""Roots of rationals to a high precision, computed in integers to use our fast long products."""

from flint import arb, ctx
from gmpy2 import mpq, mpz

from ...kernel.matrices import times
from ...support.locks import at_precision
from .balls import GUARD_BITS, rational_ball

# From this precision on, the series in `_root` is faster than Arb's own method for a root.
_SERIES_BITS = 20_000
# `_root` is off by at most this many units in the last place of the mantissa that it returns.
_ERROR = 16


def rational_root(q: mpq, k: int) -> arb:
    """Return a ball around q^(1/k) at the working precision, for q > 0 and k below 2^30."""
    if ctx.prec < _SERIES_BITS:
        return rational_ball(q).root(k)
    mantissa, exponent = _root(q, k, ctx.prec + GUARD_BITS)
    return arb((int(mantissa), exponent), (_ERROR, exponent))


def _root(q: mpq, k: int, bits: int) -> tuple[mpz, int]:
    """Return (m, s) with q^(1/k) within `_ERROR` * 2^s of m * 2^s, where m has about `bits` bits.

    Let y be the root to over a third of `bits`, and define e by y^k = (1 - e) q. Then the root is
    y (1 - e)^(-1/k), and the terms of that series past e² add up to less than 2^-bits.
    """
    third = bits // 3
    if third < _SERIES_BITS:
        ball = _ball(q, k, third + GUARD_BITS * 3 // 4)
        y, exponent = (int(part) for part in ball.mid().man_exp())
    else:
        y, exponent = _root(q, k, third + GUARD_BITS)
    power, shift = _power(y := mpz(y), k, bits + GUARD_BITS)
    # e is 1 - y^k / q in units of 2^-bits, with an error below 2 units.
    quotient = _shifted(power * q.denominator, shift + k * exponent + bits) // q.numerator
    e = (mpz(1) << bits) - quotient
    # The top bits of e give e² in units of 2^-bits, with an error below 2 units.
    square = times(top := e >> third, top) >> (bits - 2 * third)
    # Sum the series of (1 - e)^(-1/k) - 1 up to e². With the tail, the error is below 6 * 2^-bits.
    series = e // k + (k + 1) * square // (2 * k * k)
    length = y.bit_length()
    return _shifted(y, bits - length) + (times(y, series) >> length), exponent - bits + length


def _ball(q: mpq, k: int, bits: int) -> arb:
    """Return Arb's ball around q^(1/k), with a relative accuracy of more than `bits` bits.

    Arb loses a few bits, and more if q is very long, so the precision is raised until it is enough.
    """
    working = bits + GUARD_BITS
    while True:
        ball = at_precision(working, lambda: rational_ball(q).root(k))
        if ball.rel_accuracy_bits() > bits:
            return ball
        working *= 2


def _power(y: mpz, k: int, bits: int) -> tuple[mpz, int]:
    """Return (m, e) such that m * 2^e is y^k, with a relative error below 4k 2^-bits."""
    power, exponent = y, 0
    for digit in bin(k)[3:]:
        power, exponent = times(power, power), 2 * exponent
        if digit == "1":
            power = times(power, y)
        spare = max(power.bit_length() - bits, 0)
        power, exponent = power >> spare, exponent + spare
    return power, exponent


def _shifted(n: mpz, bits: int) -> mpz:
    """Return the floor of n * 2^bits, where `bits` may be negative."""
    return n << bits if bits >= 0 else n >> -bits
