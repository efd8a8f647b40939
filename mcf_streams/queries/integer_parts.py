"""The integers next to a one-dimensional value, proved."""

from flint import arb
from gmpy2 import mpq

from ..engine.expansion import Expansion, require
from ..engine.settling import settle
from ..errors import Undecided, Unproved
from ..expression.arithmetic import arithmetic
from ..expression.base import Expr
from ..reals.constants.balls import floor_of_middle
from .bounds import sign_within_input


def floor(x: Expr, factor: int | mpq = 1) -> int:
    """Return the floor of that multiple of x."""
    if x.rationals:
        return int(x.rationals[0] * factor // 1)
    return _floor(x if factor == 1 else arithmetic("*", x, (mpq(factor),)))[0]


def _floor(x: Expr, bits: int = 0) -> tuple[int, arb | None]:
    """Return the floor of x, and the ball around x that has proved it, if one has.

    `bits` is the precision to start with.
    """
    balls, shortfall = settle(x, bits, _has_one_floor, _only_integer, needs_balls=False)
    if not shortfall:
        return floor_of_middle(balls[0]), balls[0]
    if x.is_known:
        raise _as_a_first_tuple(shortfall) if isinstance(shortfall, Unproved) else shortfall
    # As a last resort, get the floor as the first quotient of x * 1, by Gosper's algorithm. A
    # truncated input may confine x to an interval that ends exactly at an integer. A ball is
    # rounded outwards past that integer, but Gosper's algorithm is exact.
    return require(Expansion(arithmetic("*", x, (mpq(1),))), 1)[0][0], None


def _has_one_floor(balls: list[arb]) -> bool:
    """Return whether every point of the one ball has the same floor. Arb compares exactly."""
    (ball,) = balls
    n = floor_of_middle(ball)
    return bool(ball >= n and ball < n + 1)


def _only_integer(ball: arb) -> int | None:
    """Return the integer in a ball, or None if it holds none or several."""
    n = ball.unique_fmpz()
    return None if n is None else int(n)


def _as_a_first_tuple(error: Unproved) -> Unproved:
    """Return the reason why a floor is not proved, with the attributes that `take(1)` would set."""
    error.quotients = []
    if isinstance(error, Undecided) and error.integer is not None:
        error.args = (f"cannot find the floor: {error}",)
        error.index = error.coordinate = 0
    return error


def truncated(x: Expr) -> int:
    """Return x rounded towards zero.

    For |x| < 1 the answer is 0 whatever the sign of x, which may be undecidable and is not tested.
    """
    if floor(arithmetic("+", x, (mpq(1),)), factor=mpq(1, 2)) > 0:  # x is at least 1
        return floor(x)
    if floor(arithmetic("-", (mpq(1),), x), factor=mpq(1, 2)) > 0:  # x is at most -1
        return -floor(x, factor=-1)
    return 0


def rounded(x: Expr, factor: int | mpq = 1) -> int:
    """Return the integer nearest to `factor` times x. A tie goes to the even neighbour."""
    shifted = arithmetic("+", arithmetic("*", x, (mpq(factor),)), (mpq(1, 2),))
    n, ball = _floor(shifted, bits=int(factor).bit_length())
    if n % 2 == 0 or (ball is not None and ball > n):
        return n
    is_a_tie = sign_within_input(arithmetic("-", shifted, (mpq(n),)), 0) == 0
    return n - 1 if is_a_tie else n
