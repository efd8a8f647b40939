"""Quadratic irrationals: recognising one, and its ordinary continued fraction in integers."""

import contextlib
from math import gcd, isqrt
from typing import NamedTuple

from flint import fmpz_mat
from gmpy2 import is_square, mpq

from ..algorithms.jacobi_perron import product
from ..errors import MCFError
from ..expression.algebraic import terms_of
from ..expression.arithmetic import arithmetic
from ..expression.base import Expr
from ..kernel.matrices import Quotient
from ..reals.number_fields.common_field import minimal_polynomial_of
from ..support.limits import budget, current_budget
from ..support.progress import SHOWN_STEP, Progress
from . import bounds

# The default limit on the steps of a search for a quadratic irrational's period. This many take a
# few seconds, and 200 MB.
_MOST_STEPS = 10**7
# With a discriminant of more bits than this, a step costs more, and the default limit on steps is
# lowered in proportion.
_CHEAP_BITS = 1_024
_SHARE = 64  # the search for a formula's minimal polynomial gets 1 / _SHARE of the budget


class Surd(NamedTuple):
    """The quadratic irrational (p + √d) / q, where d is not a square and q divides d - p²."""

    p: int
    d: int
    q: int

    def reach(self) -> int:
        """Return the default limit on the steps of a search for the period: less for a long d."""
        return _MOST_STEPS * _CHEAP_BITS // max(self.d.bit_length(), _CHEAP_BITS)


def expand(
    x: Surd, max_steps: int, progress: Progress | None = None
) -> tuple[list[Quotient], int | None]:
    """Return the tuples of x to the end of its first period, and the index at which that starts.

    If there are more than `max_steps` of them, return that many and None.

    The period starts at the first complete quotient that is reduced (Galois): above 1, with its
    conjugate between -1 and 0.

    >>> expand(Surd(0, 7, 1), 100)
    ([(2,), (1,), (1,), (1,), (4,)], 1)
    """
    p, d, q = x
    root, q_before = isqrt(d), (d - p * p) // q
    quotients: list[int] = []
    start = first_p = first_q = None
    for step in range(max_steps):
        if progress and step % SHOWN_STEP == 0:
            progress.reach(step)
        if start is None and p <= root and root - p < q <= root + p:  # (p + √d) / q is reduced
            start, first_p, first_q = step, p, q
        # √d lies strictly between root and root + 1, so this is the floor of (p + √d) / q.
        a = (p + root) // q if q > 0 else (p + root + 1) // q
        quotients.append(a)
        p_next = a * q - p
        p, q, q_before = p_next, q_before + a * (p - p_next), q
        if q == first_q and p == first_p:
            break
    else:
        start = None
    shared = {a: (a,) for a in set(quotients)}  # equal tuples are one object, to save memory
    return list(map(shared.__getitem__, quotients)), start


def as_written(x: Expr) -> Surd | None:
    """Return x as a surd if a little work on its formula shows it to be one, or else None."""
    # If x is undefined, computing its continued fraction will report that.
    with contextlib.suppress(MCFError), budget(current_budget() // _SHARE + 1):
        (z,) = terms_of(x)
        if z.op == "root" and z.data == 2 and z.operands[0].op == "num":  # by far the commonest
            q = z.operands[0].data
            return Surd(0, int(q.numerator * q.denominator), int(q.denominator))
        if (minimal := minimal_polynomial_of(z)).degree() == 2:
            return _root(x, *map(int, reversed(minimal.numer().coeffs())))
    return None


def _root(x: Expr, a: int, b: int, c: int) -> Surd:
    """Return x as a surd, given that it is irrational and that a x² + b x + c = 0."""
    side = bounds.sign(arithmetic("+", x, (mpq(b, 2 * a),)), 0)
    common = gcd(a, b, c) * side * (1 if a > 0 else -1)
    a, b, c = a // common, b // common, c // common
    return Surd(-b, b * b - 4 * a * c, 2 * a)


def in_disguise(x: Expr, tuples: list[Quotient]) -> Surd | None:
    """Return x as a surd if its first `tuples` suggest an equation that the exact test proves.

    Otherwise return None. At a convergent p/q, the form a p² + b p q + c q² of a true equation is
    about as small as its coefficients. By chance they are no smaller than q^(2/3), so we ask for
    less than q^(1/2).
    """
    p, q = (int(row[0]) for row in product(tuples))
    lattice = fmpz_mat([[1, 0, 0, p * p], [0, 1, 0, p * q], [0, 0, 1, q * q]])
    a, b, c, _ = map(int, lattice.lll().tolist()[0])
    is_short = max(a * a, b * b, c * c) < max(abs(p), q)
    if not is_short or is_square(b * b - 4 * a * c):
        return None
    ax_b = arithmetic("+", arithmetic("*", x, (mpq(a),)), (mpq(b),))
    with contextlib.suppress(MCFError):
        if bounds.are_equal(arithmetic("*", ax_b, x), (mpq(-c),)):
            return _root(x, a, b, c)
    return None
