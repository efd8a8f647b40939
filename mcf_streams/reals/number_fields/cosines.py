"""Cosines and sines of rational angles, written in real atoms.

The exact test writes cos(2π/n) in a root of unity. That has twice its degree, and a sine needs i
as well. Here each is a polynomial in one number 2 cos(2π/N), which generates no more than they do.
"""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import accumulate, repeat
from math import gcd, lcm
from operator import mul

from flint import acb, arb, fmpq, fmpq_poly, fmpz_poly
from gmpy2 import mpq

from ...support.graph import postorder
from ...support.limits import MAX_DEGREE
from ..constants.terms import Term
from ..exact.field import Element, Field
from ..exact.identities import element
from ..functions.operations import PI

_RATIONAL_ORDERS = 1, 2, 3, 4, 6  # the n for which cos(2π/n) is rational
# For any n above this, cos(2π/n) has a degree above 500 over ℚ, which is too high to work with.
_LARGEST_ORDER = 6 * MAX_DEGREE


def cosines_and_sines(terms: Sequence[Term]) -> list[Term]:
    return [z for z in postorder(*terms) if z.op in ("cos", "sin")]


def keep_cosines_real(field: Field, terms: Sequence[Term]) -> None:
    """Store each cos or sin of a rational angle in `terms` as a polynomial in some 2 cos(2π/n)."""
    turns = {z: r for z in cosines_and_sines(terms) if (r := _as_turn(field, z)) is not None}
    orders = _merged({int(r.denominator) for r in turns.values()}.difference(_RATIONAL_ORDERS))
    for z, r in turns.items():
        n = next((n for n in orders if n % r.denominator == 0), int(r.denominator))
        if n <= _LARGEST_ORDER:
            field.named(("term", z), partial(_cosine, field, int(r * n), n))


def _as_turn(field: Field, z: Term) -> mpq | None:
    """Return a rational r in [0, 1) such that a cosine or sine z is cos(2πr), or else None."""
    half_turns = (element(field, z.operands[0]) / element(field, PI)).rational()
    if half_turns is None:
        return None
    return (half_turns / 2 - (mpq(1, 4) if z.op == "sin" else 0)) % 1


def _merged(orders: Iterable[int]) -> list[int]:
    """Replace orders that share a factor above 2 by their least common multiple, until none do.

    If gcd(a, b) > 2, cos(2π/a) and cos(2π/b) generate the field of cos(2π/lcm(a, b)). If not, they
    generate only a subfield of half its degree, so a and b are kept apart.

    >>> _merged([7, 11, 28])
    [11, 28]
    """
    merged: list[int] = []
    for n in sorted(orders):
        while related := [other for other in merged if gcd(other, n) > 2]:
            merged, n = [other for other in merged if other not in related], lcm(n, *related)
        merged.append(n)
    return merged


def _cosine(field: Field, k: int, n: int) -> Element:
    """Return cos(2πk/n) as a polynomial in the atom t = 2 cos(2π/n)."""
    minimal = fmpz_poly.cos_minpoly(n)
    # By Chebyshev's polynomial T_k, the cosine is T_k(t / 2). Twice that has integer coefficients.
    twice = 2 * fmpz_poly.chebyshev_t(min(k, n - k))(fmpq_poly([0, 1], 2)) % minimal
    coefficients, powers = list(map(int, twice.numer().coeffs())), [field.number(1)]
    if len(coefficients) > 1:
        lower = {j: field.number(int(c)) for j, c in enumerate(minimal.coeffs()[:-1]) if c}
        t = field.root(("cosine", n), minimal.degree(), lower, partial(_ball, n), house=1)
        powers += accumulate(repeat(t, len(coefficients) - 1), mul)
    return field.combination(coefficients, powers) * field.number(1, 2)


def _ball(n: int) -> acb:
    """Return a ball around 2 cos(2π/n), at the working precision."""
    return acb(2 * arb.cos_pi_fmpq(fmpq(2, n)))
