"""Converts sympy expressions to terms, by their structure and never by sympy's numerics."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from typing import Any, SupportsInt, TypeAlias, cast

import sympy
from gmpy2 import mpq

from ...errors import BadType, BadValue, describe
from ...support.graph import bottom_up
from ..constants.balls import to_mpq
from ..constants.terms import Term
from ..formula.parser import Apply
from ..functions import operations, table
from . import translation
from .sympy_atoms import Own
from .sympy_shapes import unless_it_gives_up

_ValueOf: TypeAlias = Callable[[sympy.Symbol], object]

VARIABLE = sympy.Symbol("x")

# A Sum of more terms gets a symbol as its upper limit, or sympy might add it up term by term.
_LONGEST_RANGE = 10_000


def from_sympy(
    expression: sympy.Expr, value_of: _ValueOf = {}.get, apply: Apply | None = None
) -> Any:
    """Return a sympy expression as a term. `value_of` gives a free symbol's value, or None.

    If such a value is no term, then `apply` does each operation that involves it.
    """
    return bottom_up(expression, _arguments, partial(_convert, value_of, apply))


def _is_function(node: sympy.Basic) -> bool:
    """Return whether a node is a call of one of sympy's own functions that is in our table."""
    name = type(node).__name__
    return name in table.FUNCTIONS and type(node) is getattr(sympy, name, None)


def _arguments(node: sympy.Basic) -> Sequence[sympy.Basic]:
    """Return the arguments of a sum, a product or a known function; () for any other node."""
    is_operation = isinstance(node, sympy.Add | sympy.Mul)
    return node.args if is_operation or _is_function(node) else ()


def _convert(value_of: _ValueOf, apply: Apply | None, node: sympy.Basic, z: list[Any]) -> object:
    """Return the value of one sympy node, given the values z of its arguments."""
    name = type(node).__name__
    if apply and not all(isinstance(value, Term) for value in z):
        if not (node.is_Add or node.is_Mul):
            return apply("^" if node.is_Pow else name, z)
        z.sort(key=lambda value: isinstance(value, Term))  # so that `apply` never gets two terms
        return reduce(lambda a, b: apply("+" if node.is_Add else "*", [a, b]), z)
    if isinstance(node, sympy.Rational):
        return operations.number(to_mpq(node))
    if isinstance(node, sympy.Add | sympy.Mul):
        return reduce(operations.add if node.is_Add else operations.multiply, z)
    if _is_function(node):
        return table.call(name, z)
    if isinstance(node, Own):
        return node.term
    if isinstance(node, sympy.CRootOf):
        return _polynomial_root(node)
    if isinstance(node, sympy.AlgebraicNumber):
        return from_sympy(node.as_expr())
    if isinstance(node, sympy.Sum | sympy.Product):
        return _closed_form_of(node)
    if isinstance(node, sympy.Float):
        raise BadType(
            f"the sympy Float {describe(node)} is not exact: use Rational, or MCF.approximate"
        )
    if isinstance(node, sympy.Symbol):
        if value := value_of(node):
            return value
        raise BadValue(f"{describe(node)} is a free symbol: substitute a number for it")
    if node in (sympy.oo, -sympy.oo, sympy.zoo, sympy.nan):
        raise BadValue(f"{node} is not a finite number")
    if not node.args and (constant := operations.named_constant(str(node))):
        return constant
    raise BadValue(
        f"unsupported function or object {name} in {describe(node)}: {table.UNSUPPORTED_ADVICE}"
    )


def _closed_form_of(node: sympy.Sum | sympy.Product) -> Term:
    """Return the term for the closed form that sympy finds for a Sum or a Product.

    We trust sympy's closed form, as we do the user's expression. Raise BadValue if it finds none.
    """
    ends: dict[sympy.Symbol, Term] = {}
    limits = []
    for index, first, last in node.limits:
        if last.is_Integer and first.is_Integer and last - max(first, 0) > _LONGEST_RANGE:
            end = sympy.Dummy("n", integer=True, positive=True)
            ends[end], last = from_sympy(last), end
        limits.append((index, first, last))
    closed = unless_it_gives_up(lambda: node.func(node.function, *limits).doit())
    if closed is None or closed.has(sympy.Sum, sympy.Product):
        raise BadValue(
            f"sympy finds no closed form for {describe(node)}: give partial results with "
            "a bound on the rest to MCF.from_intervals, or its digits to MCF.approximate"
        )
    try:
        return cast(Term, from_sympy(closed, ends.get))
    except BadValue as error:
        if table.UNSUPPORTED_ADVICE in str(error):
            error.args = (f"{error}. For a series, there is also MCF.from_intervals",)
        raise


def _polynomial_root(node: sympy.CRootOf) -> Term:
    """Return the term for the root that a sympy CRootOf stands for.

    sympy keeps an irreducible polynomial, and counts its real roots first, as FLINT does. It orders
    the complex ones differently, so those are located by its bisection, which is exact.
    """
    coefficients = [int(c) for c in reversed(node.poly.all_coeffs())]
    if node.index < len(real_roots := translation.roots(coefficients, only_real=True)):
        return real_roots[int(node.index)]

    def locate(bits: int) -> tuple[mpq, mpq, mpq]:
        side = sympy.Rational(1, 2**bits)
        real, imaginary = node.eval_rational(side, side).as_real_imag()
        return to_mpq(real), to_mpq(imaginary), to_mpq(side)

    return translation.root_near(translation.roots(coefficients), locate)


def polynomial(coefficients: Iterable[SupportsInt]) -> sympy.Poly:
    """Return a sympy Poly in x, from its coefficients with the constant term first."""
    return sympy.Poly([int(c) for c in coefficients][::-1], VARIABLE)
