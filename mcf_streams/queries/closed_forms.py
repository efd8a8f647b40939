"""Exact values in sympy, as readable as we can make them."""

import contextlib

import sympy

from ..errors import BadValue, MCFError
from ..expression.algebraic import terms_of
from ..expression.base import Expr
from ..expression.sources.streams import Stream
from ..kernel.matrices import Matrix, to_flint
from ..reals.constants.terms import Term
from ..reals.foreign import sympy_input
from ..reals.foreign.sympy_output import to_sympy
from ..reals.foreign.sympy_roots import isolate_for_sympy
from ..reals.number_fields import eigenvectors
from ..reals.number_fields.common_field import as_polynomial_in, minimal_polynomial_of
from ..support.graph import fold, postorder
from ..support.limits import QUICK_BUDGET, budget, current_budget
from . import bounds
from .simple_fractions import as_rational

_SHORT = 200  # a coordinate is seen to be rational if it ends within this many quotients
_SMALL = 60  # we try to simplify the value of an expression only if it has at most this many nodes


def value(x: Expr) -> tuple[sympy.Expr, ...]:
    """Return each coordinate of x as an exact sympy expression."""
    if x.operands:
        bounds.interval(x, 0)  # asking for bounds raises if any part of x is undefined
    plain = [None if isinstance(x, Stream) else _rational(x, i) for i in range(x.dim)]
    if None not in plain:
        return tuple(plain)
    order = postorder(x)
    terms: list[Term] = fold(order, lambda node, operands: node.closed_form(operands))
    # A single node is left as the user wrote it.
    tidy = 1 < len(order) <= _SMALL
    return tuple(to_sympy(term, tidy) if q is None else q for q, term in zip(plain, terms))


def _rational(x: Expr, i: int) -> sympy.Rational | None:
    """Return coordinate i as a rational if its expansion soon ends, and otherwise None.

    That finds x - x, or an integer that is not written as one.
    """
    with contextlib.suppress(MCFError), budget(min(QUICK_BUDGET, current_budget())):
        return sympy.Rational(as_rational(x, i, _SHORT))
    return None


def minpoly(x: Expr) -> tuple[sympy.Poly, ...]:
    """Return the minimal polynomial of each coordinate, with integer coefficients."""
    minimal = map(minimal_polynomial_of, terms_of(x))
    return tuple(sympy_input.polynomial(p.numer().coeffs()) for p in minimal)


def polynomials(guesses: list[list[int] | None]) -> list[sympy.Poly | None]:
    """Convert lists of coefficients, each from the highest, to sympy. None stays None."""
    return [sympy_input.polynomial(p[::-1]) if p else None for p in guesses]


def in_terms_of(x: Expr, t: Expr) -> tuple[sympy.Poly, ...]:
    """Return each coordinate of x as a rational polynomial in the algebraic number t."""
    if t.dim != 1:
        raise BadValue(f"t must be one number, not {t.dim}")
    polynomials, (generator,) = [], terms_of(t)
    for i, term in enumerate(terms_of(x)):
        if (found := as_polynomial_in(generator, term)) is None:
            raise BadValue(f"coordinate {i} is not in the field ℚ(t)")
        coefficients = [sympy.Rational(int(c.p), int(c.q)) for c in found.coeffs()]
        polynomials.append(sympy.Poly(coefficients[::-1], sympy.Symbol("t"), domain=sympy.QQ))
    return tuple(polynomials)


def as_matrix(matrix: Matrix) -> sympy.Matrix:
    """Convert an integer matrix to sympy."""
    return sympy.Matrix([[int(c) for c in row] for row in matrix])


def period_polynomial(matrix: Matrix) -> sympy.Poly:
    """Return the characteristic polynomial of a period's matrix."""
    return sympy_input.polynomial(to_flint(matrix).charpoly().coeffs())


def unit(matrix: Matrix) -> sympy.Expr:
    """Return the eigenvalue of greatest size of a period's matrix."""
    eigenvalue = to_sympy(eigenvectors.largest_eigenvalue(matrix))
    if isinstance(eigenvalue, sympy.CRootOf):
        isolate_for_sympy(eigenvalue)
    return eigenvalue


def floats(x: Expr, digits: int) -> tuple[sympy.Float, ...]:
    """Return each coordinate as a sympy Float with that many significant digits."""
    bits = bounds.bits_of(digits) + 1
    pairs = [bounds.significant(x, i, bits) for i in range(x.dim)]
    # Give sympy (sign, mantissa, exponent). It would convert a plain integer through `str`, which
    # refuses a long one.
    return tuple(sympy.Float((int(m < 0), abs(m), e) if m else 0, digits) for m, e in pairs)
