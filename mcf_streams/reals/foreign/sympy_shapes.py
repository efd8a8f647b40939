"""Walks, compares and measures sympy expressions by their structure, with no numerics."""

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cmp_to_key
from math import comb, prod
from typing import Any, TypeAlias, TypeVar

import sympy

from ...errors import MCFError
from ...support import graph

T = TypeVar("T")
Head: TypeAlias = Any  # a sympy class, such as Add or sin; sympy has no type annotations for these

# The errors that mean that a call to sympy has failed. sympy raises the built-in ones when it gives
# up, and our own subclasses of sympy's expressions raise `MCFError`.
_FAILURES = (
    ArithmeticError,
    AssertionError,
    AttributeError,
    LookupError,
    MemoryError,
    NotImplementedError,
    RecursionError,
    TypeError,
    ValueError,
    MCFError,
)


def _arguments(node: sympy.Expr) -> Sequence[sympy.Expr]:
    """Return the node's arguments, but not the polynomial of a CRootOf, which is no number."""
    return () if isinstance(node, sympy.CRootOf) else tuple(node.args)


def fold_expression(
    root: sympy.Expr, known: dict[sympy.Expr, T], visit: Callable[[sympy.Expr, list[T]], T]
) -> T:
    """Return the value that `visit` builds from the leaves up. `known` keeps each part's value."""
    return graph.bottom_up(root, _arguments, visit, lambda node: node, known)


def parts(root: sympy.Expr) -> list[sympy.Expr]:
    """Return every node of an expression once. Unlike `atoms`, skip a CRootOf's polynomial."""
    return graph.postorder(root, children=_arguments)


def unevaluated(head: Head, arguments: Sequence[sympy.Expr]) -> sympy.Expr:
    """Return head(*arguments) without simplifying it.

    Sums and products are flattened and put in sympy's order, so that they equal sympy's own.
    """
    if head in (sympy.Add, sympy.Mul):
        flat = [part for argument in arguments for part in head.make_args(argument)]
        arguments = sorted(flat, key=cmp_to_key(sympy.Basic.compare))
    return head(*arguments, evaluate=False)


def is_regrouped(head: Head, z: Sequence[sympy.Expr], result: sympy.Expr) -> bool:
    """Return whether `result` is head(*z) with at most like terms or like factors collected."""
    if head is sympy.Add:
        before = Counter(term for total in z for term in sympy.Add.make_args(total))
        after = Counter(sympy.Add.make_args(result))
        lost, gained = (before - after).elements(), (after - before).elements()
        return _collected_terms(lost) == _collected_terms(gained)
    if head is sympy.Mul:
        a, b = sorted(z, key=lambda factor: not factor.is_Rational)
        is_multiple = a.is_Rational and _collected_terms([b], a) == _collected_terms([result])
        return is_multiple or _collected_factors(z) == _collected_factors([result])
    is_integer_power = head is sympy.Pow and z[1].is_Integer
    if is_integer_power and _collected_factors(z[:1], z[1]) == _collected_factors([result]):
        return True
    return type(result) is head and result.args == tuple(z)


def _collected_terms(sums: Iterable[sympy.Expr], scale: int = 1) -> Counter[tuple[sympy.Expr, ...]]:
    """Add up the sums times `scale`, and return the rational coefficient of each product."""
    coefficients: Counter[tuple[sympy.Expr, ...]] = Counter()
    for total in sums:
        for term in sympy.Add.make_args(total):
            coefficient, factors = term.as_coeff_mul()
            coefficients[factors] += coefficient * scale
    return coefficients


def _collected_factors(
    products: Iterable[sympy.Expr], power: int = 1
) -> tuple[sympy.Expr, Counter[sympy.Expr]]:
    """Multiply the products, raise them to `power`, and collect like factors.

    Return the rational coefficient, and the rational exponent of each base.
    """
    coefficient, exponents = sympy.S.One, Counter[sympy.Expr]()
    for product in products:
        for factor in sympy.Mul.make_args(product):
            if factor.is_Rational:
                coefficient *= factor**power
            elif factor.is_Pow and factor.exp.is_Rational:
                exponents[factor.base] += factor.exp * power
            else:
                exponents[factor] += power
    return coefficient, exponents


def expanded_terms(node: sympy.Expr, counts: list[int]) -> int:
    """Bound how many terms `expand` makes of a node, given `counts` for its arguments."""
    # Cap the numbers of terms, which nested powers could make too large to store.
    counts = [min(count, sys.maxsize) for count in counts]
    if node.is_Add:
        return sum(counts)
    if node.is_Pow and node.exp.is_Rational:
        power = max(abs(int(node.exp)), 1)
        return comb(counts[0] + power - 1, power)
    return prod(counts)


def evalf_work(node: sympy.Expr, works: list[int]) -> int:
    """Estimate how many nodes `evalf` visits under this node. It goes over each factor twice."""
    return 1 + sum(works) * (2 if node.is_Mul else 1)


def unless_it_gives_up(call: Callable[[], T]) -> T | None:
    """Return the result of a call into sympy, or None if sympy fails on it.

    An error that sympy would not raise, such as a signal handler's `TimeoutError`, propagates. We
    go by its type and not by retrying, since sympy's caches often let a failed call succeed later.
    """
    try:
        return call()
    except Exception as error:
        is_its_own = type(error).__module__.partition(".")[0] in ("sympy", "mpmath")
        if not (is_its_own or isinstance(error, _FAILURES)):
            raise
    return None
