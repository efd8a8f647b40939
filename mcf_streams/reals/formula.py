"""Formula text. A recursive-descent parser that knows numbers, operators and a table of names,
so nothing in the text can run as code."""

import operator
import re
from collections.abc import Callable, Mapping
from typing import Any

from flint import fmpq_poly
from gmpy2 import mpq, mpz

from ..errors import BadValue, MCFError, describe
from ..limits import (
    MAX_CONSTANT_BITS,
    MAX_DEGREE,
    MAX_FORMULA_CHARS,
    MAX_FORMULA_TOKENS,
    MAX_NESTING,
)
from . import operations, table
from .balls import to_fmpq
from .terms import Term

DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
MINUS_SIGNS = str.maketrans("−–﹣－", "----")

_TOKEN = re.compile(rf"{DECIMAL}|[A-Za-z_][A-Za-z_0-9]*|\*\*|\S")
_SYNONYMS = {"**": "^", "×": "*", "·": "*", "÷": "/", "π": "pi", "φ": "phi"}
_RADICALS = {"√": 2, "∛": 3, "∜": 4}
_OPERATORS: dict[str, tuple[Callable[[Term, Term], Term], Callable[[Any, Any], Any]]] = {
    "+": (operations.add, operator.add),
    "-": (operations.subtract, operator.sub),
    "*": (operations.multiply, operator.mul),
    "/": (operations.divide, operator.truediv),
    "^": (operations.power, operator.pow),
}


def decimal_value(text: str) -> tuple[mpq, mpq]:
    """The value of an unsigned match of `DECIMAL`, and one unit in its last place."""
    mantissa, _, exponent = text.lower().partition("e")
    before, _, after = mantissa.partition(".")
    scale = mpz(exponent.lstrip("+") or "0", 10) - len(after)
    if abs(scale + len(after)) * 10 > MAX_CONSTANT_BITS * 3:
        raise BadValue(f"the exponent in {describe(text)} is too large")
    unit = mpq(10) ** scale
    return mpz(before + after, 10) * unit, unit


def evaluate(text: str, names: Mapping[str, Any] | None = None) -> list[Any]:
    """The comma-separated values of a formula: terms, or what arithmetic on `names` gives."""
    if len(text) > MAX_FORMULA_CHARS:
        raise BadValue(f"the formula is too long: the limit is {MAX_FORMULA_CHARS:,} characters")
    parser = _Parser(text, names or {})
    try:
        values = parser.formula()
    except MCFError as error:
        error.args = (f"in {describe(text)}, column {parser.column}: {error}",)
        raise
    return values


