"""The sizes of Arb's balls and gmpy2's numbers, and exact conversions between the two."""

from flint import acb, arb, fmpq
from gmpy2 import mpq, mpz

# A stand-in for an infinite number of bits, such as the accuracy of a ball of radius 0.
EXACT = 1 << 62
# Work with this many more bits than are asked for, so that rounding does not limit the accuracy.
GUARD_BITS = 64


def to_fmpq(q: mpq) -> fmpq:
    return fmpq(int(q.numerator), int(q.denominator))


def to_mpq(q: fmpq) -> mpq:
    """Convert a rational of FLINT, or of sympy, to gmpy2's."""
    return mpq(int(q.p), int(q.q))


def decimal_exponent(q: mpq) -> int:
    """Return the e with 10^e <= |q| < 10^(e + 1). For 0 return 0, as in 0.0e+00."""
    # This is e or a little more, since GMP may count one digit too many.
    exponent: int = q.numerator.num_digits() - q.denominator.num_digits() + 1 if q else 0
    while q and mpq(10) ** exponent > abs(q):
        exponent -= 1
    return exponent


def rational_ball(q: mpq) -> arb:
    """Return a ball around q at the working precision. An integer is held exactly."""
    return arb(int(q.numerator)) / int(q.denominator) if q.denominator != 1 else arb(int(q))


def _log2_above(exact: arb) -> int:
    """Return the least b with |exact| < 2^b, for a ball of radius 0. For 0, return -EXACT."""
    mantissa, exponent = exact.man_exp()
    return int(mantissa.bit_length() + exponent) if mantissa else -EXACT


def magnitude(ball: arb | acb) -> int:
    """Return a b with |x| < 2^b for every x in the ball, or `EXACT` if it is not finite."""
    return _log2_above(ball.abs_upper()) if ball.is_finite() else EXACT


def accuracy(ball: arb) -> int:
    """Return a b such that the ball's radius is below 2^-b, or -EXACT if it is not finite."""
    return -_log2_above(ball.rad()) if ball.is_finite() else -EXACT


def floor_of_middle(ball: arb, bits: int = 0) -> int:
    """Return the floor of a finite ball's midpoint times 2^bits."""
    mantissa, exponent = ball.mid().man_exp()
    n, shift = int(mantissa), int(exponent) + bits
    return n << shift if shift >= 0 else n >> -shift


def scaled_bounds(ball: arb, bits: int) -> tuple[mpz, mpz]:
    """Return integers (low, high) with low <= x * 2^bits <= high for every x in a finite ball."""
    low, high = _floor_and_ceiling(ball.mid(), bits)
    _, radius = _floor_and_ceiling(ball.rad(), bits)
    return low - radius, high + radius


def _floor_and_ceiling(exact: arb, bits: int) -> tuple[mpz, mpz]:
    """Return the floor and the ceiling of exact * 2^bits, for a ball of radius 0."""
    mantissa, exponent = exact.man_exp()
    n, shift = mpz(int(mantissa)), int(exponent) + bits
    if shift >= 0:
        return (whole := n << shift), whole
    # Shift n right by at most its own length. A longer shift would give the same floor and ceiling.
    dropped = min(-shift, n.bit_length())
    return n >> dropped, -(-n >> dropped)
