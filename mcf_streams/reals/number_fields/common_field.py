"""Questions about algebraic constants, however they are written. A `Tower` does the arithmetic."""

from collections.abc import Sequence
from functools import reduce
from itertools import count

from flint import acb, fmpq, fmpq_mat, fmpq_poly

from ...kernel.matrices import Matrix
from ...support.graph import postorder
from ..constants.balls import to_mpq
from ..constants.terms import Term, ball
from ..functions import operations
from .eigenvectors import at
from .numbers import Number, NumberField, field_of, height, polynomial_of
from .towers import Tower, first_row

_ARITHMETIC = "num", "add", "mul", "inv", "pow"


def minimal_polynomial_of(term: Term) -> fmpq_poly:
    """Return the monic minimal polynomial of an algebraic constant."""
    tower = Tower([term])
    return tower.minimal_polynomial(*tower.numbers)


def as_polynomial_in(t: Term, term: Term) -> fmpq_poly | None:
    """Return the polynomial of least degree that takes t to the term, or None if none does."""
    tower = Tower([t, term])
    generator, number = tower.numbers
    degree = tower.minimal_polynomial(generator).degree()
    rows = tower.in_basis(tower.powers(generator, degree), [number])
    return None if rows is None else fmpq_poly(rows[0])


def in_one_field(terms: Sequence[Term]) -> list[Number]:
    """Return real constants as numbers of the field that they generate."""
    return _in_their_field(Tower(terms), terms)


def norms(terms: Sequence[Term]) -> list[fmpq]:
    """Return the norm of each real constant, in the field that they all generate."""
    tower = Tower(terms)
    minimal = list(map(tower.minimal_polynomial, tower.numbers))
    degree = minimal[0].degree()
    if len(terms) > 1:
        degree = field_of(_in_their_field(tower, terms)[0]).degree
    return [((-1) ** p.degree() * p[0]) ** (degree // p.degree()) for p in minimal]


def real_embeddings(terms: Sequence[Term]) -> tuple[list[fmpq_poly], list[Term], int]:
    """Return the images of real constants under each real embedding of the field they generate.

    The result has each constant as a polynomial in a generator; that generator's real conjugates,
    in the lexicographic order of the images; and the position of the one that changes nothing.
    """
    tower = Tower(terms)
    numbers = _in_their_field(tower, terms)
    roots = [operations.real_roots(tower.minimal_polynomial(c)) for c in tower.numbers]

    def ranks(values: Sequence[Term]) -> list[int]:
        """Return the place of each value among the real roots of its minimal polynomial."""
        return list(map(operations.which, values, roots))

    generators = operations.real_roots(field_of(numbers[0]).modulus)
    images = {t: ranks([at(number, t) for number in numbers]) for t in generators}
    generators.sort(key=images.__getitem__)
    identity = sorted(images.values()).index(ranks(terms))
    return list(map(polynomial_of, numbers)), generators, identity


def _in_their_field(tower: Tower, terms: Sequence[Term]) -> list[Number]:
    """Return the tower's numbers, which are these real terms, in the field that they generate.

    For all but a few integers k, Σ k^i terms[i] generates that field. We use the tower's generator
    instead if it generates the same field, and its minimal polynomial's coefficients are no longer.
    """
    k = 0
    while True:
        generator = sum([c * k**i for i, c in enumerate(tower.numbers)], tower.one * 0)
        modulus = tower.minimal_polynomial(generator)

        def sum_ball(k: int = k) -> acb:
            return sum([ball(term) * k**i for i, term in enumerate(terms) if k**i], acb(0))

        field = NumberField(modulus, sum_ball)
        if field.degree == tower.degree and height(tower.modulus) <= height(modulus):
            generator, field = tower.generator, NumberField(tower.modulus, tower.ball)
        if rows := tower.in_basis(tower.powers(generator, field.degree), tower.numbers):
            return [field.number(fmpq_poly(row)) for row in rows]
        k += 1


def reduced_ratios(forms: Matrix, terms: Sequence[Term]) -> list[Term]:
    """Return each linear form at (terms, 1) divided by the last, with no root in a denominator.

    Each result is a rational combination of products of the roots that the terms are written with.
    """
    parts = postorder(*terms, children=lambda z: z.operands if z.op in _ARITHMETIC else ())
    roots = [part for part in parts if part.op not in _ARITHMETIC]
    tower = Tower([*roots, *terms])
    basis = _products_of_roots(tower, roots)
    vector = [*tower.numbers[len(roots) :], tower.one]
    *numerators, denominator = [
        sum([v * int(c) for c, v in zip(form, vector)], tower.one * 0) for form in forms
    ]
    inverse = tower.divided(tower.one, denominator)
    ratios = [tower.times(first_row(numerator), inverse) for numerator in numerators]
    rows = tower.in_basis(list(basis.values()), ratios)
    assert rows is not None
    sums = [
        [Term("mul", operations.number(to_mpq(q)), product) for q, product in zip(row, basis) if q]
        for row in rows
    ]
    return [reduce(operations.add, summands, operations.ZERO) for summands in sums]


def _products_of_roots(tower: Tower, roots: Sequence[Term]) -> dict[Term, fmpq_mat]:
    """Return a basis of the field of the roots, which are the tower's first numbers.

    Each key is a product of powers of the roots, and its value is row 0 of that product's matrix.
    """
    basis = {operations.ONE: first_row(tower.one)}
    for root, number in zip(roots, tower.numbers):
        products, rows = list(basis), list(basis.values())
        for k in count(1):
            # The old basis began with 1, so this makes rows[0] the k-th power of the new root.
            rows = [tower.times(row, number) for row in rows]
            if tower.in_basis(list(basis.values()), rows[:1]):
                break
            power = operations.power(root, operations.number(k))
            basis |= {operations.multiply(term, power): row for term, row in zip(products, rows)}
    return basis
