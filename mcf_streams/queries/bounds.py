"""Questions about a value that need no quotient: intervals, digits and signs."""

import sys
from copy import copy
from fractions import Fraction

from flint import arb

from ..engine.settling import settle
from ..errors import InputExhausted, Undecided, Unproved, checked_int, concerning
from ..expression.arithmetic import arithmetic, component
from ..expression.base import Expr, Rationals
from ..reals.constants.balls import GUARD_BITS, accuracy, magnitude, scaled_bounds
from ..reals.foreign.floats import nearest_double
from ..support.limits import MAX_DIGITS

# When `significant` is asked for b significant bits of a value, it rounds to b + this many.
_EXTRA_BITS = 8
# Rounding is correct except very near a tie. A value within about 2^-this units in the last place
# of a tie may be rounded either way.
_TIE_BITS = 48
_BELOW_FLOATS = -1075  # a number below 2^this in size rounds to the float 0


def checked_digits(digits: int, least: int) -> int:
    """Return a number of decimal digits, or raise if it is below `least` or too large."""
    return checked_int("digits", digits, least, MAX_DIGITS)


def bits_of(digits: int) -> int:
    """Return a number of bits b with 2^-b < 10^-digits."""
    return digits * 3322 // 1000 + 1


def interval(x: Expr, digits: int) -> tuple[tuple[Fraction, Fraction], ...]:
    """Return bounds (low, high) on each coordinate, at most 10^-digits apart."""
    bits = bits_of(digits)
    scale = bits + GUARD_BITS

    def is_enough(balls: list[arb]) -> bool:
        worst = min(map(accuracy, balls))
        # Only a close call needs the exact ends of the balls.
        if not bits - 2 <= worst <= bits + 1:
            return worst > bits
        ends = [scaled_bounds(ball, scale) for ball in balls]
        return all((high - low) * 10**digits <= 1 << scale for low, high in ends)

    ends = [scaled_bounds(ball, scale) for ball in settle(x, bits, is_enough).enough()]
    unit = Fraction(1, 1 << scale)
    return tuple((int(low) * unit, int(high) * unit) for low, high in ends)


def _coordinate(x: Expr, i: int) -> Expr:
    """Return coordinate i of x, as an expression of dimension 1."""
    return x if x.dim == 1 else component(x, i)


def _zero_if_inside(ball: arb) -> int | None:
    """Return 0 if the ball holds it, as the integer that the value may equal, or else None."""
    return 0 if ball.contains(0) else None


def _has_one_sign(balls: list[arb]) -> bool:
    """Return whether every point of the one ball has the same sign, which may be 0."""
    (ball,) = balls
    return bool(not ball.contains(0) or ball.is_zero())


def apart_from_zero(x: Expr, i: int) -> arb:
    """Return a ball around coordinate i, which holds 0 only if the coordinate is exactly 0."""
    (ball,), shortfall = settle(_coordinate(x, i), GUARD_BITS, _has_one_sign, _zero_if_inside)
    if shortfall:
        raise _no_sign(i, shortfall) if isinstance(shortfall, Undecided) else shortfall
    return ball


def _no_sign(i: int, reason: Unproved) -> Undecided:
    """Return the error which says that the sign of coordinate i is unknown, for this reason."""
    return Undecided(f"cannot find the sign of a difference in coordinate {i}: {reason}")


def sign_within_input(x: Expr, i: int) -> int:
    """Return the sign of coordinate i, proved. Too short an input raises `InputExhausted`."""
    ball = apart_from_zero(x, i)
    return int(ball > 0) - int(ball < 0)


def sign(x: Expr, i: int) -> int:
    """Return the sign of coordinate i, proved. Even too short an input raises `Undecided`."""
    try:
        return sign_within_input(x, i)
    except InputExhausted as error:
        raise _no_sign(i, error) from None


def is_zero(x: Expr) -> bool:
    """Return whether every coordinate is exactly zero.

    One coordinate that is not zero settles it, even if the signs of others cannot be found.
    """
    unproved = None
    for i in range(x.dim):
        try:
            if sign(x, i):
                return False
        except Unproved as error:
            unproved = error
    if unproved:
        raise unproved
    return True


def are_equal(x: Expr, y: Expr | Rationals) -> bool:
    """Return whether x and y have the same dimension and the same coordinates, proved."""
    return x.dim == (len(y) if isinstance(y, tuple) else y.dim) and is_zero(arithmetic("-", x, y))


def to_float(x: Expr) -> float:
    """Return the first coordinate as a float, within one unit in the last place."""
    mantissa, exponent = significant(x, 0, sys.float_info.mant_dig + 1, _BELOW_FLOATS)
    return nearest_double(mantissa * Fraction(2) ** max(exponent, 2 * _BELOW_FLOATS))


def significant(x: Expr, i: int, bits: int, negligible: int | None = None) -> tuple[int, int]:
    """Return a coordinate as a mantissa and a power of 2, with a relative error below 2^-bits.

    Where the inputs allow, it is correctly rounded to `bits` + `_EXTRA_BITS` bits, which makes it
    independent of cached balls. The result is 0 only if the coordinate is proved to be zero, or to
    be below 2^negligible in size.
    """
    length = bits + _EXTRA_BITS

    def is_negligible(ball: arb) -> bool:
        return ball.is_zero() or (negligible is not None and magnitude(ball) <= negligible)

    def rounds_one_way(balls: list[arb]) -> bool:
        (ball,) = balls
        if is_negligible(ball) or (known := ball.rel_accuracy_bits()) > length + _TIE_BITS:
            return True
        return bool(known > bits and _rounded(ball, length, -1) == _rounded(ball, length, 1))

    (ball,), shortfall = settle(
        _coordinate(x, i), length + _EXTRA_BITS, rounds_one_way, _zero_if_inside
    )
    if is_negligible(ball):
        return 0, 0
    if shortfall and ball.rel_accuracy_bits() <= bits:
        if isinstance(shortfall, Unproved) and ball.contains(0):
            with concerning(
                f"coordinate {i} cannot be told from 0, so it has no known digit. For bounds on "
                "it, call x.interval(digits). The cause"
            ):
                raise copy(shortfall)
        raise shortfall
    return _rounded(ball, length, 0)


def _rounded(ball: arb, length: int, side: int) -> tuple[int, int]:
    """Round the lower end (-1), the middle (0) or the upper end (1) of a ball to that many bits.

    Returns the mantissa and the power of 2.
    """
    exponent = magnitude(ball) - length
    low, high = scaled_bounds(ball, _TIE_BITS - exponent)
    point = (low, (low + high) // 2, high)[side + 1]
    return int((point >> (_TIE_BITS - 1)) + 1) >> 1, exponent
