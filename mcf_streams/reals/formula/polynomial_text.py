"""Arithmetic on the polynomials in formula text, whether inside a `CRootOf` or alone."""

import operator
from collections.abc import Sequence

from flint import fmpq_poly

from ...errors import BadValue
from ...support.limits import MAX_CONSTANT_BITS, MAX_DEGREE
from ..constants.balls import to_fmpq
from ..constants.terms import Term

VARIABLE = fmpq_poly([0, 1])

_POLYNOMIAL_OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_BAD_DIVISOR = "a polynomial can only be divided by a non-zero number"


def integer(value: object, role: str) -> int:
    """Return an integer term as an int, or raise BadValue. `role` names it in the message."""
    if not (isinstance(value, Term) and value.op == "num" and value.data.denominator == 1):
        raise BadValue(f"{role} must be an integer here")
    return int(value.data)


def apply(symbol: str, arguments: Sequence[object]) -> fmpq_poly:
    """Return the result of + - * / or ^ on two polynomials or rationals.

    The size of the result is checked before it is computed.
    """
    if symbol != "^" and symbol not in _POLYNOMIAL_OPERATORS:
        raise BadValue(f"a polynomial cannot hold {symbol} of its variable")
    a = as_polynomial(arguments[0])
    if symbol == "^":
        k = integer(arguments[1], "an exponent")
        if k < 0:
            raise BadValue(_BAD_DIVISOR)
        _check_size(a.degree() * k, _coefficient_bits(a) * k)
        return a**k
    b = as_polynomial(arguments[1])
    if symbol == "/" and b.degree() != 0:
        raise BadValue(_BAD_DIVISOR)
    _check_size(
        a.degree() + b.degree() if symbol == "*" else 0, _coefficient_bits(a) + _coefficient_bits(b)
    )
    return _POLYNOMIAL_OPERATORS[symbol](a, b)


def _check_size(degree: int, bits: int) -> None:
    """Raise BadValue if a polynomial of that degree, with `bits`-bit coefficients, is too large."""
    if degree > MAX_DEGREE or bits * (max(degree, 0) + 1) > MAX_CONSTANT_BITS:
        raise BadValue(f"the polynomial is too large: the limit on its degree is {MAX_DEGREE:,}")


def as_polynomial(value: object) -> fmpq_poly:
    """Return a polynomial or a rational term as a polynomial; raise BadValue for anything else."""
    if isinstance(value, Term) and value.op == "num":
        return fmpq_poly([to_fmpq(value.data)])
    if not isinstance(value, fmpq_poly):
        raise BadValue("the coefficients of a polynomial must be rational")
    return value


def _coefficient_bits(p: fmpq_poly) -> int:
    """Return the bit length of p's largest numerator plus that of its common denominator."""
    return int(p.numer().height_bits() + p.denom().bit_length())
