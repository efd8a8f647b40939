"""Questions about a value that need no quotient: intervals, digits and signs."""

import sys
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

from flint import arb

from ..engine.enclosure import Enclosure, no_progress
from ..engine.relations import ExactTests, form_vanishes
from ..errors import InputExhausted, Undecided, whole
from ..expression.arithmetic import arithmetic, component
from ..expression.base import Expr, Rationals
from ..expression.rewriting import merged
from ..limits import MAX_VALUE_BITS, advice, current_budget
from ..reals.balls import GUARD_BITS, accuracy, magnitude, scaled_bounds


def checked_digits(digits: int, least: int) -> int:
    return whole("digits", digits, least, MAX_VALUE_BITS // 4)


def bits_of(digits: int) -> int:
    return digits * 3322 // 1000 + 1


def _refinements(x: Expr, bits: int) -> Iterator[list[arb]]:
    """Ever tighter balls, until it raises. `bits` is the accuracy that is likely to do."""
    enclosure = Enclosure(merged(x))
    ask, best, effort = bits + 8, None, 0
    while True:
        balls = enclosure.refine(ask)
        yield balls
        now = min(map(accuracy, balls))
        if best is None or now > best + GUARD_BITS:
            best, effort = now, enclosure.effort()
        if error := enclosure.error():
            raise error
        if enclosure.effort() - effort > current_budget():
            raise no_progress()
        ask = (
            enclosure.bits
            + GUARD_BITS
            + (min(bits - now, 2 * ask) if now < bits else enclosure.bits)
        )


def interval(x: Expr, digits: int) -> tuple[tuple[Fraction, Fraction], ...]:
    bits = bits_of(digits) + GUARD_BITS
    for balls in _refinements(x, bits_of(digits)):
        if min(map(accuracy, balls)) >= bits_of(digits) - 2:
            bounds = [scaled_bounds(b, bits) for b in balls]
            if all((high - low) * 10**digits <= 1 << bits for low, high in bounds):
                break
    return tuple(
        (Fraction(int(low), 1 << bits), Fraction(int(high), 1 << bits)) for low, high in bounds
    )


def _settle(x: Expr, bits: int, enough: Callable[[arb], bool]) -> tuple[arb, Exception | None]:
    """A ball around a one-dimensional value that is `enough` or exactly zero. Failing that, the
    best ball and the reason."""
    inquiry, ball = ExactTests(), None
    is_zero = partial(form_vanishes, x, [1, 0])
    try:
        for (ball,) in _refinements(x, bits):
            if ball.is_zero() or enough(ball):
                return ball, None
            close = -magnitude(ball) if ball.contains(0) else 0
            too_close = close > current_budget() + GUARD_BITS + bits
            if (verdict := inquiry.ask(0, close, too_close, is_zero)) or (
                verdict is None and too_close
            ):
                break
    except InputExhausted as error:
        if ball is None:
            raise
        return (arb(0), None) if ball.contains(0) and is_zero() else (ball, error)
    assert ball is not None
    message = f"it is within 2^-{close} of 0, and the exact test cannot tell. {advice()}"
    return (arb(0), None) if verdict else (ball, Undecided(message))


def sign(x: Expr, i: int) -> int:
    """The sign of a coordinate, proved."""
    try:
        ball, reason = _settle(component(x, i), GUARD_BITS, lambda b: not b.contains(0))
    except InputExhausted as error:
        reason = error
    if reason:
        raise Undecided(
            f"cannot find the sign of a difference in coordinate {i}: {reason}"
        ) from None
    return 0 if ball.is_zero() else 1 if ball > 0 else -1


def is_zero(x: Expr) -> bool:
    """One coordinate that is not zero settles it, whatever the others do."""
    undecided = None
    for i in range(x.dim):
        try:
            if sign(x, i):
                return False
        except Undecided as error:
            undecided = error
    if undecided:
        raise undecided
    return True


def are_equal(x: Expr, y: Expr | Rationals) -> bool:
    return x.dim == (len(y) if isinstance(y, tuple) else y.dim) and is_zero(arithmetic("-", x, y))


def to_float(x: Expr) -> float:
    """Within one unit in the last place."""
    mantissa, exponent = significant(x, 0, sys.float_info.mant_dig + 1)
    return float(mantissa * Fraction(2) ** max(exponent, -MAX_VALUE_BITS))


def significant(x: Expr, i: int, bits: int) -> tuple[int, int]:
    """A coordinate as a mantissa and a power of 2, with relative error below 2^-bits.

    One that cannot be told from zero, and is within 2^-bits of it, is 0.
    """
    ball, reason = _settle(component(x, i), bits, lambda b: b.rel_accuracy_bits() > bits)
    if ball.contains(0) and magnitude(ball) <= -bits:
        return 0, 0
    if reason:
        raise reason
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa), int(exponent)
