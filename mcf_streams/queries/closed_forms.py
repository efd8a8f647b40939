"""Exact values in sympy, as readable as we can make them."""

import contextlib
from typing import Any

import sympy

from ..engine.expansion import Expansion, require
from ..errors import MCFError, Undecided
from ..expression import periodic_limit
from ..expression.arithmetic import component
from ..expression.base import Expr
from ..expression.streams import Stream
from ..expression.transforms import Transform
from ..graph import fold, postorder
from ..kernel.matrices import Matrix, Quotient, to_flint
from ..limits import QUICK_BUDGET, budget, current_budget
from ..reals import symbolic
from ..reals.terms import Term
from . import bounds
from .convergents import last_convergent

_SHORT = 200  # tuples of a coordinate that we look at, to see whether it is a small rational
_SMALL = 60  # nodes in a tree, or operations in a value, that sympy can still tidy at once


def value(x: Expr) -> tuple[Any, ...]:
    if isinstance(x, Transform):
        bounds.interval(x, 0)  # proves that no denominator is zero
    plain = [None if isinstance(x, Stream) else _rational(x, i) for i in range(x.dim)]
    if None not in plain:
        return tuple(plain)
    order = postorder(x)
    values = _readable(x)
    if isinstance(x, Transform) and len(order) <= _SMALL:
        values = list(map(_tidy, values))
    values = [v if q is None else q for q, v in zip(plain, values)]
    if any(v.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo) for v in values):
        raise Undecided("sympy takes this finite value for an undefined one: use n() or interval()")
    return tuple(values)


def _rational(x: Expr, i: int) -> Any:
    """The coordinate, if its expansion soon ends: x - x, or an integer in disguise."""
    expansion = Expansion(component(x, i))
    with contextlib.suppress(MCFError), budget(min(QUICK_BUDGET, current_budget())):
        require(expansion, _SHORT)
    return _limit(expansion.tuples)[0] if expansion.ended else None


def _limit(tuples: list[Quotient]) -> list[Any]:
    return [sympy.Rational(q.numerator, q.denominator) for q in last_convergent(tuples)]


def _terms(node: Expr, operands: list[list[Term]]) -> list[Term]:
    return node.closed_form(operands)


def _readable(x: Expr) -> list[Any]:
    return [symbolic.to_sympy(term) for term in fold(postorder(x), _terms)]


def _tidy(v: Any) -> Any:
    """The expanded form, if it is shorter. Only sums and products of radicals are tried."""
    is_small = sympy.count_ops(v) <= _SMALL and all(
        abs(p.exp) <= 8 for p in v.atoms(sympy.Pow) if p.exp.is_Number
    )
    return min(v, sympy.expand(v), key=sympy.count_ops) if is_small else v


def period_matrix(matrix: Matrix) -> sympy.Matrix:
    return sympy.Matrix([[int(c) for c in row] for row in matrix])


def period_polynomial(matrix: Matrix) -> sympy.Poly:
    return symbolic.polynomial(to_flint(matrix).charpoly().coeffs())


def unit(matrix: Matrix) -> sympy.Expr:
    return symbolic.to_sympy(periodic_limit.largest_eigenvalue(matrix))


def floats(x: Expr, digits: int) -> tuple[Any, ...]:
    bits = bounds.bits_of(digits) + 1
    pairs = [bounds.significant(x, i, bits) for i in range(x.dim)]
    # As (sign, mantissa, exponent): sympy takes an integer through str(), which has a limit.
    return tuple(sympy.Float((int(m < 0), abs(m), e) if m else 0, digits) for m, e in pairs)
