"""Fractions near a one-dimensional value that are as simple as can be."""

from collections.abc import Generator
from fractions import Fraction

from gmpy2 import mpq, mpz

from ..engine.expansion import Expansion, require
from ..errors import BadValue, Undecided
from ..expression.arithmetic import arithmetic, stacked
from ..expression.base import Expr
from ..reals.constants.balls import GUARD_BITS, magnitude
from ..support.limits import advice, current_budget
from . import bounds, nearest
from .boxes import box_around
from .convergents import last_convergent, lowest_terms
from .indexing import iterated


def closest_fractions(x: Expr) -> Generator[Fraction, None, None]:
    """On the way from one convergent to the next but one, the records are the fractions past the
    middle. One that is just in the middle is a record if it beats the convergent between."""
    yield nearest.fraction(x, 1)
    quotients = iterated(Expansion(x))
    (p_before, q_before), (p, q) = (mpz(1), mpz(0)), (mpz(next(quotients)[0]), mpz(1))
    for (a,) in quotients:
        for k in range((a + 1) // 2, a + 1):
            top, bottom = p_before + k * p, q_before + k * q
            if bottom > 1 and (2 * k > a or _is_closer(x, mpq(top, bottom), mpq(p, q))):
                yield lowest_terms(top, bottom)
        (p_before, q_before), (p, q) = (p, q), (p_before + a * p, q_before + a * q)


def _is_closer(x: Expr, one: mpq, other: mpq) -> bool:
    side = bounds.sign_within_input(arithmetic("-", x, ((one + other) / 2,)), 0)
    return side == (1 if one > other else -1)


def rationalize(x: Expr, tolerance: Expr) -> Fraction:
    """The simplest fraction of a slightly wider interval is the answer if it is in the true one."""
    if tolerance.dim != 1 or (size := bounds.apart_from_zero(tolerance, 0)) < 0:
        raise BadValue("the tolerance must be one number, and not negative")
    if size.is_zero():
        return _itself(x)
    ends = stacked([arithmetic(symbol, x, tolerance.rationals or tolerance) for symbol in "-+"])
    bits = max(-magnitude(size.abs_lower()), 0) + GUARD_BITS
    while True:
        box = box_around(ends, bits)
        low, high = box.range([1, 0, 0])[0], box.range([0, 1, 0])[1]
        p, q = _simplest(low, mpz(1) << box.scale, high, mpz(1) << box.scale)
        candidate = nearest.fraction(x, 1) if q == 1 else lowest_terms(p, q)
        gaps = arithmetic("-", ends, (mpq(candidate.numerator, candidate.denominator),))
        if bounds.sign_within_input(gaps, 0) <= 0 <= bounds.sign_within_input(gaps, 1):
            return candidate
        if box.shortfall:
            raise box.shortfall
        bits *= 2


def _simplest(a: mpz, b: mpz, c: mpz, d: mpz) -> tuple[mpz, mpz]:
    """A fraction of least denominator from a/b to c/d: expand both until an integer is between."""
    p, q, p_before, q_before = mpz(1), mpz(0), mpz(0), mpz(1)
    while (ceiling := -(-a // b)) * d > c:
        floor = ceiling - 1
        a, b, c, d = d, c - floor * d, b, a - floor * b
        p, q, p_before, q_before = floor * p + p_before, floor * q + q_before, p, q
    return ceiling * p + p_before, ceiling * q + q_before


def _itself(x: Expr) -> Fraction:
    if x.rationals:
        return lowest_terms(*x.rationals[0].as_integer_ratio())
    expansion = Expansion(x)
    tuples = require(expansion, current_budget())
    if not expansion.ended:
        raise Undecided(
            f"with the tolerance 0 the value must be rational, and it has more than "
            f"{len(tuples):,} quotients. For an irrational one, pass a tolerance. {advice()}"
        )
    return last_convergent(tuples)[0]
