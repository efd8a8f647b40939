"""The integers next to a one-dimensional value, proved."""

from contextlib import suppress

from gmpy2 import mpq

from ..engine.expansion import Expansion, require
from ..expression.arithmetic import arithmetic, function
from ..expression.base import Expr
from ..reals.constants.balls import GUARD_BITS, accuracy, scaled_bounds
from .bounds import refinements, sign_within_input


def floor(x: Expr, factor: int | mpq = 1) -> int:
    """Return the floor of that multiple of x.

    It is the first Jacobi–Perron quotient, whatever the algorithm of x's own tuples.
    """
    if x.is_large:
        multiple = x if factor == 1 else arithmetic("*", x, (mpq(factor),))
        if (n := _floor_from_balls(multiple)) is not None:
            return n
    return require(Expansion(arithmetic("*", x, (mpq(factor),))), 1)[0][0]


def _floor_from_balls(x: Expr) -> int | None:
    """Return the floor if balls settle it, which costs only what is new since the last question.

    A value at or near an integer, and any fault, give None. The expansion knows what to do then.
    """
    with suppress(Exception):
        for (ball,), _ in refinements(x, 0):
            low, high = scaled_bounds(ball, GUARD_BITS)
            if low >> GUARD_BITS == high >> GUARD_BITS:
                return int(low >> GUARD_BITS)
            if accuracy(ball) > GUARD_BITS:
                break
    return None


def truncated(x: Expr) -> int:
    """Return x rounded towards zero.

    The sign is not asked of a value near 0, where it may be hard to find.
    """
    size = function("Abs", x)
    is_below_one = floor(arithmetic("+", size, (mpq(1),)), factor=mpq(1, 2)) == 0
    return 0 if is_below_one else floor(size) * sign_within_input(x, 0)


def rounded(x: Expr, factor: int | mpq = 1) -> int:
    """Return the integer nearest to `factor` times x. A tie goes to the even neighbour."""
    x = arithmetic("*", x, (mpq(factor),))
    n = floor(arithmetic("+", x, (mpq(1, 2),)))
    above_the_tie = arithmetic("-", x, (n - mpq(1, 2),))
    return n - 1 if n % 2 == 1 and sign_within_input(above_the_tie, 0) == 0 else n
