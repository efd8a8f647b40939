"""Quadratic irrationals: recognising one, and its ordinary continued fraction in integers."""

import contextlib
from math import gcd, isqrt, lcm
from typing import NamedTuple

from flint import fmpz_mat
from gmpy2 import is_square, mpq, mpz

from ..algorithms.jacobi_perron_blocks import product
from ..errors import MCFError
from ..expression.arithmetic import arithmetic
from ..expression.base import Expr
from ..kernel.matrices import Quotient
from ..reals.constants.terms import Term
from ..support.graph import fold, postorder
from ..support.limits import MAX_CONSTANT_BITS
from ..support.progress import SHOWN_STEP, Progress
from . import bounds

# The default limit on the steps of a search for a quadratic irrational's period. This many take a
# few seconds, and 200 MB.
_MOST_STEPS = 10**7
# With a discriminant of more bits than this, a step costs more, and the default limit on steps is
# lowered in proportion.
_CHEAP_BITS = 1_024


class Surd(NamedTuple):
    """The quadratic irrational (p + √d) / q, where d is not a square and q divides d - p²."""

    p: int
    d: int
    q: int

    @staticmethod
    def root(a: int, b: int, c: int, side: int) -> "Surd":
        """Return the root of a x² + b x + c at which 2 a x + b has the sign `side`."""
        common = gcd(a, b, c) * side
        a, b, c = a // common, b // common, c // common
        return Surd(-b, b * b - 4 * a * c, 2 * a)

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
        if start is None and _is_reduced(p, q, root):
            start, first_p, first_q = step, p, q
        # √d lies strictly between root and root + 1, so this is the floor of (p + √d) / q.
        a = (p + root) // q if q > 0 else (p + root + 1) // q
        quotients.append(a)
        p_next = a * q - p
        p, q, q_before = p_next, q_before + a * (p - p_next), q
        if q == first_q and p == first_p:
            return _as_tuples(quotients), start
    return _as_tuples(quotients), None


def _is_reduced(p: int, q: int, root: int) -> bool:
    """Return whether (p + √d) / q is above 1 with its conjugate in (-1, 0); `root` is ⌊√d⌋."""
    return p <= root and root - p < q <= root + p


def _as_tuples(quotients: list[int]) -> list[Quotient]:
    """Return each quotient as a 1-tuple. Equal tuples are one object, to save memory."""
    shared = {a: (a,) for a in set(quotients)}
    return list(map(shared.__getitem__, quotients))


class _Sum(NamedTuple):
    """The number a + b √d. Unless b is 0, d is positive and not a square."""

    a: mpq
    b: mpq = mpq(0)
    d: mpz = mpz(1)


def as_written(x: Expr) -> Surd | None:
    """Return x as a surd if its formula shows it to be a quadratic irrational, or else None.

    The formula must be arithmetic on rationals and square roots that plainly lie in one field.
    """
    order = postorder(x)
    if not all(node.is_known for node in order):
        return None
    # Ignore errors here. If x is undefined, computing its continued fraction will report that.
    with contextlib.suppress(MCFError):
        (term,) = fold(order, lambda node, operands: node.closed_form(operands))
        if (value := fold(postorder(term), _as_sum)) and value.b:
            a, b, d = value
            trace, norm = 2 * a, a * a - b * b * d
            scale = lcm(trace.denominator, norm.denominator)
            return Surd.root(scale, int(-trace * scale), int(norm * scale), 1 if b > 0 else -1)
    return None


def _as_sum(term: Term, operands: list[_Sum | None]) -> _Sum | None:
    """Return one node of a term as a + b √d, given its operands in that form, or else None."""
    match term.op, operands:
        case "num", []:
            return _Sum(term.data)
        case "root", [_Sum(a, 0, _)] if term.data == 2 and a > 0:
            return _square_root(a)
        case "inv", [_Sum(a, b, d)]:
            norm = a * a - b * b * d
            return _Sum(a / norm, -b / norm, d)
        case "add", [_Sum() as x, _Sum() as y]:
            return _add(x, y)
        case "mul", [_Sum() as x, _Sum() as y] if _bits(x) + _bits(y) <= MAX_CONSTANT_BITS:
            return _multiply(x, y)
    return None


def _bits(x: _Sum) -> int:
    """Return the total bit length of the numerators and denominators in x."""
    return sum(n.bit_length() for q in x for n in (q.numerator, q.denominator))


def _square_root(q: mpq) -> _Sum:
    """Return the square root of a positive rational as a + b √d, with b = 0 if it is rational."""
    d = q.numerator * q.denominator
    if is_square(d):
        return _Sum(mpq(isqrt(d), q.denominator))
    return _Sum(mpq(0), mpq(1, q.denominator), d)


def _add(x: _Sum, y: _Sum) -> _Sum | None:
    """Return x + y, or None if their square roots lie in different quadratic fields."""
    if not (x.b and y.b):
        return _Sum(x.a + y.a, x.b + y.b, x.d if x.b else y.d)
    ratio = _square_root(mpq(y.d, x.d))
    return None if ratio.b else _Sum(x.a + y.a, x.b + y.b * ratio.a, x.d)


def _multiply(x: _Sum, y: _Sum) -> _Sum | None:
    """Return x y, or None if it would need square roots from different quadratic fields."""
    scale, roots = x.b * y.b, _square_root(mpq(x.d * y.d))
    cross = _add(_Sum(x.a * y.a, x.b * y.a, x.d), _Sum(mpq(0), x.a * y.b, y.d))
    return cross and _add(cross, _Sum(scale * roots.a, scale * roots.b, roots.d))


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
    ax = arithmetic("*", x, (mpq(a),))
    ax_b = arithmetic("+", ax, (mpq(b),))
    with contextlib.suppress(MCFError):
        # Lattice reduction has only suggested the equation a x² + b x + c = 0. Prove it, in the
        # form (a x + b) x = -c.
        if bounds.are_equal(arithmetic("*", ax_b, x), (mpq(-c),)):
            return Surd.root(a, b, c, bounds.sign(arithmetic("+", ax_b, ax), 0))
    return None
