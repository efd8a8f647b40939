"""Rational functions in atoms: the numbers on which the exact test works.

An atom is a number that we do not take apart. It is either free (pi, a coordinate of an opaque
stream), or a root of a monic polynomial over earlier atoms. An atom that rests on no free atom is
an algebraic integer. `vanishing.py` proves that such a number is zero, or is not.
"""

import threading
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple, TypeAlias

from flint import acb, arb, fmpz, fmpz_mpoly, fmpz_mpoly_ctx
from gmpy2 import mpq

from .costs import PRODUCT_WORK, ROOT_WORK, VARIABLE_WORK, TooHard, Work

Monomial: TypeAlias = tuple[int, ...]
Summands: TypeAlias = Iterable[tuple[Monomial, "int | fmpz"]]  # the terms of a polynomial

_ANYWHERE = acb(arb.nan(), arb.nan())  # the whole plane, for an atom with no numerical value


class OutOfAtoms(Exception):
    """The field has no variable left for a new atom. FLINT fixes their number in advance."""


class Atom(NamedTuple):
    """A number that a field treats as a variable: either free, or a root of `relation`."""

    ball: Callable[[], acb]  # gives a ball around the atom, at the working precision
    degree: int = 0  # the degree of `relation` in this atom, or 0 for a free atom such as π
    relation: fmpz_mpoly = None
    # The indices of this atom, of the atoms in its relation, of those in theirs, and so on.
    rests_on: frozenset[int] = frozenset()
    house: int = 0  # if the atom is algebraic, none of its conjugates exceeds 2^house in size
    drop: int = 1  # the gap between the two highest exponents of `relation`: 3 for t⁵ - t² - 1
    work: int = ROOT_WORK  # the cost of `ball` per 64 bits, not counting the atoms it rests on


class Element:
    """A number, as a quotient of two integer polynomials in the atoms of a field.

    The denominator is not zero at the atoms' true values.
    """

    __slots__ = ("den", "field", "num")

    def __init__(self, field: "Field", num: fmpz_mpoly, den: fmpz_mpoly) -> None:
        """Store num / den, reduced by the atoms' relations and cancelled if that is cheap."""
        if not den.is_one():
            if num == den:
                num = den = field.one
            elif field.meter.pays_for_gcd(num, den):
                common = num.gcd(den) * (1 if den.leading_coefficient() > 0 else -1)
                num, den = num / common, den / common
            den = field.reduce(den)
        self.field, self.num, self.den = field, field.reduce(num), den

    def is_one(self) -> bool:
        """Return whether the numerator and denominator are the same polynomial.

        False does not prove that the value differs from 1.
        """
        return bool(self.num == self.den)

    def rational(self) -> mpq | None:
        """Return the value as a rational, or None if an atom appears in it."""
        if not (self.num.is_constant() and self.den.is_constant()):
            return None
        return mpq(int(sum(self.num.coeffs())), int(sum(self.den.coeffs())))

    def bit_size(self) -> int:
        """Return about how many bits of memory its two polynomials take."""
        return sum([c.bit_length() + 128 for c in self.num.coeffs() + self.den.coeffs()])

    def key(self) -> Hashable:
        """Return a dictionary key. Equal keys mean equal values, but not conversely."""
        return tuple(self.num.terms()), tuple(self.den.terms())

    def support(self) -> frozenset[int]:
        """Return the indices of the element's atoms and, recursively, those in their relations."""
        return self.field.support([*self.num.terms(), *self.den.terms()])

    def ball(self) -> acb:
        """Return a ball around the value, at the working precision.

        The ball is not finite if an atom has no numerical value, as a stream's coordinate may not.
        """
        return self.field.evaluate(self.num.terms()) / self.field.evaluate(self.den.terms())

    def __add__(self, other: "Element") -> "Element":
        if self.den == other.den:
            return Element(self.field, self.num + other.num, self.den)
        times = self.field.times
        num = times(self.num, other.den) + times(other.num, self.den)
        return Element(self.field, num, times(self.den, other.den))

    def __mul__(self, other: "Element | int") -> "Element":
        if not isinstance(other, Element):
            other = self.field.number(other)
        times = self.field.times
        return Element(self.field, times(self.num, other.num), times(self.den, other.den))

    def __sub__(self, other: "Element") -> "Element":
        return self + other * -1

    def __truediv__(self, other: "Element") -> "Element":
        """Divide by `other`, which the caller must have proved not to be zero."""
        times = self.field.times
        return Element(self.field, times(self.num, other.den), times(self.den, other.num))

    def __pow__(self, k: int) -> "Element":
        if self.is_one():
            return self
        result = self.field.number(1)
        base = self if k >= 0 else result / self
        self.field.meter.pay_for_exponent(k)
        for bit in bin(abs(k))[2:]:
            result = result * result * base if bit == "1" else result * result
        return result


