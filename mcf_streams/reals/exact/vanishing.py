"""A proof that a rational function in atoms is zero, or is not.

docs/decisions.md has the argument.
"""

from collections import defaultdict
from collections.abc import Container
from contextlib import suppress
from math import prod

from flint import acb, fmpz, fmpz_mpoly

from ...support.limits import current_budget
from ...support.locks import at_precision
from ..constants.balls import magnitude
from .costs import TooHard
from .field import Element, Field, Monomial, Summands

_ZERO_BITS_PER_BUDGET_BIT = 64  # a proof by balls may use this many times the budget as precision
_DEAR_GAP = 100_000  # bits; if a proof by balls needs more, polynomial division is tried first
# Before an exact proof is tried, balls of these precisions in bits may show that a value is not 0.
_QUICK_PRECISIONS = 128, 1_024, 8_192
_WORK_PER_STEP = 1_000  # Python's overhead for one step of a division, in the field's units


def is_zero(element: Element) -> bool | None:
    """Return whether an element is zero, with proof, or None if that cannot be told.

    None is possible only if the element involves a free atom.
    """
    field, p = element.field, element.num
    if _is_worth_dividing(field, p) and _by_division(field, p, set(field.atoms)):
        return True
    free = {i for i, atom in field.atoms.items() if not atom.degree}
    return _by_division(field, p, {i for i, atom in field.atoms.items() if atom.rests_on & free})


def _is_worth_dividing(field: Field, p: fmpz_mpoly) -> bool:
    """Return whether to try division on the algebraic atoms of p too, before any proof by balls.

    Dividing a relation of two terms by a p of two terms leaves two terms, so that is quick whatever
    the degrees. For a longer p it may be slow, and is tried only if the balls would be slow too.
    """
    if len(p) <= 2:
        return len(p) == 2
    terms = list(p.terms())
    is_algebraic = all(field.atoms[i].degree for i in field.support(terms))
    return is_algebraic and _gap(field, terms, field.house(terms)) > _DEAR_GAP


def _by_division(field: Field, p: fmpz_mpoly, symbolic: set[int]) -> bool | None:
    """Return whether p is zero at the atoms' values, with proof, or None.

    p is read as a polynomial in the `symbolic` atoms. While its coefficients do not decide, it
    is replaced by a remainder that vanishes just if it does. That is how √(π²) is π, and not
    −π. The divisions may use a quarter of the work that is left.
    """
    verdict = _by_coefficients(field, p, symbolic)
    with suppress(TooHard), field.meter.trial(4):
        while verdict is None:
            p = _equivalent_remainder(field, p, symbolic)
            if p is None:
                break
            verdict = _by_coefficients(field, p, symbolic)
    return verdict


def _equivalent_remainder(field: Field, p: fmpz_mpoly, symbolic: set[int]) -> fmpz_mpoly | None:
    """Return an r that is zero just if p is, of lower degree in p's latest `symbolic` root.

    That root has a relation f, and a multiple of f is q p + r. So q p = -r at the atoms'
    values, and r will do if q is not zero. Return None if that is not proved, if p has no such
    root, or if the balls of p do not suggest that it is zero.
    """
    latest = _latest_root(field, p, symbolic)
    if latest is None or not _seems_zero(field, p):
        return None
    q, r = _divided(field, field.atoms[latest].relation, p, latest)
    return r if _is_proved_nonzero(field, q) else None


def _latest_root(field: Field, p: fmpz_mpoly, among: Container[int]) -> int | None:
    """Return the index of the newest atom of p that has a relation and is `among` these, if any."""
    degrees = p.degrees()
    return next((i for i in field.bound if i in among and degrees[i]), None)


def _seems_zero(field: Field, p: fmpz_mpoly) -> bool:
    """Return whether p has a finite ball that still holds 0 at a moderate precision."""
    value = _quick_ball(field, p)
    return bool(value.is_finite() and value.contains(0))


def _is_proved_nonzero(field: Field, p: fmpz_mpoly) -> bool:
    """Return whether a ball around p leaves out 0. False proves nothing."""
    return not _quick_ball(field, p).contains(0)


