"""The arguments of `MCF(...)`, as an expression: values, or formulas over named operands."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..errors import BadType, BadValue, concerning
from ..reals.foreign.recognition import is_kind
from ..reals.formula import parser
from .arithmetic import arithmetic, bind, forms_of_operation, function, power, stacked
from .base import Expr, Rationals
from .conversions import using_shared
from .operands import check_homogeneous, constant, ratios
from .sources.constants import Constant
from .sources.iterables import quotients


class _Names(dict[str, Expr]):
    """Maps a formula's names to their operands, and notes in `used` those that are looked up."""

    def __init__(self, operands: Mapping[str, object]) -> None:
        for name, operand in operands.items():
            with concerning(f"operand {name}"):
                self[name] = as_expression(operand)
        self.used: dict[str, Expr] = {}

    def __getitem__(self, name: str) -> Expr:
        return self.used.setdefault(name, super().__getitem__(name))

    def of_symbol(self, symbol: Any) -> Expr:
        """Return the operand that has the name of a sympy symbol."""
        if symbol.name not in self:
            raise BadValue(f"{symbol} is a free symbol: give it a value, as {symbol.name}=…")
        return self[symbol.name]


def expression_of(values: Sequence[object], operands: Mapping[str, object]) -> Expr:
    """Return the expression for `MCF(*values, **operands)`."""
    if not values:
        raise BadType("MCF needs at least one value, as in MCF('sqrt(2)')")
    if any(isinstance(value, Expr) for value in values):
        raise BadType("to join MCFs into one, call stack(x, y)")
    if not operands:
        return constant(values)
    if not any(isinstance(value, str) or is_kind(value, "sympy", "Expr") for value in values):
        raise BadType(f"the keyword {next(iter(operands))} names an operand, but of no formula")
    names = _Names(operands)
    parts = [part for value in values for part in _parts(value, names)]
    if any(isinstance(part, tuple) for part in parts):
        raise BadValue("the formula has a tuple inside a tuple")
    if not any(isinstance(part, Expr) for part in parts):
        return Constant(constant(parts).terms, values)
    root = stacked([as_expression(part) for part in parts])
    used = [x for name, x in names.used.items() if isinstance(operands[name], Expr)]
    return using_shared(root, used) if used else root


def as_expression(value: object) -> Expr:
    """Return the expression for a generator of tuples, an exact number, a formula, an expression,
    or a tuple of these."""
    if isinstance(value, Expr):
        return value
    if isinstance(value, Iterator):
        return quotients(value, truncated=False)
    if not isinstance(value, tuple):
        return constant([value])
    if any(isinstance(part, Expr) for part in value):
        return stacked([as_expression(part) for part in value])
    return constant(value)


def _parts(value: object, names: _Names) -> list[object]:
    """Evaluate one argument of `MCF(...)` over the named operands, and list its parts.

    A part is an expression, or a constant in any form. Text with commas has several.
    """
    if isinstance(value, str):
        rationals = {name: x.rationals[0] for name, x in names.items() if len(x.rationals) == 1}
        return parser.evaluate(value, names, _apply, rationals)
    if is_kind(value, "sympy", "Expr"):
        from ..reals.foreign.sympy_input import from_sympy

        return [from_sympy(value, names.of_symbol, _apply)]
    return [value]


def _apply(name: str, arguments: Sequence[object]) -> Expr:
    """Return the node that applies a formula's operator or function `name` to the arguments."""
    operands = [x if isinstance(x, Expr) else _coefficients(x) for x in arguments]
    if name in ("+", "-", "*", "/"):
        return arithmetic(name, *operands)
    return power(*operands) if name == "^" else function(name, *operands)


def _coefficients(value: object) -> Expr | Rationals:
    """Return a value as a tuple of rationals if it is one, or else as an expression.

    Rationals go into the forms of a node, which is then a Möbius map.
    """
    x = as_expression(value)
    return x.rationals or x


def homogeneous(entries: Sequence[object]) -> Expr:
    """Return the ratios of a vector's entries to its last. They are constants or expressions."""
    if not any(isinstance(entry, Expr) for entry in entries):
        return ratios(entries)
    parts = []
    for i, entry in enumerate(entries):
        with concerning(f"entry {i}"):
            if isinstance(entry, Expr) and entry.dim != 1:
                raise BadValue(
                    f"an MCF here must have dimension 1, not {entry.dim}: take a component(i)"
                )
            parts.append(entry if isinstance(entry, Expr) else constant([entry]))
    *others, last = parts
    # The last homogeneous coordinate is the denominator. If `last` came from text with several
    # values, such as "2, pi", split it, so that only pi is the denominator.
    if isinstance(last, Constant) and last.dim > 1:
        *more, last = [constant([term]) for term in last.terms]
        others += more
    dim = sum(part.dim for part in others)
    check_homogeneous(dim + 1, last.rationals == (0,))
    forms = forms_of_operation("/", dim, 1)
    return bind("from_vector", forms, stacked(others), last.rationals or last)
