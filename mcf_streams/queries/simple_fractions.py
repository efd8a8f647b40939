"""Fractions near a value that are as simple as can be."""

from collections.abc import Generator
from fractions import Fraction

from gmpy2 import mpq, mpz

from ..engine.expansion import Expansion, require
from ..engine.settling import to_accuracy
from ..errors import BadValue, Undecided
from ..expression.arithmetic import arithmetic, component
from ..expression.base import Expr, Rationals
from ..reals.constants.balls import GUARD_BITS, magnitude, scaled_bounds
from ..support.limits import advice, budget, current_budget
from . import bounds, nearest
from .convergents import as_fraction, last_convergent
from .farey import simplest
from .indexing import iterated
from .lattice_searches.best_approximations import within_the_limit
from .lattice_searches.least_denominator import least_denominator


def closest_fractions(x: Expr) -> Generator[Fraction, None, None]:
    """Yield each fraction that is closer to x than any with a smaller denominator.

    These are the fractions (p′ + kp)/(q′ + kq) with a/2 < k ≤ a, for consecutive convergents p′/q′
    and p/q and the next quotient a. The one with k = a/2 counts if it is closer than p/q.
    """
    yield nearest.fraction(x, 1)
    quotients = iterated(Expansion(x))
    (p_before, q_before), (p, q) = (mpz(1), mpz(0)), (mpz(next(quotients)[0]), mpz(1))
    for (a,) in quotients:
        for k in range((a + 1) // 2, a + 1):
            between = mpq(p_before + k * p, q_before + k * q)
            if between.denominator > 1 and (2 * k > a or _is_closer(x, between, mpq(p, q))):
                yield as_fraction(between)
        (p_before, q_before), (p, q) = (p, q), (p_before + a * p, q_before + a * q)


def _is_closer(x: Expr, one: mpq, other: mpq) -> bool:
    """Return whether x is strictly closer to the one fraction than to the other."""
    return nearest.side_of(x, (one + other) / 2) == (1 if one > other else -1)


def rationalize(x: Expr, tolerance: Expr) -> list[Fraction]:
    """Return the fractions with the least common denominator that are within the tolerance of x.

    Bounds give a box that is slightly too large. Its simplest point is the answer if the exact test
    finds it in the true box, and if not we go on with tighter bounds.
    """
    within_the_limit(x, "rationalize")
    if tolerance.dim != 1 or (size := bounds.apart_from_zero(tolerance, 0)) < 0:
        raise BadValue("the tolerance must be one number, and not negative")
    if size.is_zero():
        return [as_rational(x, i, current_budget()) for i in range(x.dim)]
    bits = max(-magnitude(size.abs_lower()), 0) + GUARD_BITS
    below, above = (arithmetic(symbol, x, tolerance.rationals or tolerance) for symbol in "-+")
    return [as_fraction(c) for c in _simplest_point(x, below, above, bits)]


def _simplest_point(x: Expr, below: Expr, above: Expr, bits: int) -> Rationals:
    """Return the point with the least common denominator from `below` to `above`.

    `below` is x - tolerance, and `above` is x + tolerance. `bits` is the accuracy to try first.
    """
    q, sign = 0, bounds.sign_within_input
    while True:
        lower, upper = to_accuracy(below, bits), to_accuracy(above, bits)
        lows = [scaled_bounds(ball, bits)[0] for ball in lower.balls]
        highs = [scaled_bounds(ball, bits)[1] for ball in upper.balls]
        if x.dim == 1:
            found = simplest(lows[0], highs[0], mpz(1) << bits)
            point: Rationals = (nearest.closest(x, 1) if found.denominator == 1 else found,)
        else:
            q = least_denominator([*map(int, lows)], [*map(int, highs)], 1 << bits, q + 1)
            multiple = arithmetic("*", x, (mpq(q),))
            point = tuple([nearest.to_places(component(multiple, i), 0) / q for i in range(x.dim)])
        under, over = arithmetic("-", below, point), arithmetic("-", above, point)
        with budget(current_budget() + bits):  # these gaps are small because the tolerance is
            if all(sign(under, i) <= 0 <= sign(over, i) for i in range(x.dim)):
                return point
        if shortfall := lower.shortfall or upper.shortfall:
            raise shortfall
        bits *= 2


def as_rational(x: Expr, i: int, most: int) -> Fraction:
    """Return coordinate i as a fraction. Raise `Undecided` unless it ends in `most` quotients."""
    if x.rationals:
        return as_fraction(x.rationals[i])
    expansion = Expansion(component(x, i) if x.dim > 1 else x)
    tuples = require(expansion, most)
    if not expansion.ended:
        raise Undecided(
            f"with the tolerance 0 the value must be rational, and it has more than "
            f"{len(tuples):,} quotients. For an irrational one, pass a tolerance. {advice()}"
        )
    return last_convergent(tuples)[0]
