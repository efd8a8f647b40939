"""A number field that holds some algebraic constants, with each number as a rational matrix.

The exact test writes the constants in atoms, each a root of a polynomial over those before it. We
adjoin the atoms one at a time, and take products of their powers as a basis. A number is then the
matrix by which it multiplies that basis. Its entries are about as short as the constants as they
were written, whereas its coefficients as a polynomial in one generator can be very long.

It is all exact: a ball only says which factor of a polynomial an atom is a root of.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from math import inf, prod

from flint import acb, fmpq, fmpq_mat, fmpq_poly, fmpz_mpoly, fmpz_poly

from ...errors import BadValue, Undecided
from ...support.limits import MAX_FIELD_DEGREE, over_budget
from ...support.meter import Meter
from ..constants.isolation import unrounded
from ..constants.terms import Term, sole
from ..exact.asking import in_a_new_field
from ..exact.field import Atom, Element, Field
from ..exact.identities import element
from .cosines import cosines_and_sines, keep_cosines_real
from .membership import proposals
from .numbers import solved
from .radical_products import keep_radicals_whole

# Work is counted in operations on machine words. The default budget allows a few seconds of it.
_WORK_PER_BIT = 1 << 16
_WORK_PER_ENTRY = 100  # Python's overhead for one entry of a matrix
# A product of integers of m ≤ n words costs n * min(m, this), thanks to fast multiplication.
_LONG_WORDS = 256
# An atom of up to this degree is adjoined without first asking LLL if the field already holds it.
_CHEAP_DEGREE = 4
_GENERATOR = -1  # the key in `Tower._atoms` of the old generator, while an atom is adjoined


def _too_hard() -> Undecided:
    return over_budget("the value is too long for us to find its number field")


class Tower:
    """A field that holds these algebraic terms. It may be larger than they need, and not real.

    `numbers` are the terms' matrices. Row 0 of a matrix is enough to tell which number it is.
    """

    def __init__(self, terms: Sequence[Term]) -> None:
        self._meter = Meter(_WORK_PER_BIT, _too_hard)
        self.one = _identity(1)
        # A primitive element of the field, and its minimal polynomial. We start from ℚ(0).
        self.generator, self.modulus = self.one * 0, fmpq_poly([0, 1])
        self.ball: Callable[[], acb] = lambda: acb(0)
        self._atoms: dict[int, fmpq_mat] = {}
        elements = _in_atoms(terms)
        field, needed = elements[0].field, set[int]().union(*map(Element.support, elements))
        # Adjoin the atoms with small conjugates first, since they make a short generator. An atom
        # still follows those in its relation, which have higher indices.
        houses = {i: max([field.atoms[j].house for j in field.atoms[i].rests_on]) for i in needed}
        for i in sorted(needed, key=lambda i: (houses[i], -i)):
            if not self._finds_inside(i, field):
                self._adjoin(i, field.atoms[i])
        self.numbers = [self.divided(self._value(e.num), self._value(e.den)) for e in elements]

    @property
    def degree(self) -> int:
        return int(self.one.nrows())

    # Arithmetic, within the budget

    def times(self, a: fmpq_mat, b: fmpq_mat) -> fmpq_mat:
        """Return the matrix product a b, and pay for it. `a` may be only some rows of a number."""
        short, long = sorted([_bits(c) // 64 + 1 for c in (a, b)])  # in words
        entries = a.nrows() * self.degree
        self._meter.spend(
            entries * (self.degree * long * min(short, _LONG_WORDS) + _WORK_PER_ENTRY) // 2
        )
        return a * b

    def divided(self, a: fmpq_mat, b: fmpq_mat) -> fmpq_mat:
        """Return a / b, where b is a number that is not zero."""
        if b == self.one * b[0, 0]:
            return a / b[0, 0]
        self._pay_for_elimination(b)
        return self.times(a, b.inv())

    def minimal_polynomial(self, number: fmpq_mat) -> fmpq_poly:
        """Return a number's monic minimal polynomial. Its characteristic one is a power of it."""
        self._pay_for_elimination(number)
        power = number.charpoly()
        return power // power.gcd(power.derivative())

    def powers(self, number: fmpq_mat, count: int) -> list[fmpq_mat]:
        """Return row 0 of each of the first `count` powers of a number, from the power 0."""
        rows = [first_row(self.one)]
        while len(rows) < count:
            rows.append(self.times(rows[-1], number))
        return rows

    def in_basis(
        self, basis: Sequence[fmpq_mat], numbers: Sequence[fmpq_mat]
    ) -> list[list[fmpq]] | None:
        """Return each number's rational coefficients over the basis, or None unless all exist and
        are the only ones. Only row 0 of each matrix is used."""
        columns = [[c[0, j] for c in (*basis, *numbers)] for j in range(self.degree)]
        self._pay_for_elimination(fmpq_mat(columns), len(basis))
        return solved(columns, len(basis))

    def _pay_for_elimination(self, matrix: fmpq_mat, rank: int = 0) -> None:
        """Charge the budget for this matrix's inverse, echelon form or characteristic polynomial.

        FLINT works modulo about as many primes as a determinant has words.
        """
        n, bits = rank or self.degree, _bits(matrix)
        primes = n * (bits + n.bit_length()) // 64 + 1
        self._meter.spend(primes * n * self.degree * (n + min(bits // 64, _LONG_WORDS)))

    def _value(self, p: fmpz_mpoly) -> fmpq_mat:
        """Return the matrix of a polynomial in the atoms."""
        return self._sum_of_terms(list(p.terms()), sorted(self._atoms))

    def _sum_of_terms(self, terms: list[tuple[tuple[int, ...], int]], atoms: list[int]) -> fmpq_mat:
        """Return the matrix of a sum of (exponents, coefficient) terms, by Horner's rule.

        Only the exponents of the atoms with these indices are used.
        """
        if not atoms or not terms:
            return self.one * sum(c for _, c in terms)
        i, *others = atoms
        total = None
        for power in range(max(monomial[i] for monomial, _ in terms), -1, -1):
            part = self._sum_of_terms([term for term in terms if term[0][i] == power], others)
            total = part if total is None else self.times(total, self._atoms[i]) + part
        return total

    # Adjoining an atom

    def _finds_inside(self, i: int, field: Field) -> bool:
        """Return whether LLL finds atom i in the tower so far, and if so store its matrix.

        We search only if adjoining the atom would be costly.
        """
        atom = field.atoms[i]
        is_dear = atom.degree > _CHEAP_DEGREE or self.degree * atom.degree > MAX_FIELD_DEGREE
        if is_dear and self.degree % atom.degree == 0:
            for top, bottom in proposals(field, i, self.modulus, self.ball):
                self._atoms[i] = self.divided(
                    *[self._polynomial_at(p, self.generator) for p in (top, bottom)]
                )
                if self._value(atom.relation) == self.one * 0:
                    return True
                del self._atoms[i]
        return False

    def _adjoin(self, i: int, atom: Atom) -> None:
        """Enlarge the field by the atom with the index i.

        We first go to the ring of polynomials in the atom, modulo its relation. Then we take a sum
        w of the atom and k times the old generator, and the factor of its characteristic
        polynomial that is zero at its true value. If that has the degree of the ring, the ring is
        a field. If not, we set the factor to zero and try again. Only a few k can fail.
        """
        self._extend_by_relation(i, atom)
        self._atoms[_GENERATOR], earlier_ball = self.generator, self.ball
        for k in count():
            w = self._atoms[i] + self._atoms[_GENERATOR] * k

            def ball(k: int = k) -> acb:
                return atom.ball() + k * earlier_ball() if k else atom.ball()

            self._pay_for_elimination(w)
            factors = w.charpoly().factor()[1]
            if k == 0 and any(multiplicity > 1 for _, multiplicity in factors):
                continue  # w generates only a subring; the next k is cheaper than a quotient ring
            factor = _factor_at([factor for factor, _ in factors], ball)
            if factor.degree() < self.degree:
                self._set_to_zero(self._polynomial_at(factor, w))
            if factor.degree() == self.degree:
                break
        self.generator = self._atoms[i] + self._atoms.pop(_GENERATOR) * k
        self.modulus, self.ball = factor, ball

    def _extend_by_relation(self, i: int, atom: Atom) -> None:
        """Go to the ring of polynomials in atom i, modulo its relation.

        The new basis is the old one times each power of the atom below the relation's degree.
        """
        if (degree := self.degree * atom.degree) > MAX_FIELD_DEGREE:
            raise BadValue(
                f"the value needs a number field of degree up to {degree:,}: "
                f"the limit is {MAX_FIELD_DEGREE}"
            )
        terms, size, zero = list(atom.relation.terms()), range(atom.degree), self.one * 0
        lower = [
            self._sum_of_terms([term for term in terms if term[0][i] == k], sorted(self._atoms))
            for k in size
        ]
        shifts = [[self.one if k == j + 1 else zero for k in size] for j in size[:-1]]
        companion = _from_blocks([*shifts, [-c for c in lower]])

        def on_each_power(number: fmpq_mat) -> fmpq_mat:
            return _from_blocks([[number if j == k else zero for k in size] for j in size])

        self._meter.spend(_WORK_PER_ENTRY * degree**2 * (len(self._atoms) + 2))
        self._atoms = {j: on_each_power(c) for j, c in self._atoms.items()} | {i: companion}
        self.one, self.generator = _identity(degree), on_each_power(self.generator)

    def _polynomial_at(self, p: fmpq_poly, number: fmpq_mat) -> fmpq_mat:
        """Return the matrix of p(number), once the denominator of p is cleared."""
        total = self.one * 0
        for c in reversed(p.numer().coeffs()):
            total = self.times(total, number) + self.one * c
        return total

    def _set_to_zero(self, number: fmpq_mat) -> None:
        """Pass to the quotient ring by the ideal of `number`, which its matrix's rows span.

        Each row of that matrix's echelon form writes one basis element in terms of those we keep.
        """
        self._pay_for_elimination(number)
        echelon, rank = number.rref()
        rows = {next(j for j, c in enumerate(row) if c): row for row in echelon.tolist()[:rank]}
        kept = [j for j in range(self.degree) if j not in rows]
        projection = fmpq_mat(
            [[-rows[j][k] if j in rows else int(j == k) for k in kept] for j in range(self.degree)]
        )
        selection = fmpq_mat([[int(j == k) for j in range(self.degree)] for k in kept])
        self._atoms = {j: self.times(selection * c, projection) for j, c in self._atoms.items()}
        self.one = _identity(len(kept))


def _in_atoms(terms: Sequence[Term]) -> list[Element]:
    """Return the terms as elements of the exact test.

    Cosines can be written in real atoms, or in roots of unity, which other parts of the terms may
    need anyway. We take the way that leads to the smaller degree.
    """

    def written(has_real_cosines: bool, field: Field) -> list[Element]:
        if has_real_cosines:
            keep_cosines_real(field, terms)
        keep_radicals_whole(field, terms)
        return [element(field, term) for term in terms]

    choices = [False, True] if cosines_and_sines(terms) else [False]
    ways = [way for choice in choices if (way := in_a_new_field(partial(written, choice)))]
    if not ways:
        raise _too_hard()
    elements = min(ways, key=lambda way: _degree_of(way) or inf)
    for term, e in zip(terms, elements):
        if not _degree_of([e]):
            raise BadValue(f"{term} is transcendental, or not known to be algebraic")
    return elements


def _degree_of(elements: Sequence[Element]) -> int:
    """Return the product of the degrees of the elements' atoms, or 0 if one is not algebraic."""
    atoms = set[int]().union(*map(Element.support, elements))
    return prod([elements[0].field.atoms[i].degree for i in atoms])


def _factor_at(factors: list[fmpq_poly], root: Callable[[], acb]) -> fmpq_poly:
    """Return the one of these distinct irreducible factors that is zero at the root."""

    def may_vanish(left: Sequence[fmpq_poly]) -> list[fmpq_poly]:
        around = root()
        return [f for f in left if unrounded(f.numer())(around).contains(0)]

    return sole(factors, may_vanish)


def first_row(number: fmpq_mat) -> fmpq_mat:
    """Return row 0 of a matrix, as a matrix of one row."""
    return fmpq_mat([[number[0, j] for j in range(number.ncols())]])


def _identity(n: int) -> fmpq_mat:
    return fmpq_mat(n, n) ** 0


def _from_blocks(blocks: list[list[fmpq_mat]]) -> fmpq_mat:
    """Return the matrix that is made of these square blocks."""
    rows = []
    for band in blocks:
        rows += [[c for part in parts for c in part] for parts in zip(*[b.tolist() for b in band])]
    return fmpq_mat(rows)


def _bits(matrix: fmpq_mat) -> int:
    """Return the length in bits of the longest entry, once the denominators are cleared."""
    return int(fmpz_poly(matrix.numer_denom()[0].entries()).height_bits())
