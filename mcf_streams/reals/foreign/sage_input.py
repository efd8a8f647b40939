"""Converts Sage's exact numbers to terms, by their own methods and without importing Sage."""

import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

from gmpy2 import mpq

from ...errors import BadType, BadValue, describe
from ...support.graph import bottom_up
from ..constants.terms import Term
from ..functions import operations, table
from . import translation
from .inexact import approximation
from .recognition import fraction, is_kind

_SAGE_CONSTANTS = {
    "pi": "pi",
    "golden_ratio": "GoldenRatio",
    "euler_gamma": "EulerGamma",
    "catalan": "Catalan",
    "khinchin": "Khinchin",
    "glaisher": "Glaisher",
}
_RENAMED = {
    "bessel_J": "besselj",
    "bessel_I": "besseli",
    "ceil": "ceiling",
    "sgn": "sign",
    "real_part": "re",
    "imag_part": "im",
    "real_nth_root": "real_root",
}
_ALGEBRAIC_OPERATIONS: dict[object, Callable[..., Term]] = {
    operator.add: operations.add,
    operator.sub: operations.subtract,
    operator.mul: operations.multiply,
    operator.truediv: operations.divide,
    "-": operations.negate,
    "~": partial(operations.divide, operations.ONE),
    "real": table.FUNCTIONS["re"].define,
    "imag": table.FUNCTIONS["im"].define,
    "abs": table.FUNCTIONS["Abs"].define,
    "conjugate": operations.conjugate,
}


def from_sage(value: Any) -> Term:
    """Return an exact Sage number as a term, or raise if it is inexact or not finite."""
    if is_kind(value, "sage", "Expression"):
        return bottom_up(value, lambda node: node.operands(), _convert)
    if (q := fraction(value)) is not None:
        return operations.number(q)
    if is_kind(value, "sage", "NumberFieldElement"):
        return _root_of_minimal_polynomial(_embedded(value))
    if is_kind(value, "sage", "AlgebraicNumber_base"):
        return _algebraic(value)
    if is_kind(value, "sage", "InfinityElement"):
        raise BadValue(f"{describe(value)} is not a finite number")
    raise BadType(
        f"{describe(value)}, in a Sage expression, is not an exact number: "
        "write a fraction, or call MCF.approximate"
    )


def _embedded(value: Any) -> Any:
    """Return a number field element as an algebraic number, by its field's embedding."""
    try:
        return value.parent().fraction_field().algebraic_closure()(value)
    except (TypeError, ValueError):
        raise BadValue(
            f"{describe(value)} is in a number field with no real embedding, so it could be any of "
            "its conjugates: build the field with embedding=…"
        ) from None


def _last_step(value: Any) -> tuple[Callable[..., Term], list[Any]]:
    """Return the last operation that built an AA or QQbar number, and its Sage operands.

    The operation is a function of terms. It falls back on Sage's minimal polynomial only as a last
    resort, since that is slow for sums of radicals, and needs more of Sage installed.
    """
    step: Any = getattr(value, "_descr", None)
    if getattr(step, "_op", None) in _ALGEBRAIC_OPERATIONS:
        operands = [step._arg] if hasattr(step, "_arg") else [step._left, step._right]
        return _ALGEBRAIC_OPERATIONS[step._op], operands
    if is_kind(step, "sage", "ANRoot"):
        constant, *middle, leading = step._poly.poly().list()
        if not any(middle) and leading == 1:
            radicand = value.parent().algebraic_closure()(-constant)
            return partial(_nth_root, value, len(middle) + 1), [radicand]
    return partial(_root_of_minimal_polynomial, value), []


def _algebraic(value: Any) -> Term:
    """Return an element of AA or QQbar as a term, by following the steps that built it."""
    # Sage may change how it stores a number at any time, so `_last_step` is called once for each.
    builders: dict[int, Callable[..., Term]] = {}

    def operands(node: Any) -> list[Any]:
        builders[id(node)], below = _last_step(node)
        return below

    return bottom_up(value, operands, lambda node, z: builders[id(node)](*z))


def _root_of_minimal_polynomial(value: Any) -> Term:
    """Return a Sage algebraic number as a term that is a root of its minimal polynomial."""
    try:
        minimal = value.minpoly()
    except ImportError as error:
        raise BadValue(f"Sage cannot find the equation of {describe(value)}: {error}") from error
    whole = [int(c) for c in (minimal * minimal.denominator()).list()]
    is_real = is_kind(value, "sage", "AlgebraicReal")
    return _matching_candidate(value, translation.roots(whole, only_real=is_real))


def _nth_root(value: Any, n: int, radicand: Term) -> Term:
    """Return the term for the Sage number `value`, which is one of the n-th roots of `radicand`.

    If the radicand is real, a real root comes as a term that is known to be real.
    """
    if real := operations.as_real(radicand):
        radicand = table.call("Abs", [real])
    first = operations.power(radicand, operations.number(mpq(1, n)))
    turns = [operations.power(operations.MINUS_ONE, operations.number(mpq(k, n))) for k in range(n)]
    half = [operations.multiply(first, turn) for turn in turns]
    return _matching_candidate(value, list({*half, *map(operations.negate, half)}))


def _matching_candidate(value: Any, candidates: list[Term]) -> Term:
    """Return the candidate that lies in Sage's own rigorous interval around the value."""
    one = value.interval_diameter(1).diameter().parent().one()  # the number 1, in Sage's real field

    def locate(bits: int) -> tuple[mpq, mpq, mpq]:
        box = value.interval_diameter(one >> bits)
        (x, x_error), (y, y_error) = approximation(box.real()), approximation(box.imag())
        return x, y, max(x_error, y_error)

    return translation.root_near(candidates, locate)


def _convert(node: Any, z: list[Term]) -> Term:
    """Return the term for one node of a Sage expression, given the terms z of its operands."""
    if node.is_numeric():
        return from_sage(node.pyobject())
    if node.is_symbol():
        raise BadValue(f"{describe(node)} is a free symbol: substitute a number for it")
    if node.operator() is not None:
        return _apply_function(node.operator(), z)
    name = str(node)
    if name == "log2":
        return operations.log(operations.number(2))
    if name in _SAGE_CONSTANTS and (constant := operations.named_constant(_SAGE_CONSTANTS[name])):
        return constant
    if node.is_infinity() or name == "NaN":
        raise BadValue(f"{name} is not a finite number")
    raise BadValue(f"unsupported constant {describe(node)}: {table.UNSUPPORTED_ADVICE}")


def _apply_function(function: Callable[..., object], z: list[Term]) -> Term:
    """Return the term for a Sage operator or built-in function, applied to the terms z."""
    if function is operator.pow:
        return operations.power(*z)
    name = getattr(function, "__name__", str(function))
    if name in ("add_vararg", "mul_vararg"):
        return reduce(operations.add if name == "add_vararg" else operations.multiply, z)
    if not is_kind(function, "sage", "BuiltinFunction"):
        raise BadValue(f"unsupported function {name}: {table.UNSUPPORTED_ADVICE}")
    if name == "lambert_w":
        branch, argument = z
        return table.call("LambertW", [argument, branch])
    if name == "dilog":
        return table.call("polylog", [operations.number(2), *z])
    if name.startswith("arc"):
        name = "a" + name.removeprefix("arc")
    return table.call(_RENAMED.get(name, name), z)
