"""A recursive-descent parser for formula text.

It knows only numbers, operators and a table of names, so nothing in the text can run as code.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import NoReturn, TypeAlias

from flint import fmpq_poly
from gmpy2 import mpq, mpz

from ...errors import BadValue, MCFError, describe
from ...support.limits import (
    MAX_CONSTANT_BITS,
    MAX_FORMULA_CHARS,
    MAX_FORMULA_TOKENS,
    MAX_NESTING,
    current_budget,
)
from ..constants.terms import Term
from ..functions import operations, table
from ..functions.root_order import indexed_root
from . import polynomial_text, spellings
from .tokens import (
    END_OF_TEXT,
    LOWERED,
    RADICALS,
    Tokens,
    check_commas,
    is_decimal,
    is_superscript,
    shown,
)

# Applies an operator or a function, given by name, to operands that are not all constants.
Apply: TypeAlias = Callable[[str, Sequence[object]], object]

# Formulas of up to this many characters are cached once parsed, since a loop may repeat them.
_LONGEST_REMEMBERED = 100
_CLOSING = {"(": ")", "[": "]"}
_DEPTHS = {"(": 1, "[": 1, ")": -1, "]": -1}
# Text that begins with one of these may be a continued fraction, such as [1; 2, 3] or its LaTeX.
_NOTATION = ("[", "{", "$", "\\")
_OPERATORS = {
    "+": operations.add,
    "-": operations.subtract,
    "*": operations.multiply,
    "/": operations.divide,
    "^": operations.power,
}


def decimal_value(text: str) -> tuple[mpq, mpq]:
    """Return the value of an unsigned decimal numeral, and one unit in its last place.

    The text must match `DECIMAL`.
    """
    mantissa, _, exponent = text.lower().partition("e")
    before, _, after = mantissa.partition(".")
    scale = mpz(exponent.lstrip("+") or "0", 10) - len(after)
    if abs(scale + len(after)) * 10 > MAX_CONSTANT_BITS * 3:  # a decimal digit is about 10/3 bits
        raise BadValue(f"the exponent in {describe(text)} is too large")
    unit = mpq(10) ** scale
    return mpz(before + after, 10) * unit, unit


def _is_constant(value: object) -> bool:
    """Return whether a value is a term, or a tuple, nested or not, of nothing but terms."""
    return all(map(_is_constant, value)) if isinstance(value, tuple) else isinstance(value, Term)


def evaluate(
    text: str,
    names: Mapping[str, object] | None = None,
    apply: Apply = polynomial_text.apply,
    rationals: Mapping[str, mpq] | None = None,
) -> list[object]:
    """Parse a formula, and return the value of each of its comma-separated parts.

    A constant part gives a real term. `names` maps the names of operands to their values, and
    `apply` does each operation that involves one. `rationals` holds the values of the operands that
    are rational numbers, which alone may stand in a polynomial.
    """
    parser = _Parser(text, names or {}, apply, rationals or {})
    values = parser.read()
    return [
        operations.real_value(value, text, parser.why_complex) if isinstance(value, Term) else value
        for value in values
    ]


def constants(text: str) -> Sequence[object]:
    """Return `evaluate(text)`, for a formula that names no operand.

    A loop may write the same constant at each step, so the last few short formulas are remembered.
    """
    if len(text) > _LONGEST_REMEMBERED:
        return evaluate(text)
    return _remembered(text, current_budget())


@lru_cache(maxsize=64)
def _remembered(text: str, budget: int) -> Sequence[object]:
    """Return `evaluate(text)`. `budget` is only a cache key: under a smaller one it might raise."""
    return tuple(evaluate(text))


def polynomial(text: str) -> fmpq_poly:
    """Parse a polynomial with rational coefficients. Its variable may have any one name."""
    parser = _Parser(text, {}, polynomial_text.apply, {})
    names = [name for name in parser.tokens if name.isidentifier() and not spellings.function(name)]
    if len(set(names)) > 1:
        raise BadValue(
            f"{describe(text)} must have one variable and rational coefficients, and it has the "
            f"names {', '.join(dict.fromkeys(names))}"
        )
    parser.names = dict.fromkeys(names, polynomial_text.VARIABLE)
    first, *others = parser.read()
    if others:
        raise BadValue(f"{describe(text)} is {len(others) + 1} polynomials: give one")
    return polynomial_text.as_polynomial(first)


class _Parser(Tokens):
    """The parser of one formula. Each rule of the grammar is a method that returns a value.

    From the loosest binding to the tightest, the rules are `sum`, `product`, `factor` and `atom`.
    """

    def __init__(
        self, text: str, names: Mapping[str, object], apply: Apply, rationals: Mapping[str, mpq]
    ) -> None:
        if len(text) > MAX_FORMULA_CHARS:
            raise BadValue(
                f"the formula is too long: the limit is {MAX_FORMULA_CHARS:,} characters"
            )
        super().__init__(text)
        self.written = text
        self.names, self.apply, self.rationals = names, apply, rationals
        self.why_complex = ""  # advice for the error message, if a value turns out not to be real
        self.depth = 0
        # The token at which the last factor's exponent or radicand starts, if that has no
        # brackets, like the 2 in e^2 or √2.
        self.bare: int | None = None

    def read(self) -> list[object]:
        """Parse the text and return its values. Prefix any error with the text and the column."""
        check_commas(self.text)
        try:
            return self.formula()
        except MCFError as error:
            error.args = (f"in {describe(self.written)}, column {self.column()}: {error}",)
            raise

    def combine(self, at: int, name: str, *arguments: object) -> object:
        """Apply the operator or function `name` to the arguments. An error blames token `at`."""
        self.blamed = at
        terms = [argument for argument in arguments if isinstance(argument, Term)]
        if len(terms) == len(arguments):
            return _OPERATORS[name](*terms) if name in _OPERATORS else table.call(name, terms)
        if all(map(_is_constant, arguments)):
            raise BadValue("a tuple of constants can only be combined with a named operand")
        return self.apply(name, arguments)

    def formula(self) -> list[object]:
        """Parse the whole text as comma-separated values. A lone tuple gives its entries."""
        if self.next == END_OF_TEXT:
            raise BadValue("the formula is empty")
        if self.next in _NOTATION:
            raise BadValue("this is no formula: for a continued fraction, call MCF.parse")
        if advice := spellings.advice_on_a_root(self.text):
            raise BadValue(advice)
        if len(self.tokens) > MAX_FORMULA_TOKENS:
            raise BadValue(f"the formula is too long: the limit is {MAX_FORMULA_TOKENS:,} tokens")
        values = self.comma_separated(END_OF_TEXT)
        return list(values[0]) if len(values) == 1 and isinstance(values[0], tuple) else values

    def comma_separated(self, closing: str) -> list[object]:
        """Parse one or more sums with commas between them, and then the token `closing`."""
        values = [self.sum()]
        while self.next == ",":
            self.take()
            values.append(self.sum())
        self.expect(closing)
        return values

    def sum(self) -> object:
        """Parse products joined by + and -, and return the value."""
        value = self.product()
        while self.next in ("+", "-"):
            value = self.combine(self.position, self.take(), value, self.product())
        return value

    def product(self) -> object:
        """Parse factors joined by * and /, or side by side as in 2pi, and return the value."""
        first, divisor = self.position, None
        value = self.factor()
        while True:
            if self.next in ("*", "/"):
                divisor = self.position + 1 if self.next == "/" else None
                value = self.combine(self.position, self.take(), value, self.factor())
            elif self.is_implied_product():
                # 1/2pi may mean (1/2)*pi or 1/(2*pi), and e^2pi is as unclear. In both, `inner` is
                # the index of the token 2.
                if inner := divisor or self.bare:
                    self.refuse_two_readings(first, inner)
                value = self.combine(self.position, "*", value, self.factor())
            else:
                return value

    def is_implied_product(self) -> bool:
        """Return whether the next token starts a factor with no * before it, as in 2pi and 2√2.

        Return False at the ( in pi(100), which may be a call, and in 0.1(6), a repeating decimal.
        """
        if self.next == "(":
            last = self.tokens[self.position - 1]
            return not last.isidentifier() and "." not in last and self.is_next_attached()
        return (self.next.isidentifier() or self.next in RADICALS) and self.is_next_attached()

    def refuse_two_readings(self, first: int, inner: int) -> NoReturn:
        """Raise BadValue for an ambiguous product such as 1/2pi, and spell out both readings.

        The next factor may multiply the whole product, which starts at token `first`, or only the
        part from token `inner` on.
        """
        second = self.position
        self.factor()
        self.blamed = second
        head, middle = self.source(first, inner), self.source(inner, second)
        tail = self.source(second, self.position)
        raise BadValue(
            f"this can be read two ways: write {describe(f'({head}{middle})*{tail}')} "
            f"or {describe(f'{head}({middle}*{tail})')}"
        )

    def factor(self) -> object:
        """Parse a factor: a signed factor, a radical, or an atom with any ! or exponent.

        Every recursion of the grammar passes through here, so this is where depth is limited.
        """
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise BadValue(f"the formula is nested too deeply: the limit is {MAX_NESTING} levels")
        at = self.position
        if self.next in ("+", "-"):
            value = self.combine(at, self.take(), operations.ZERO, self.factor())
        elif self.next in RADICALS:
            index = operations.number(RADICALS[self.take()])
            value = self.combine(at, "root", self.exponent_or_radicand(), index)
            if self.next in RADICALS:  # √2√3 is a product of two roots, and not √(2√3)
                self.bare = None
        else:
            value = self.postfixed(self.atom())
            self.bare = None
            if self.next == "^":
                value = self.combine(self.position, self.take(), value, self.exponent_or_radicand())
        self.depth -= 1
        return value

    def exponent_or_radicand(self) -> object:
        """Parse the factor after a ^ or a radical sign, and return its value.

        Without brackets it is not clear where that ends, so its start is noted in `self.bare`.
        """
        first = self.position
        value = self.factor()
        if self.tokens[first] != "(":
            self.bare = first
        return value

    def postfixed(self, value: object) -> object:
        """Apply any ! and any superscript exponent that come next to `value`, and return it."""
        if self.next == "!":
            self.take()
            value = self.combine(self.blamed, "factorial", value)
            if self.next == "!":
                raise BadValue("n!! can be read two ways: write (n!)! or n*(n-2)*…")
        if is_superscript(self.next):
            exponent = operations.number(mpz(self.take().translate(LOWERED), 10))
            value = self.combine(self.blamed, "^", value, exponent)
            if self.next == "^":
                raise BadValue("a²^b can be read two ways: write (a^2)^b or a^(2^b)")
        return value

    def atom(self) -> object:
        """Parse a number, a name or call, or a value or tuple in parentheses.

        A numeral that is a key of `names` gives that operand: so a decimal can be made approximate.
        """
        token = self.take()
        if token.isidentifier() or token in self.names:
            return self.named(token)
        if token.isdigit() and token.isascii():
            return operations.number(mpz(token, 10))
        if is_decimal(token):
            return operations.number(decimal_value(token)[0])
        if token == "(":
            values = self.comma_separated(")")
            return values[0] if len(values) == 1 else tuple(values)
        raise BadValue(f"expected a number, a name or '(', found {shown(token)}")

    def named(self, token: str) -> object:
        """Return the value of the name just read: an operand, a constant, or a function's call."""
        if token in self.names:
            return self.names[token]
        if token in spellings.POLYNOMIAL_ROOT:
            return self.polynomial_root()
        if name := spellings.function(token):
            at, arguments = self.blamed, self.arguments()
            spellings.check_order(token, len(arguments))
            return self.combine(at, name, *arguments)
        if constant := spellings.constant(token):
            return constant
        raise spellings.unknown(token, self.names, is_called=self.next in _CLOSING)

    def arguments(self) -> list[object]:
        """Parse the arguments of a call, in round or square brackets."""
        opening = "[" if self.next == "[" else "("
        self.expect(opening)
        return self.comma_separated(_CLOSING[opening])

    def polynomial_root(self) -> Term:
        """Parse the arguments of `CRootOf(polynomial, index)`, and return that root."""
        outer = self.names, self.apply
        self.names, self.apply = self.names_in_a_polynomial(), polynomial_text.apply
        arguments = self.arguments()
        self.names, self.apply = outer
        if len(arguments) != 2 or not isinstance(polynomial := arguments[0], fmpq_poly):
            raise BadValue("CRootOf takes a polynomial in one letter and the index of a root")
        root = indexed_root(polynomial, polynomial_text.integer(arguments[1], "an index"))
        if not root.is_real:
            count = len(operations.real_roots(polynomial))
            self.why_complex = operations.real_roots_come_first(count)
        return root

    def names_in_a_polynomial(self) -> dict[str, object]:
        """Return the values of the names in the arguments of the `CRootOf` that comes next.

        The variable is the first letter that is not an operand; failing that, x, or else the first
        letter. Any other operand there must be rational, and stands for its value.
        """
        inside, depth = [], 0
        for token in self.tokens[self.position :]:
            depth += _DEPTHS.get(token, 0)
            if depth == 0:  # this token is the bracket that closes the arguments of `CRootOf`
                break
            inside.append(token)
        letters = [token for token in inside if re.fullmatch("[a-z]", token)] or ["x"]
        if free := [letter for letter in letters if letter not in self.names]:
            variable = free[0]
        else:
            variable = "x" if "x" in letters else letters[0]
        names: dict[str, object] = {variable: polynomial_text.VARIABLE}
        for name in inside:
            if name in self.names and name != variable:
                if name not in self.rationals:
                    raise BadValue(
                        f"the operand {name} is in a polynomial, so it must be one rational number"
                    )
                names[name] = operations.number(self.rationals[name])
        return names
