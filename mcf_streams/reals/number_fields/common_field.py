"""One number field for any algebraic constants, however they are written.

The exact test writes them in atoms, each a root of a polynomial over those before it. We adjoin
the atoms one at a time. It is all exact: a ball only says which factor an atom is a root of.
"""

from collections.abc import Callable, Sequence
from itertools import count
from math import prod

from flint import acb, fmpq_poly, fmpz_mpoly

from ...errors import BadValue, Undecided
from ...support.graph import postorder
from ...support.limits import MAX_FIELD_DEGREE, advice
from ...support.locks import precision
from ..constants.terms import PROBE_BITS, Term, sketch
from ..exact.field import Atom, Element, Field, attempt
from ..exact.identities import element, keep_radicals_whole
from ..functions import operations
from .eigenvectors import rational_term
from .numbers import (
    Number,
    NumberField,
    T,
    field_of,
    in_basis,
    polynomial_of,
    solved,
    value_at,
)

_ARITHMETIC = "num", "add", "mul", "inv", "pow"


def in_one_field(terms: Sequence[Term]) -> list[Number]:
    """The field may be larger than the numbers need, and need not be real."""

    def in_atoms(field: Field) -> list[Element]:
        keep_radicals_whole(field, terms)
        return [element(field, term) for term in terms]

    elements = attempt(in_atoms)
    if elements is None:
        raise Undecided(f"the value is too long for us to find its number field. {advice()}")
    atoms, needed = elements[0].field.atoms, set[int]()
    for term, e in zip(terms, elements):
        needed |= (under := _atoms_of(e))
        if not all(atoms[i].degree for i in under):
            raise BadValue(f"{sketch(term)} is transcendental, or not known to be algebraic")
    field, values = NumberField(T, lambda: acb(0)), dict[int, Number]()
    for i in sorted(needed, reverse=True):  # the earliest first
        generator, root = _adjoined(field, _relation(atoms[i], i, field, values), atoms[i].ball)
        values = {j: _substituted(c, generator) for j, c in values.items()} | {i: root}
        field = field_of(root)
    return [_value(e.num, field, values) / _value(e.den, field, values) for e in elements]


def _atoms_of(e: Element) -> frozenset[int]:
    return e.field.support([*e.num.terms(), *e.den.terms()])


def _value(p: fmpz_mpoly, field: NumberField, values: dict[int, Number]) -> Number:
    terms = [
        prod([values[i] ** e for i, e in enumerate(monomial) if e], start=field.one * int(c))
        for monomial, c in p.terms()
    ]
    return sum(terms, field.one * 0)


def _relation(atom: Atom, i: int, field: NumberField, values: dict[int, Number]) -> list[Number]:
    """The lower coefficients of the monic polynomial of atom i."""
    if (degree := field.degree * atom.degree) > MAX_FIELD_DEGREE:
        raise BadValue(
            f"the value needs a number field of degree up to {degree:,}: "
            f"the limit is {MAX_FIELD_DEGREE}"
        )
    lower, at_one = [field.one * 0] * (atom.degree + 1), values | {i: field.one}
    for monomial, c in atom.relation.terms():
        lower[monomial[i]] += _value(
            atom.relation.context().from_dict({monomial: c}), field, at_one
        )
    return lower[:-1]


def _substituted(x: Number, generator: Number) -> Number:
    value = generator * 0
    for c in reversed(polynomial_of(x).coeffs()):
        value = value * generator + field_of(generator).number(fmpq_poly([c]))
    return value


def _adjoined(field: NumberField, lower: list[Number], ball: Callable[[], acb]) -> list[Number]:
    """The field's generator t, and the root u of that polynomial, in the field of both.

    In the ring of polynomials in u modulo that one, all but a few of the sums u + k t have powers
    that are a basis. Their equation has a factor at whose root the ring becomes our field.
    """
    t, n, zeros = field.number(T), field.degree * len(lower), [field.one * 0] * (len(lower) - 1)

    def times_u(v: list[Number]) -> list[Number]:
        return [below - v[-1] * c for below, c in zip([t * 0, *v], lower)]

    for k in count():
        powers = [[field.one, *zeros]]
        while len(powers) <= n:
            powers.append(
                [a + b * t * k if k else a for a, b in zip(times_u(powers[-1]), powers[-1])]
            )
        columns = [*powers, [t, *zeros], times_u(powers[0])]
        places = [(j, i) for j in range(len(lower)) for i in range(field.degree)]
        if found := solved([[polynomial_of(v[j])[i] for v in columns] for j, i in places], n):
            top, *rewritten = map(fmpq_poly, found)
            break

    def sum_ball() -> acb:
        return ball() + k * field.ball() if k and field.ball else ball()

    larger = NumberField(_factor_at(T**n - top, sum_ball), sum_ball)
    return list(map(larger.number, rewritten))


def _factor_at(polynomial: fmpq_poly, root: Callable[[], acb]) -> fmpq_poly:
    factors, bits = [factor for factor, _ in polynomial.factor()[1]], PROBE_BITS
    while len(factors) > 1:
        with precision(bits):
            around = root()
            factors = [factor for factor in factors if value_at(factor, around).contains(0)]
        bits *= 2
    return factors[0]


def reduced(terms: Sequence[Term], compute: Callable[[list[Number]], list[Number]]) -> list[Term]:
    """What `compute` makes of algebraic constants, in their field. Each result is a rational
    combination of products of the roots that they are written with, and has no denominator."""
    parts = postorder(*terms, children=lambda z: z.operands if z.op in _ARITHMETIC else ())
    roots = [part for part in parts if part.op not in _ARITHMETIC]
    numbers = in_one_field([*roots, *terms])
    basis = {operations.ONE: field_of(numbers[0]).one}
    for root, number in zip(roots, numbers):
        before, k = list(basis.items()), 1
        while in_basis(list(basis.values()), [number**k]) is None:
            power = operations.power(root, operations.number(k))
            basis |= {operations.multiply(term, power): c * number**k for term, c in before}
            k += 1
    rows = in_basis(list(basis.values()), compute(numbers[len(roots) :]))
    assert rows is not None
    totals = [operations.ZERO] * len(rows)
    for i, row in enumerate(rows):
        for q, product in zip(row, basis):
            if q:
                totals[i] = operations.add(totals[i], Term("mul", rational_term(q), product))
    return totals
