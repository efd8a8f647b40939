"""Exact values in sympy, as readable as we can make them."""

import contextlib
from typing import Any

import sympy
from flint import fmpq_mat, fmpq_poly

from ..engine.expansion import Expansion, require
from ..errors import BadValue, InputExhausted, MCFError, Undecided
from ..expression import periodic_limit
from ..expression.sources import Constant, Periodic
from ..expression.streams import Stream
from ..expression.tree import Expr, Transform, component
from ..graph import fold, postorder
from ..kernel.matrices import Matrix, Quotient, product, to_flint
from ..limits import QUICK_BUDGET, budget, current_budget
from ..reals import operations, symbolic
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
    values = fold(order, _vector)[:-1]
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


def _vector(node: Expr, operands: list[list[Any]]) -> list[Any]:
    if isinstance(node, Transform):
        *numerators, denominator = node.values(operands, sympy.S.Zero)
        values = [n / denominator for n in numerators]
    elif isinstance(node, Constant):
        values = [symbolic.to_sympy(term) for term in node.terms]
    elif isinstance(node, Periodic):
        eigenvalue, coordinates = node.limit
        values = [_algebraic(p, eigenvalue) for p in coordinates]
    else:
        values = _limit(_all_tuples(node))
    return [*values, sympy.S.One]


def _all_tuples(node: Expr) -> list[Quotient]:
    if isinstance(node, Stream):
        node.fill_if_listed()
        node.fill(current_budget())
        if node.ended:
            return node.tuples
        if node.fault and not isinstance(node.fault, InputExhausted):
            raise node.error()
    raise Undecided(
        f"the source '{node.label}' has no known end, and so no exact value: use n() or interval()"
    )


def _tidy(v: Any) -> Any:
    """The expanded form, if it is shorter. Only sums and products of radicals are tried."""
    is_small = sympy.count_ops(v) <= _SMALL and all(
        abs(p.exp) <= 8 for p in v.atoms(sympy.Pow) if p.exp.is_Number
    )
    return min(v, sympy.expand(v), key=sympy.count_ops) if is_small else v


def _algebraic(p: fmpq_poly, t: Term) -> Any:
    """p(t) in radicals if they are simple, else as a root of its minimal polynomial."""
    modulus = periodic_limit.minimal_polynomial(t)
    n = modulus.degree()
    times_p = [(p.left_shift(k) % modulus).coeffs() for k in range(n)]
    minimal = fmpq_mat([row + [0] * (n - len(row)) for row in times_p]).minpoly()
    roots = operations.real_roots(minimal)
    index = operations.which(periodic_limit.at(p, t), roots)
    radicals = _radicals(minimal, index, len(roots))
    return symbolic.to_sympy(roots[index]) if radicals is None else radicals


def _radicals(minimal: fmpq_poly, index: int, real_roots: int) -> Any:
    """For a shifted n-th root, or an element of a pure cubic field; else None."""
    n = minimal.degree()
    shift = -minimal[n - 1] / n
    centre, *c = (
        sympy.Rational(int(q.p), int(q.q))
        for q in [shift, *minimal(fmpq_poly([shift, 1])).coeffs()]
    )
    if not any(c[1:-1]):
        root = sympy.real_root(-c[0], n)
        return centre - root if index < real_roots - 1 else centre + root
    if n == 3 and (gap := sympy.sqrt(c[0] ** 2 / 4 + c[1] ** 3 / 27)).is_Rational:  # Cardano
        return centre + sympy.real_root(gap - c[0] / 2, 3) - sympy.real_root(gap + c[0] / 2, 3)
    return None


def _matrix(period: list[Quotient]) -> Matrix:
    if not period:
        raise BadValue("the value is rational: its expansion ends, and has no period")
    return product(period)


def period_matrix(period: list[Quotient]) -> Any:
    return sympy.Matrix([[int(c) for c in row] for row in _matrix(period)])


def period_polynomial(period: list[Quotient]) -> Any:
    return symbolic.polynomial(to_flint(_matrix(period)).charpoly().coeffs())


def unit(period: list[Quotient]) -> Any:
    return _algebraic(fmpq_poly([0, 1]), periodic_limit.spectral_radius(_matrix(period)))


def floats(x: Expr, digits: int) -> tuple[Any, ...]:
    bits = bounds.bits_of(digits) + 1
    pairs = [bounds.significant(x, i, bits) for i in range(x.dim)]
    # As (sign, mantissa, exponent): sympy takes an integer through str(), which has a limit.
    return tuple(sympy.Float((int(m < 0), abs(m), e) if m else 0, digits) for m, e in pairs)
