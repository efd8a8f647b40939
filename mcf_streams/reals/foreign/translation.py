"""Finds which root of a polynomial a sympy or Sage number is."""

from collections.abc import Callable, Sequence

from flint import acb, arb, fmpq_poly
from gmpy2 import mpq

from ...support.locks import at_precision
from ..constants.balls import rational_ball
from ..constants.terms import PROBE_BITS, Term, ball
from ..functions import operations


def roots(irreducible: Sequence[int], only_real: bool = False) -> list[Term]:
    """Return the roots of an irreducible polynomial, given with its constant term first.

    The real ones come first, in increasing order. The others are far dearer to find.
    """
    ((factor, _),) = operations.factors(fmpq_poly(list(irreducible)))
    return operations.real_roots_of(factor) if only_real else operations.roots_of(factor)


def root_near(candidates: Sequence[Term], locate: Callable[[int], tuple[mpq, mpq, mpq]]) -> Term:
    """Return the one candidate that equals the number that `locate` approximates.

    `locate(bits)` gives the number's real and imaginary parts, and a bound on their errors that
    shrinks as `bits` grows.
    """

    def near(roots: Sequence[Term], real: mpq, imaginary: mpq, error: mpq) -> list[Term]:
        spread = arb(0, rational_ball(error))
        box = acb(rational_ball(real) + spread, rational_ball(imaginary) + spread)
        return [root for root in roots if ball(root).overlaps(box)]

    bits = 8
    while len(candidates) > 1:
        candidates = at_precision(PROBE_BITS + 2 * bits, near, candidates, *locate(bits))
        bits *= 2
    return candidates[0]