class _Parser:
    def __init__(self, text: str, names: Mapping[str, Any]) -> None:
        found = _TOKEN.finditer(text.translate(MINUS_SIGNS))
        self.tokens = [(_SYNONYMS.get(m[0], m[0]), m.start() + 1) for m in found]
        self.tokens.append(("", len(text) + 1))
        self.names = names
        self.position = self.depth = 0
        self.column = 1  # of the token to blame for an error

    def peek(self) -> str:
        return self.tokens[self.position][0]

    def take(self) -> str:
        token, self.column = self.tokens[self.position]
        self.position += bool(token)
        return token

    def expect(self, wanted: str) -> None:
        if (token := self.take()) != wanted:
            hint = "; write * for a product" if token[:1].isalnum() or token == "(" else ""
            raise BadValue(f"expected {_name(wanted)}, found {_name(token)}{hint}")

    def formula(self) -> list[Any]:
        if not self.peek():
            raise BadValue("the formula is empty")
        if len(self.tokens) > MAX_FORMULA_TOKENS:
            raise BadValue(f"the formula is too long: the limit is {MAX_FORMULA_TOKENS:,} tokens")
        values = self.several("")
        return list(values[0]) if len(values) == 1 and isinstance(values[0], tuple) else values

    def several(self, closing: str) -> list[Any]:
        values = [self.sum()]
        while self.peek() == ",":
            self.take()
            values.append(self.sum())
        self.expect(closing)
        return values

    def sum(self) -> Any:
        value = self.product()
        while self.peek() in ("+", "-"):
            value = self.operate(value, self.product)
        return value

    def product(self) -> Any:
        value = self.factor()
        while self.peek() in ("*", "/"):
            value = self.operate(value, self.factor)
        return value

    def operate(self, left: Any, operand: Callable[[], Any]) -> Any:
        symbol, column = self.take(), self.column
        right = operand()
        self.column = column
        return _combine(symbol, left, right)

    def factor(self) -> Any:
        """Every recursion of the grammar passes through here."""
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise BadValue(f"the formula is nested too deeply: the limit is {MAX_NESTING} levels")
        if self.peek() in ("+", "-"):
            value = self.operate(operations.ZERO, self.factor)
        elif self.peek() in _RADICALS:
            index = operations.number(_RADICALS[self.take()])
            value = _call("root", [self.factor(), index])
        else:
            value = self.atom()
            if self.peek() == "^":
                value = self.operate(value, self.factor)
        self.depth -= 1
        return value

    def atom(self) -> Any:
        token, column = self.take(), self.column
        if token == "(":
            values = self.several(")")
            return values[0] if len(values) == 1 else tuple(values)
        if re.fullmatch(DECIMAL, token):
            return operations.number(decimal_value(token)[0])
        if token in self.names:
            return self.names[token]
        if token == "CRootOf":
            return self.polynomial_root()
        if token in table.FUNCTIONS:
            self.expect("(")
            arguments = self.several(")")
            self.column = column
            return _call(token, arguments)
        if constant := operations.named_constant(token):
            return constant
        if token.isidentifier():
            kind = "unsupported function" if self.peek() == "(" else "unknown name"
            raise BadValue(f"{kind} {describe(token)}")
        raise BadValue(f"expected a number, a name or '(', found {_name(token)}")

    def polynomial_root(self) -> Term:
        self.expect("(")
        variable = next(
            (t for t, _ in self.tokens[self.position :] if re.fullmatch("[a-z]", t)), "x"
        )
        outer, self.names = self.names, {variable: fmpq_poly([0, 1])}
        arguments = self.several(")")
        self.names = outer
        if len(arguments) != 2 or not isinstance(arguments[0], fmpq_poly):
            raise BadValue("CRootOf takes a polynomial in one letter and the index of a real root")
        roots, index = operations.real_roots(arguments[0]), _integer(arguments[1], "an index")
        if not 0 <= index < len(roots):
            raise BadValue(f"no such real root: there are {len(roots)}, counted from 0")
        return roots[index]


def _name(token: str) -> str:
    return describe(token) if token else "the end"


def _integer(value: Any, role: str) -> int:
    if not (isinstance(value, Term) and value.op == "num" and value.data.denominator == 1):
        raise BadValue(f"{role} must be an integer here")
    return int(value.data)


def _call(name: str, arguments: list[Any]) -> Term:
    if not all(isinstance(argument, Term) for argument in arguments):
        raise BadValue(f"{name} takes constants only")
    return table.call(name, arguments)


def _combine(symbol: str, a: Any, b: Any) -> Any:
    on_terms, on_others = _OPERATORS[symbol]
    if isinstance(a, Term) and isinstance(b, Term):
        return on_terms(a, b)
    if isinstance(a, fmpq_poly) or isinstance(b, fmpq_poly):
        return _combine_polynomials(symbol, a, b)
    if isinstance(a, Term | tuple) and isinstance(b, Term | tuple):
        raise BadValue("a tuple of constants can only be combined with a named operand")
    return on_others(a, _integer(b, "an exponent") if symbol == "^" else b)


def _combine_polynomials(symbol: str, a: Any, b: Any) -> fmpq_poly:
    def polynomial(value: Any) -> fmpq_poly:
        if isinstance(value, Term) and value.op == "num":
            return fmpq_poly([to_fmpq(value.data)])
        if not isinstance(value, fmpq_poly):
            raise BadValue("the coefficients of a polynomial must be rational")
        return value

    def bits(p: fmpq_poly) -> int:
        return int(p.numer().height_bits() + p.denom().bit_length())

    a = polynomial(a)
    if symbol == "^":
        b = _integer(b, "an exponent")
        degree, size = a.degree() * b, bits(a) * b
    else:
        b = polynomial(b)
        degree, size = a.degree() + b.degree() if symbol == "*" else 0, bits(a) + bits(b)
    if size < 0 or (symbol == "/" and b.degree() != 0):
        raise BadValue("a polynomial can only be divided by a non-zero number")
    if degree > MAX_DEGREE or size * (max(degree, 0) + 1) > MAX_CONSTANT_BITS:
        raise BadValue(f"the polynomial is too large: the limit on its degree is {MAX_DEGREE:,}")
    return _OPERATORS[symbol][1](a, b)
