"""Products of radicals, written in as few atoms as their field needs.

The exact test gives each prime its own roots, so 2^(3/13) 3^(5/13) has two atoms of degree 13. Here
it is one atom. A group of real radicals generates a field whose degree is its order modulo ℚ.
"""

from collections.abc import Sequence
from functools import partial
from math import prod
from typing import Any, TypeAlias

from flint import acb
from gmpy2 import mpq

from ...support.graph import postorder
from ...support.limits import MAX_FIELD_DEGREE
from ..constants.terms import Term
from ..exact.field import Element, Field
from ..exact.identities import element, factors_of

# A product of powers, as the exponent of each base. A base is a prime, with a rational exponent, or
# a term that we do not take apart, with an integer one.
Powers: TypeAlias = dict[Any, mpq]
Radical: TypeAlias = frozenset[tuple[int, mpq]]  # the powers of primes, with exponents in (0, 1)


def keep_radicals_whole(field: Field, terms: Sequence[Term]) -> None:
    """Store the products of radicals in `terms` in few atoms. The field must get no other terms.

    If they need too high a degree, store none: each prime then gets its own roots; some may cancel.
    """
    order, powers = postorder(*terms), dict[Term, Powers]()
    for z in order:
        powers[z] = _powers(z, [powers[operand] for operand in z.operands])
    whole = {*terms, *[operand for z in order if z in powers[z] for operand in z.operands]}
    products = [z for z in order if z in whole and z not in powers[z]]
    radicals = {Radical(): field.number(1)}

    def value(product: Powers) -> Element:
        """Return the element for a product of powers whose fractional powers have been stored."""
        result = radicals[_radical(product)]
        for base, e in product.items():
            factor = element(field, base) if isinstance(base, Term) else field.number(base)
            result *= factor ** int(e // 1)
        return result

    for z in products:
        new = dict(_radical(powers[z]))
        degrees = range(1, MAX_FIELD_DEGREE // len(radicals) + 1)
        if not (k := next((k for k in degrees if _radical(_times({}, new, k)) in radicals), 0)):
            return
        if k > 1:
            t = field.root(z, k, {0: value(_times({}, new, k)) * -1}, partial(_ball, new))
            for old, old_value in list(radicals.items()):
                for j in range(1, k):
                    product = _times(dict(old), new, j)
                    whole_part = prod([p ** int(e // 1) for p, e in product.items()])
                    radicals[_radical(product)] = old_value * t**j * field.number(1, whole_part)
    for z in products:
        field.named(("term", z), partial(value, powers[z]))


def _powers(z: Term, operands: list[Powers]) -> Powers:
    """Return one node of a term as a product of powers, given its operands in that form."""
    if z.op == "root" and all(map(_positive_rational, operands[0])):
        root: Powers = {}
        for base, e in operands[0].items():
            root = _times(root, dict(factors_of(_positive_rational(base))), e / z.data)
        return root
    if z.op == "mul":
        return _times(operands[0], operands[1], 1)
    if z.op in ("inv", "pow"):
        return _times({}, operands[0], -1 if z.op == "inv" else z.data)
    return {z: mpq(1)}


def _positive_rational(base: int | Term) -> mpq | None:
    """Return the base of a power if it is a positive rational, and otherwise None."""
    if isinstance(base, int):
        return mpq(base)
    return base.data if base.op == "num" and base.data > 0 else None


def _times(a: Powers, b: Powers, k: int | mpq) -> Powers:
    """Return a b^k."""
    return a | {base: a.get(base, 0) + k * e for base, e in b.items()}


def _radical(product: Powers) -> Radical:
    """Return a product of powers with each exponent reduced modulo 1, and without exponents 0."""
    return frozenset([(p, e % 1) for p, e in product.items() if e % 1])


def _ball(product: Powers) -> acb:
    """Return a ball around a product of powers of primes, at the working precision."""
    return prod([acb(p).root(int(e.denominator)) ** int(e.numerator) for p, e in product.items()])
