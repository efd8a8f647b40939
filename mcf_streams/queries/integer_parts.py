"""The integers next to a one-dimensional value, proved."""

from gmpy2 import mpq

from ..engine.expansion import Expansion, require
from ..expression.arithmetic import arithmetic, function
from ..expression.base import Expr
from .bounds import sign_within_input


def floor(x: Expr, factor: int | mpq = 1) -> int:
    """Of a multiple of x: its first Jacobi–Perron quotient, whatever x's own tuples are."""
    return require(Expansion(arithmetic("*", x, (mpq(factor),))), 1)[0][0]


def truncated(x: Expr) -> int:
    """The sign is not asked of a value near 0, where it may be hard to find."""
    size = function("Abs", x)
    is_below_one = floor(arithmetic("+", size, (mpq(1),)), factor=mpq(1, 2)) == 0
    return 0 if is_below_one else floor(size) * sign_within_input(x, 0)


def rounded(x: Expr, factor: int | mpq = 1) -> int:
    """The nearest to a multiple of x. A tie goes to the even neighbour."""
    x = arithmetic("*", x, (mpq(factor),))
    n = floor(arithmetic("+", x, (mpq(1, 2),)))
    above_the_tie = arithmetic("-", x, (n - mpq(1, 2),))
    return n - 1 if n % 2 == 1 and sign_within_input(above_the_tie, 0) == 0 else n
