"""What users pass as a number, as an exact term or as an interval."""

import math
import re
import sys
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from gmpy2 import mpfr, mpq, mpz

from ..errors import BadType, BadValue, describe
from ..limits import MAX_CONSTANT_BITS
from . import formula, operations
from .terms import Term


def _is_sympy(value: object, kind: str = "Expr") -> bool:
    """A sympy object can only exist if sympy is loaded, so we need not load it to ask."""
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, getattr(sympy, kind, ()))


def rational(value: Any) -> mpq | None:
    """The value of an exact rational number of any type; None for anything else."""
    if isinstance(value, int | mpz | mpq | Fraction):
        return mpq(value)
    if isinstance(value, Integral):
        return mpq(int(value))
    if isinstance(value, Decimal):
        return _signed_decimal(str(value))[0]
    return mpq(int(value.p), int(value.q)) if _is_sympy(value, "Rational") else None


def is_scalar(value: object) -> bool:
    """Whether this is meant as one number, be it exact or not."""
    is_symbolic = _is_sympy(value) and not getattr(value, "is_Matrix", False)
    return is_symbolic or isinstance(value, str | Term | Real | Decimal | complex | mpfr)


def exact_terms(value: Any) -> list[Term]:
    """A real constant as a term. Formula text may hold several, separated by commas."""
    if (q := rational(value)) is not None:
        return [operations.number(q)]
    if isinstance(value, str):
        terms = formula.evaluate(value)
    elif isinstance(value, Term):
        terms = [value]
    elif (
        isinstance(value, list | tuple)
        or hasattr(value, "__next__")
        or len(getattr(value, "shape", ()))
    ):
        raise BadType(
            f"a {type(value).__name__} could hold values or quotients: "
            "write MCF(*values) or MCF.from_quotients(quotients)"
        )
    elif _is_sympy(value):
        from .symbolic import from_sympy

        terms = [from_sympy(value)]
    elif isinstance(value, Real | mpfr):
        raise BadType(
            f"the float {describe(value)} is not exact: write it as text, such as "
            f"MCF({describe(str(value))}), or call MCF.approximate"
        )
    else:
        raise BadType(f"expected an exact real number, not {describe(value)}")
    return [_real(term, value) for term in terms]


def _real(term: object, value: object) -> Term:
    if not isinstance(term, Term):
        raise BadValue(f"{describe(value)} has a tuple inside a tuple")
    real = operations.as_real(term)
    if real is None:
        name = "a constant" if isinstance(value, Term) else describe(value)
        raise BadValue(
            f"{name} is not real. For the real root of a negative number, write real_root(a, n)"
        )
    return real


def _signed_decimal(text: str) -> tuple[mpq, mpq]:
    clean = "".join(text.translate(formula.MINUS_SIGNS).split())
    match = re.fullmatch(rf"([+-]?)({formula.DECIMAL})(?:\.\.\.|…)?", clean)
    if not match:
        raise BadValue(f"{describe(text)} is not a finite decimal number")
    value, unit = formula.decimal_value(match[2])
    return -value if match[1] == "-" else value, unit


def approximation(value: Any) -> tuple[mpq, mpq]:
    """An inexact number's value, and one unit in its last place."""
    if isinstance(value, str | Decimal):
        return _signed_decimal(str(value))
    if isinstance(value, mpfr):
        if value.is_regular():
            mantissa, exponent = value.as_mantissa_exp()
            return _binary(mantissa, exponent, value.precision)
    elif hasattr(value, "_mpf_"):  # mpmath's mpf and sympy's Float
        negative, mantissa, exponent, bits = value._mpf_
        # An mpf does not record its precision, and today's setting may not be the one it was made
        # with. So we trust only the bits that it shows.
        known = getattr(value, "_prec", bits)
        if mantissa:
            return _binary(-mpz(mantissa) if negative else mpz(mantissa), exponent, known)
    elif isinstance(value, float):
        if math.isfinite(value):
            return mpq(value), mpq(math.ulp(value))
    elif isinstance(value, Real) and hasattr(value, "dtype") and rational(value) is None:
        numpy = sys.modules["numpy"]
        if numpy.isfinite(value):
            pair = value, numpy.spacing(abs(value))
            return mpq(*pair[0].as_integer_ratio()), mpq(*pair[1].as_integer_ratio())  # type: ignore[attr-defined]
    else:
        raise BadType(
            f"expected a float, mpf, mpfr or digit string, not {describe(value)}. "
            "Exact values go to MCF(...)"
        )
    raise BadValue(f"{describe(value)} has no last place: give it as a string of digits")


def _binary(mantissa: mpz, exponent: int, bits: int) -> tuple[mpq, mpq]:
    top = exponent + mantissa.bit_length()
    if abs(top) > MAX_CONSTANT_BITS:
        raise BadValue(f"a number is too large: the limit is {MAX_CONSTANT_BITS:,} bits")
    return mantissa * mpq(2) ** exponent, mpq(2) ** (top - bits)
