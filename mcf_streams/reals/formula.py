"""Formula text. A recursive-descent parser that knows numbers, operators and a table of names,
so nothing in the text can run as code."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, NoReturn, TypeAlias

from flint import fmpq_poly
from gmpy2 import mpq, mpz

from ..errors import BadValue, MCFError, describe
from ..limits import MAX_CONSTANT_BITS, MAX_FORMULA_CHARS, MAX_FORMULA_TOKENS, MAX_NESTING
from . import operations, polynomial_text, spellings, table
from .root_order import indexed_root
from .terms import Term

DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
MINUS_SIGNS = str.maketrans("−–﹣－", "----")

# An operator's symbol or a function's name, applied to values of which some are not terms.
Apply: TypeAlias = Callable[[str, Sequence[object]], object]

_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_TOKEN = re.compile(
    rf"(?P<number>{DECIMAL})|(?P<name>[A-Za-z_][A-Za-z_0-9]*|[πφ])"
    r"|(?P<superscript>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)|(?P<symbol>\*\*|\S)"
)
_SYNONYMS = {"**": "^", "×": "*", "·": "*", "÷": "/", "π": "pi", "φ": "phi"}
_RADICALS = {"√": 2, "∛": 3, "∜": 4}
_CLOSING = {"(": ")", "[": "]"}
_NOTATION = ("[", "{", "$", "\\")  # how a continued fraction may begin
_OPERATORS = {
    "+": operations.add,
    "-": operations.subtract,
    "*": operations.multiply,
    "/": operations.divide,
    "^": operations.power,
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


def combine(name: str, arguments: Sequence[object], apply: Apply) -> object:
    """An operator or a function: on terms if the arguments all are, and otherwise by `apply`."""
    terms = [argument for argument in arguments if isinstance(argument, Term)]
    if len(terms) == len(arguments):
        return _OPERATORS[name](*terms) if name in _OPERATORS else table.call(name, terms)
    if all(map(_is_constant, arguments)):
        raise BadValue("a tuple of constants can only be combined with a named operand")
    return apply(name, arguments)


def _is_constant(value: object) -> bool:
    return all(map(_is_constant, value)) if isinstance(value, tuple) else isinstance(value, Term)


def evaluate(
    text: str, names: Mapping[str, object] | None = None, apply: Apply = polynomial_text.apply
) -> list[object]:
    """The comma-separated values of a formula: terms, or what `apply` makes of the `names`."""
    if len(text) > MAX_FORMULA_CHARS:
        raise BadValue(f"the formula is too long: the limit is {MAX_FORMULA_CHARS:,} characters")
    parser = _Parser(text, names or {}, apply)
    try:
        values = parser.formula()
    except MCFError as error:
        error.args = (f"in {describe(text)}, column {parser.blamed.start + 1}: {error}",)
        raise
    return values


class _Token(NamedTuple):
    text: str
    kind: str | None  # the group of `_TOKEN` that it matches; None at the end
    start: int
    end: int


class _Parser:
    def __init__(self, text: str, names: Mapping[str, object], apply: Apply) -> None:
        self.text, self.names, self.apply = text, names, apply
        found = _TOKEN.finditer(text if text.isascii() else text.translate(MINUS_SIGNS))
        self.tokens = [_Token(_SYNONYMS.get(m[0], m[0]), m.lastgroup, *m.span()) for m in found]
        self.tokens.append(_Token("", None, len(text), len(text)))
        self.position = self.depth = 0
        self.next = self.tokens[0]
        self.blamed = self.next  # for an error
        self.bare: _Token | None = None  # starts an exponent or radicand that ends the last factor

    def take(self) -> _Token:
        token = self.blamed = self.next
        if token.text:
            self.position += 1
            self.next = self.tokens[self.position]
        return token

    def expect(self, wanted: str) -> None:
        if (token := self.take().text) != wanted:
            is_factor = token[:1].isalnum() or token == "(" or token in _RADICALS
            hint = "; write * for a product" if is_factor else ""
            raise BadValue(f"expected {_name(wanted)}, found {_name(token)}{hint}")

    def combine(self, token: _Token, name: str, *arguments: object) -> object:
        self.blamed = token
        return combine(name, arguments, self.apply)

    def formula(self) -> list[object]:
        if not self.next.text:
            raise BadValue("the formula is empty")
        if self.next.text in _NOTATION:
            raise BadValue("this is no formula: for a continued fraction, call MCF.parse")
        if len(self.tokens) > MAX_FORMULA_TOKENS:
            raise BadValue(f"the formula is too long: the limit is {MAX_FORMULA_TOKENS:,} tokens")
        values = self.several("")
        return list(values[0]) if len(values) == 1 and isinstance(values[0], tuple) else values

    def several(self, closing: str) -> list[object]:
        values = [self.sum()]
        while self.next.text == ",":
            self.take()
            values.append(self.sum())
        self.expect(closing)
        return values

    def sum(self) -> object:
        value = self.product()
        while self.next.text in ("+", "-"):
            token = self.take()
            value = self.combine(token, token.text, value, self.product())
        return value

    def product(self) -> object:
        first, divisor = self.next, None
        value = self.factor()
        while True:
            token = self.next
            if token.text in ("*", "/"):
                self.take()
                divisor = self.next if token.text == "/" else None
                value = self.combine(token, token.text, value, self.factor())
            elif self.is_implied_product():
                if inner := divisor or self.bare:
                    self.refuse_two_readings(first, inner)
                value = self.combine(token, "*", value, self.factor())
            else:
                return value

    def is_implied_product(self) -> bool:
        """As in 2pi and 2√2. But pi(100) may be a function, and 0.1(6) a repeating decimal."""
        last, token = self.tokens[self.position - 1], self.next
        if last.end != token.start:
            return False
        if token.text == "(":
            return last.kind != "name" and "." not in last.text
        return token.kind == "name" or token.text in _RADICALS

    def refuse_two_readings(self, first: _Token, inner: _Token) -> NoReturn:
        """In 1/2pi, the next factor may join the whole product, or the part from `inner` on."""
        second = self.next
        self.factor()
        self.blamed, end = second, self.tokens[self.position - 1].end
        head, middle = self.text[first.start : inner.start], self.text[inner.start : second.start]
        tail = self.text[second.start : end]
        raise BadValue(
            f"this can be read two ways: write {describe(f'({head}{middle})*{tail}')} "
            f"or {describe(f'{head}({middle}*{tail})')}"
        )

    def factor(self) -> object:
        """Every recursion of the grammar passes through here."""
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise BadValue(f"the formula is nested too deeply: the limit is {MAX_NESTING} levels")
        token = self.next
        if token.text in ("+", "-"):
            self.take()
            value = self.combine(token, token.text, operations.ZERO, self.factor())
        elif token.text in _RADICALS:
            index = operations.number(_RADICALS[self.take().text])
            value = self.combine(token, "root", self.last_operand(), index)
            if self.next.text in _RADICALS:  # nobody means √(2√3) by √2√3
                self.bare = None
        else:
            value = self.postfixed(self.atom())
            self.bare = None
            if self.next.text == "^":
                value = self.combine(self.take(), "^", value, self.last_operand())
        self.depth -= 1
        return value

    def last_operand(self) -> object:
        """An exponent or a radicand. Without brackets, it is not clear where it ends."""
        first = self.next
        value = self.factor()
        if first.text != "(":
            self.bare = first
        return value

    def postfixed(self, value: object) -> object:
        if self.next.text == "!":
            value = self.combine(self.take(), "factorial", value)
            if self.next.text == "!":
                raise BadValue("n!! can be read two ways: write (n!)! or n*(n-2)*…")
        if self.next.kind == "superscript":
            token = self.take()
            exponent = operations.number(mpz(token.text.translate(_SUPERSCRIPTS), 10))
            value = self.combine(token, "^", value, exponent)
            if self.next.text == "^":
                raise BadValue("a²^b can be read two ways: write (a^2)^b or a^(2^b)")
        return value

    def atom(self) -> object:
        token = self.take()
        if token.kind == "number":
            is_integer = token.text.isdigit()
            value = mpz(token.text, 10) if is_integer else decimal_value(token.text)[0]
            return operations.number(value)
        if token.kind == "name":
            return self.named(token)
        if token.text == "(":
            values = self.several(")")
            return values[0] if len(values) == 1 else tuple(values)
        if token.text.isidentifier():
            raise spellings.unknown(token.text, self.names, self.next.text in _CLOSING)
        raise BadValue(f"expected a number, a name or '(', found {_name(token.text)}")

    def named(self, token: _Token) -> object:
        if token.text in self.names:
            return self.names[token.text]
        if token.text in spellings.POLYNOMIAL_ROOT:
            return self.polynomial_root()
        if name := spellings.function(token.text):
            arguments = self.arguments()
            spellings.check_order(token.text, len(arguments))
            return self.combine(token, name, *arguments)
        if constant := spellings.constant(token.text):
            return constant
        raise spellings.unknown(token.text, self.names, self.next.text in _CLOSING)

    def arguments(self) -> list[object]:
        opening = "[" if self.next.text == "[" else "("
        self.expect(opening)
        return self.several(_CLOSING[opening])

    def polynomial_root(self) -> Term:
        rest = (token.text for token in self.tokens[self.position :])
        variable = next((text for text in rest if re.fullmatch("[a-z]", text)), "x")
        outer = self.names, self.apply
        self.names, self.apply = {variable: polynomial_text.VARIABLE}, polynomial_text.apply
        arguments = self.arguments()
        self.names, self.apply = outer
        if len(arguments) != 2 or not isinstance(arguments[0], fmpq_poly):
            raise BadValue("CRootOf takes a polynomial in one letter and the index of a root")
        return indexed_root(arguments[0], polynomial_text.integer(arguments[1], "an index"))


def _name(token: str) -> str:
    return describe(token) if token else "the end"
