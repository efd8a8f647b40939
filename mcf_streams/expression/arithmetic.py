"""Sums, products, powers, functions and components, as nodes."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from gmpy2 import mpq, mpz

from ..errors import BadValue, ZeroDenominator
from ..reals.functions.operations import is_too_long, number
from ..support.limits import MAX_EXPONENT
from .base import Expr, Rationals
from .functions import FunctionNode
from .sources.constants import Constant
from .transforms import SparseForm, Transform, integer_vector

SparseForms: TypeAlias = tuple[SparseForm, ...]

_ONE = mpz(1)


def arithmetic(symbol: str, x: Expr | Rationals, y: Expr | Rationals) -> Expr:
    """Return the node for x + y, x - y, x * y or x / y, coordinate by coordinate.

    A side of dimension 1 is repeated. One side may be a tuple of rationals.
    """
    p, q = len(x) if isinstance(x, tuple) else x.dim, len(y) if isinstance(y, tuple) else y.dim
    if p != q and 1 not in (p, q):
        raise BadValue(f"the operands of {symbol} have different dimensions, {p} and {q}")
    if symbol != "/" or q == 1:
        return bind(symbol, forms_of_operation(symbol, p, q), x, y)
    if isinstance(y, tuple):
        if not all(y):
            raise ZeroDenominator(f"division by zero in coordinate {y.index(0)}")
        return bind("/", forms_of_operation("*", p, q), x, tuple([1 / c for c in y]))
    # A bilinear map has one denominator for all its coordinates, but each x[i] / y[i] needs its
    # own. So build one map, a (numerator, denominator) pair, for each coordinate.
    pairs = [(((_ONE, i % p, -1),), ((_ONE, -1, i),)) for i in range(q)]
    return stacked([bind(f"/ [{i}]", forms, x, y) for i, forms in enumerate(pairs)])


@lru_cache(maxsize=64)
def forms_of_operation(symbol: str, p: int, q: int) -> SparseForms:
    """Return the bilinear forms of +, -, * or / on operands of dimensions p and q.

    The denominator is last. For a division, q must be 1.
    """

    def numerator(j: int, k: int) -> SparseForm:
        if symbol in "+-":
            return (_ONE, j, -1), (_ONE if symbol == "+" else -_ONE, -1, k)
        return ((_ONE, j, k if symbol == "*" else -1),)

    denominator = ((_ONE, -1, 0 if symbol == "/" else -1),)
    return (*[numerator(i % p, i % q) for i in range(max(p, q))], denominator)


def bind(label: str, forms: SparseForms, x: Expr | Rationals, y: Expr | Rationals) -> Transform:
    """Return the bilinear map of x and y with these forms: a Möbius map if one side is rational."""
    if isinstance(x, tuple):
        return Transform(label, _with_one_side_fixed(forms, 1, x), _as_expr(y))
    if isinstance(y, tuple):
        return Transform(label, _with_one_side_fixed(forms, 2, y), x)
    return Transform(label, forms, x, y)


@lru_cache(maxsize=64)
def _with_one_side_fixed(forms: SparseForms, side: int, values: Rationals) -> SparseForms:
    """Return the linear forms that come of putting rationals into side 1 or 2 of bilinear forms.

    A user's loop makes such a map at nearly every step, and mostly from the same few numbers.
    """
    vector, free, linear_forms = integer_vector(values), 3 - side, []
    for form in forms:
        terms = []
        for term in form:
            if entry := vector[term[side]]:
                terms.append((term[0] * entry, term[free]))
        linear_forms.append(tuple(terms))
    return tuple(linear_forms)


def component(x: Expr, i: int) -> Expr:
    """Return the node for coordinate i of x."""
    return Transform(f"component {i}", [((_ONE, i),), ((_ONE, -1),)], x)


def stacked(parts: Sequence[Expr]) -> Expr:
    """Return a node whose coordinates are those of all the parts, in order."""
    if len(parts) == 1:
        return parts[0]
    x, y = stacked(parts[: len(parts) // 2]), stacked(parts[len(parts) // 2 :])
    terms = [(j, -1) for j in range(x.dim)] + [(-1, k) for k in range(y.dim)] + [(-1, -1)]
    return Transform("stack", [((_ONE, j, k),) for j, k in terms], x, y)


def function(name: str, *operands: Expr | Rationals) -> Expr:
    """Return the node that applies the table's function `name` to the operands."""
    return FunctionNode(name, [_as_expr(operand) for operand in operands])


def _as_expr(x: Expr | Rationals) -> Expr:
    """Return a tuple of rationals as a constant source, and an expression as it is."""
    if not isinstance(x, tuple):
        return x
    shown = [int(q) if q.denominator == 1 else Fraction(*map(int, q.as_integer_ratio())) for q in x]
    return Constant([number(q) for q in x], shown)


def power(x: Expr | Rationals, y: Expr | Rationals) -> Expr:
    """Return the node for x ** y.

    An integer power is made of products, as the paper can do, unless they would be too many or
    their exact values too long.
    """
    exponents = y if isinstance(y, tuple) else y.rationals
    if len(exponents) == 1 and exponents[0].denominator == 1:
        k, base = int(exponents[0]), _as_expr(x)
        if abs(k) <= MAX_EXPONENT and not any(is_too_long(q, k) for q in base.rationals):
            return _integer_power(base, k)
    return function("Pow", x, y)


def _integer_power(x: Expr, k: int) -> Expr:
    """Return a tree for x ** k, built by squaring, so that it has about log k nodes."""
    if k == 1:
        return arithmetic("*", x, (mpq(1),))
    if k == 0:
        return Transform("** 0", [((_ONE, -1),)] * (x.dim + 1), x)
    result = x
    for bit in bin(abs(k))[3:]:
        result = arithmetic("*", result, result)
        if bit == "1":
            result = arithmetic("*", result, x)
    return result if k > 0 else arithmetic("/", (mpq(1),), result)