class Logarithm(NamedTuple):
    """An element `log`, and its exponential."""

    log: Element
    exp: Element
    primes: int = 0  # divisible by each prime at which `exp` has a nonzero valuation; 0 if unknown


class Field:
    """The atoms of an exact test, their relations, and the work that the test may still do.

    One test at a time uses it, and holds the lock `in_use`. An interrupted test may leave an atom
    half added. Such a test never releases the lock, so the field is not used again.
    """

    def __init__(self, size: int, meter: Work) -> None:
        """Make a field for up to `size` atoms, with `in_use` held. `meter` counts its work."""
        self.size, self.meter = size, meter
        self.in_use = threading.Lock()
        self.in_use.acquire()
        self.most_names = 0  # the most entries of `names` that allow reuse; 0 until first used
        self.context = fmpz_mpoly_ctx.get(("t", size), "lex")
        self.one = self.context.constant(1)
        # The atom of each variable, by index. Newer atoms get lower indices, so that they lead in
        # the lexicographic order.
        self.atoms: dict[int, Atom] = {}
        self.bound: list[int] = []  # the indices of the atoms that have a relation, newest first
        # Maps a polynomial to those of its roots that are in the field, as {root's term: element}.
        self.conjugates: dict[Hashable, dict[Hashable, Element]] = defaultdict(dict)
        # Maps the key of exp(u) to u, for real u, so that log(exp(u)) can be simplified to u.
        self.exponents: dict[Hashable, Element] = {}
        self.logarithms: list[Logarithm] = []  # those met so far, with no known linear relation
        self.names: dict[Hashable, Element] = {}  # the elements that have been made, by name

    def number(self, num: int, den: int = 1) -> Element:
        self.meter.admit(num, den)
        return Element(self, self.context.constant(int(num)), self.context.constant(int(den)))

    def combination(self, form: Iterable[int], vector: Iterable[Element]) -> Element:
        """Return the dot product of the integers in `form` with the elements in `vector`."""
        return sum([v * c for c, v in zip(form, vector) if c], self.number(0))

    def named(self, name: Hashable, make: Callable[[], Element]) -> Element:
        """Return the element stored under `name`, calling `make` for it the first time."""
        if name not in self.names:
            self.names[name] = make()
        return self.names[name]

    def free(self, name: Hashable, ball: Callable[[], acb] = lambda: _ANYWHERE) -> Element:
        """Return the free atom called `name`, which is added to the field if it is new.

        No relation is assumed of it. `ball` encloses its value at the working precision.
        """
        if name not in self.names:
            i = self._next_variable()
            self.atoms[i] = Atom(ball, rests_on=frozenset([i]))
            self.names[name] = Element(self, self.context.gen(i), self.one)
        return self.names[name]

    def root(
        self,
        name: Hashable,
        degree: int,
        lower: dict[int, Element],
        ball: Callable[[], acb],
        house: int | None = None,
        work: int = ROOT_WORK,
    ) -> Element:
        """Return the root t of t^degree + Σ lower[k] t^k that `ball` encloses.

        The first call with a `name` adds an atom: t times a common denominator, which makes its
        relation monic. If `house` is given, no conjugate of that atom may exceed 2^house. `work` is
        what `ball` costs for each word of precision.
        """
        if name in self.names:
            return self.names[name]
        scale = self.number(1)
        for c in lower.values():
            if not (c * scale).den.is_one():
                scale *= Element(self, c.den, self.one)
        whole = {k: self._cleared(c, scale, degree - k) for k, c in lower.items()}
        i = self._next_variable()
        t = self.context.gen(i)
        under = self.support([m for c in [*whole.values(), scale.num] for m in c.terms()])
        if house is None:  # Fujiwara's bound on the roots of a monic polynomial
            house = 1 + max(-(-self.house(c.terms()) // (degree - k)) for k, c in whole.items())
        relation = sum([c * t**k for k, c in whole.items()], t**degree)

        def value() -> acb:
            return ball() * self.evaluate(scale.num.terms())

        drop = degree - max(whole)
        self.atoms[i] = Atom(value, degree, relation, under | {i}, house, drop, work)
        self.bound.insert(0, i)
        self.names[name] = Element(self, t, scale.num)
        return self.names[name]

    def _cleared(self, c: Element, scale: Element, power: int) -> fmpz_mpoly:
        """Return c * scale^power as a polynomial, or raise `TooHard` if a denominator remains."""
        scaled = c * scale
        # `scale` is a multiple of c's denominator, but the atoms' relations can hide that.
        if not scaled.den.is_one():
            raise TooHard
        return (scaled * scale ** (power - 1)).num

    def _next_variable(self) -> int:
        """Return the index of the variable for a new atom, or raise `OutOfAtoms`."""
        if len(self.atoms) == self.size:
            raise OutOfAtoms
        return self.size - 1 - len(self.atoms)

    def charge_for_ball(self, terms: Summands, bits: int) -> None:
        """Spend, in advance, the estimated work of `evaluate` on these terms at that precision."""
        powers = [(i, e) for monomial, _ in terms for i, e in enumerate(monomial) if e]
        products = sum([int(e).bit_length() for _, e in powers])
        # An atom's ball is computed afresh from those of the atoms that it rests on.
        atoms = [self.atoms[j].work for i in dict(powers) for j in self.atoms[i].rests_on]
        self.meter.spend((PRODUCT_WORK * (products + 1) + sum(atoms)) * (bits // 64))

    def times(self, a: fmpz_mpoly, b: fmpz_mpoly) -> fmpz_mpoly:
        """Return the product of two polynomials, and spend the work that it takes."""
        if a.is_one() or b.is_one():
            return b if a.is_one() else a
        self.meter.pay(a, b)
        return a * b

    def reduce(self, p: fmpz_mpoly) -> fmpz_mpoly:
        """Return p modulo the atoms' relations, which has the same value and lower degrees."""
        if not self.bound or p.is_constant():
            return p
        self.meter.spend(VARIABLE_WORK * self.size)
        degrees = p.degrees()
        for i in self.bound:
            if degrees[i] >= (atom := self.atoms[i]).degree:
                passes = int(degrees[i] - atom.degree) // atom.drop + 1
                self.meter.pay(p, atom.relation, passes)
                p %= atom.relation
                degrees = p.degrees()
        return p

    def support(self, terms: Summands) -> frozenset[int]:
        """Return the indices of these terms' atoms and, recursively, those in their relations."""
        used = {i for monomial, _ in terms for i, e in enumerate(monomial) if e}
        return frozenset().union(*[self.atoms[i].rests_on for i in used])

    def evaluate(self, terms: Summands, balls: dict[int, acb] | None = None) -> acb:
        """Return a ball around the sum of these terms, at the working precision.

        `balls` caches the ball of each atom, by index.
        """
        balls = {} if balls is None else balls
        total = acb(0)
        for monomial, c in terms:
            for i, e in enumerate(monomial):
                if e:
                    if i not in balls:
                        balls[i] = self.atoms[i].ball()
                    c *= balls[i] ** e
            total += c
        return total

    def house(self, terms: Summands) -> int:
        """Return an h such that no conjugate of the sum of these terms exceeds 2^h in size.

        The largest size of a conjugate is called the house of an algebraic number.
        """
        sizes = [
            c.bit_length() + sum([e * self.atoms[i].house for i, e in enumerate(monomial) if e])
            for monomial, c in terms
        ]
        return int(max(sizes, default=0) + len(sizes).bit_length())