def _quick_ball(field: Field, p: fmpz_mpoly) -> acb:
    """Return the first ball around p, at `_QUICK_PRECISIONS`, that omits 0, or the last."""
    for bits in _QUICK_PRECISIONS:
        field.charge_for_ball(p.terms(), bits)
        value = at_precision(bits, field.evaluate, p.terms())
        if not value.contains(0):
            break
    return value


def _divided(field: Field, f: fmpz_mpoly, p: fmpz_mpoly, i: int) -> tuple[fmpz_mpoly, fmpz_mpoly]:
    """Return the pseudo-quotient q and remainder r of f by p, as polynomials in atom i.

    At the atoms' values c f = q p + r, where c is a power of the leading coefficient of p. In
    atom i, r has a lower degree than p.
    """

    def leading(g: fmpz_mpoly) -> fmpz_mpoly:
        """Return the leading terms of g in atom i, divided by that atom's top power in p."""
        degree = g.degrees()[i]
        return field.context.from_dict({m: c for m, c in g.terms() if m[i] == degree}) / power

    # Each step lowers the degree by at least the gap between p's two highest powers of the atom.
    top, following, *_ = sorted({0, *[m[i] for m in p.monoms()]}, reverse=True)
    field.meter.spend(_WORK_PER_STEP * int((f.degrees()[i] - top) // (top - following)))
    power = field.context.gen(i) ** top
    lead, q, r = leading(p), field.context.constant(0), f
    while r.degrees()[i] >= top:
        field.meter.pay(q, r)  # for adding to q and r below; `times` pays for the products
        term = leading(r)
        q, r = field.times(q, lead) + term, field.times(r, lead) - field.times(term, p)
    return q, field.reduce(r)


def rationalized(element: Element) -> Element:
    """Return an equal element with no root in its denominator, as far as we can find one."""
    field = element.field
    while (i := _latest_root(field, element.den, field.atoms)) is not None:
        q, r = _divided(field, field.atoms[i].relation, element.den, i)
        if not _is_proved_nonzero(field, q):
            break
        element = Element(field, field.times(element.num, q), -r)
    return element


def _by_coefficients(field: Field, p: fmpz_mpoly, symbolic: set[int]) -> bool | None:
    """Return whether p is zero, from its coefficients as a polynomial in `symbolic` atoms.

    It is zero if they all vanish, and is not if all but the constant one do. In any other case,
    return None. `symbolic` must hold every atom that rests on a free one, so that the
    coefficients are algebraic integers.
    """
    coefficients: dict[Monomial, list[tuple[Monomial, int | fmpz]]] = defaultdict(list)
    for monomial, c in p.terms():
        algebraic = tuple([0 if i in symbolic else e for i, e in enumerate(monomial)])
        coefficients[tuple([monomial[i] for i in symbolic])].append((algebraic, c))
    constant = coefficients.pop((0,) * len(symbolic), [])
    if not all(_vanishes(field, terms) for terms in coefficients.values()):
        return None
    return _vanishes(field, constant)


def _gap(field: Field, terms: Summands, house: int) -> int:
    """Return a g such that the sum of these terms is either zero or at least 2^-g in size.

    The sum must be an algebraic integer with no conjugate above 2^house. If it is not zero, its
    norm is at least 1, and that is its product with fewer than `degree` other conjugates.
    """
    degree = prod([field.atoms[i].degree for i in field.support(terms)])
    return (degree - 1) * house


def _vanishes(field: Field, terms: list[tuple[Monomial, int | fmpz]]) -> bool:
    """Return whether the sum of these terms, an algebraic integer, is zero, with proof.

    A ball is narrowed until it leaves out 0, or lies nearer to 0 than any other value could.
    Raise `TooHard` if the budget does not allow that precision.
    """
    house = field.house(terms)
    gap = _gap(field, terms, house)
    limit = _ZERO_BITS_PER_BUDGET_BIT * current_budget()
    bits = 64 + house
    while True:
        field.charge_for_ball(terms, bits)
        if bits > limit + house:
            raise TooHard
        value = at_precision(bits, field.evaluate, terms)
        if not value.contains(0):
            return False
        if magnitude(value) <= -gap:
            return True
        bits *= 2
