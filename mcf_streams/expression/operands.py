"""What may stand beside an MCF in arithmetic."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import index

from gmpy2 import mpq

from ..errors import BadValue, ZeroDenominator, concerning
from ..reals.constants.terms import Term
from ..reals.foreign.convert import exact_terms
from ..reals.foreign.polynomials import polynomial
from ..reals.foreign.recognition import is_scalar
from ..reals.functions import operations
from ..support.limits import MAX_DIMENSION
from .base import Expr, Rationals
from .sources.constants import Constant
from .sources.iterables import quotients


def constant(values: Sequence[object]) -> Constant:
    """Return the leaf of a tree whose coordinates are these exact numbers or formulas."""
    return Constant(_terms_of(values), values)


def _terms_of(values: Sequence[object]) -> list[Term]:
    """Return the terms of these exact numbers or formulas. An error names the one at fault."""
    if len(values) == 1:
        return exact_terms(values[0])
    terms = []
    for i, value in enumerate(values):
        with concerning(f"coordinate {i}"):
            terms += exact_terms(value)
    return terms


def operand(value: object, dim: int) -> Expr | Rationals | None:
    """Convert a value for arithmetic with an MCF of dimension `dim`.

    Return a tuple of rationals or an expression, or None if its type is not supported.
    """
    if type(value) is int:  # ints and Fractions are by far the commonest operands in a loop
        return (mpq(value),)
    if type(value) is Fraction:
        return (mpq(index(value.numerator), index(value.denominator)),)
    if isinstance(value, range):
        value = tuple(value[: MAX_DIMENSION + 1])  # enough to be refused, if it is too long
    if isinstance(value, Iterator):
        return quotients(value, truncated=False)
    if not (isinstance(value, tuple | list) or is_scalar(value)):
        return None
    x = constant(value if isinstance(value, tuple) else [value])
    if isinstance(value, tuple) and dim not in (1, x.dim):
        raise BadValue(f"a tuple of {x.dim} constants does not fit an MCF of dimension {dim}")
    return x.rationals or x


def ratios(entries: Sequence[object]) -> Constant:
    """Return the constants of a homogeneous vector, divided by its last."""
    *terms, last = _terms_of(entries) or [operations.ONE]
    check_homogeneous(len(terms) + 1, operations.sign(last) == 0)
    return Constant([operations.divide(term, last) for term in terms], entries, "MCF.from_vector")


def check_homogeneous(length: int, ends_in_zero: bool) -> None:
    """Refuse a vector whose last entry has nothing to divide, or is known to be zero."""
    if length < 2:
        raise BadValue("a vector needs at least two entries: the last divides the others")
    if ends_in_zero:
        raise ZeroDenominator("the last entry of the vector is 0, and cannot divide the others")


def real_roots(given: object) -> list[Constant]:
    """Return the distinct real roots of a polynomial, from the least."""
    if (f := polynomial(given)).is_zero():
        raise BadValue("the polynomial is zero, so every number is a root")
    roots = dict.fromkeys(operations.real_roots(f) if f.degree() else [])
    return [Constant([root], [repr(root)]) for root in roots]
