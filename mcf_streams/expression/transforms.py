"""Möbius and bilinear maps: the nodes of the paper."""

from collections.abc import Callable, Hashable, Sequence
from operator import add, mul
from typing import TypeAlias, TypeVar

import gmpy2
from flint import arb
from gmpy2 import mpz

from ..errors import Pole, ZeroDenominator, brief
from ..kernel.matrices import Matrix, Vector
from ..reals.constants.balls import magnitude
from ..reals.constants.terms import Term
from ..reals.exact.field import Element, Field
from ..reals.functions import operations
from .base import Edge, Evaluation, Expr, Rationals, Unbounded, Vanishes

# A linear or bilinear form, as a tuple of its nonzero terms (most coefficients of a sum or product
# are zero). The term (c, j) means c*x[j], and (c, j, l) means c*x[j]*y[l]. Index -1 is the final 1
# of a homogeneous vector.
SparseForm: TypeAlias = tuple[tuple[int, ...], ...]

T = TypeVar("T")

_ONE = arb(1)
# A picture of a tree shows a map's matrix only if the dimensions of its operand and its result add
# up to at most this. A larger one would not fit a line.
_LARGEST_SHOWN = 6


class Transform(Expr):
    """A Möbius or bilinear map. Coordinate i is forms[i] / forms[-1], evaluated at the operands."""

    def __init__(self, label: str, forms: Sequence[SparseForm], *operands: Expr) -> None:
        super().__init__(len(forms) - 1, operands)
        if not forms[-1]:
            raise ZeroDenominator(f"the denominator of {label} is all zero")
        self.label, self.forms = label, forms

    def _at(
        self,
        vectors: Sequence[Sequence[T]],
        number: Callable[[int], T],
        plus: Callable[[T, T], T] = add,
        times: Callable[[T, T], T] = mul,
    ) -> list[T]:
        """Return the value of each form at the operands' vectors (x, 1).

        `number` converts a coefficient, and `plus` and `times` are the arithmetic to use.
        """
        x, y, values = vectors[0], vectors[-1], []
        for form in self.forms:
            total = None
            for term in form:
                value = x[term[1]] if len(term) == 2 else times(x[term[1]], y[term[2]])
                if (coefficient := term[0]) != 1:
                    value = times(value, number(int(coefficient)))
                total = value if total is None else plus(total, value)
            values.append(number(0) if total is None else total)
        return values

    def bound(self, operands: list[list[arb]], evaluation: Evaluation) -> list[arb]:
        *balls, denominator = self._at(operands, arb)
        # A sum or a product has exactly 1 as its denominator, and needs no division.
        if denominator == _ONE:
            return balls
        if denominator.contains(0):
            edge = Edge(f"whether the denominator of {self.label} is zero", self._refuse_a_pole)
            raise Unbounded(self, edge, -magnitude(denominator))
        return [b / denominator for b in balls]

    def _refuse_a_pole(self, vanishes: Vanishes) -> bool | None:
        """Raise `Pole` if the exact test proves the denominator zero. Return False if it proves it
        nonzero, and None if it cannot tell."""
        if verdict := vanishes(self, [0] * self.dim + [1]):
            raise Pole(f"division by zero: the denominator of {self.label} is exactly 0")
        return verdict

    def exact(self, field: Field, operands: list[list[Element]]) -> list[Element]:
        return self._at(operands, field.number)

    def closed_form(self, operands: list[list[Term]]) -> list[Term]:
        vectors = [[*terms, operations.ONE] for terms in operands]
        *terms, denominator = self._at(
            vectors, operations.number, operations.add, operations.multiply
        )
        return [operations.divide(term, denominator) for term in terms]

    def caption(self) -> str:
        if len(self.operands) == 2 or self.dim + self.operands[0].dim > _LARGEST_SHOWN:
            return self.label
        rows = ["[" + ", ".join(map(brief, row)) + "]" for row in self.rows()]
        return f"{self.label} [{', '.join(rows)}]"

    @property
    def operation(self) -> Hashable:
        return tuple(self.forms)

    def rows(self) -> Matrix:
        """Return the forms as a dense matrix, with one row for each."""
        return dense(self.forms, *[operand.dim for operand in self.operands])


def as_transform(x: Expr) -> Transform | None:
    """Return x if it is a Möbius or bilinear map, or else None."""
    return x if isinstance(x, Transform) else None


def dense(forms: Sequence[SparseForm], *dims: int) -> Matrix:
    """Return sparse forms as the rows of a node's state, for operands of these dimensions."""
    p, q = dims[0] + 1, dims[1] + 1 if len(dims) == 2 else 1
    zero = mpz(0)
    rows = [[zero] * (p * q) for _ in forms]
    for row, form in zip(rows, forms):
        for term in form:
            row[term[1] % p * q + term[-1] % q] += term[0]
    return rows


def linear(label: str, rows: Matrix, x: Expr) -> Transform:
    """Return the Möbius map of x that has this matrix."""
    return Transform(label, sparse_forms(rows), x)


def sparse_forms(rows: Matrix) -> list[SparseForm]:
    """Return the rows of a matrix as linear forms."""
    return [tuple([(c, j) for j, c in enumerate(row) if c]) for row in rows]


def integer_vector(values: Rationals) -> Vector:
    """Return the least positive multiple of (values, 1) whose entries are integers."""
    if len(values) == 1:
        return [*values[0].as_integer_ratio()]
    scale = gmpy2.lcm(*[q.denominator for q in values])
    return [*[mpz(q * scale) for q in values], scale]


def integral(forms: Sequence[SparseForm]) -> list[SparseForm]:
    """Return rational forms times their common denominator, without their zero terms."""
    scale = gmpy2.lcm(*[term[0].denominator for form in forms for term in form])
    return [tuple([(mpz(c * scale), *at) for c, *at in form if c]) for form in forms]
