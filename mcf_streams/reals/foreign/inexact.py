"""Converts inexact numbers, such as floats, balls and digit strings, to a centre and a radius."""

import re
import sys
from decimal import Decimal
from typing import Any

from flint import arb
from gmpy2 import mpfr, mpq, mpz

from ...errors import BadType, BadValue, describe
from ...support.limits import MAX_CONSTANT_BITS
from ..formula import parser
from ..formula.tokens import DECIMAL, MINUS_SIGNS
from ..functions.questions import too_large
from .floats import IEEE_WIDTHS, Interval, from_bytes, from_double
from .recognition import is_kind, unwrapped


def approximation(value: object) -> Interval:
    """Return the centre and the radius of an inexact number.

    A ball has its own radius. For any other number, it is one unit in the last place.
    """
    value = unwrapped(value)
    if isinstance(value, str | Decimal):
        return signed_decimal(value)
    if is_ball(value):
        if interval := _ball_interval(value):
            return interval
        raise BadValue(f"{describe(value)} is not a finite interval")
    if interval := _float_interval(value):
        return interval
    raise BadValue(f"{describe(value)} has no last place: give it as a string of digits")


def is_ball(value: object) -> bool:
    """Return whether a value is an Arb ball, or a real ball or interval of Sage."""
    return isinstance(value, arb) or is_kind(value, "sage", "RealBall", "RealIntervalFieldElement")


def signed_decimal(value: str | Decimal) -> Interval:
    """Return the value of a decimal numeral such as "-3.14…", and one unit in its last place."""
    text = value if isinstance(value, str) else str(Decimal(value))
    clean = "".join(text.translate(MINUS_SIGNS).split())
    match = re.fullmatch(rf"([+-]?)({DECIMAL})(?:\.\.\.|…)?", clean)
    if not match:
        raise BadValue(f"{describe(text)} is not a finite decimal number")
    size, unit = parser.decimal_value(match[2])
    return -size if match[1] == "-" else size, unit


def _ball_interval(value: Any) -> Interval | None:
    """Return the centre and the radius of an Arb or Sage ball, or None if it is not finite."""
    if isinstance(value, arb):
        if not value.is_finite():
            return None
        return _dyadic(*value.mid().man_exp()), _dyadic(*value.rad().man_exp())
    if not all(map(_is_finite_in_sage, value.endpoints())):
        return None
    if is_kind(value, "sage", "RealBall"):
        return _dyadic(*_sage_mantissa_exponent(value.mid())), _dyadic(
            *_sage_mantissa_exponent(value.rad())
        )
    low, high = (_dyadic(*_sage_mantissa_exponent(end)) for end in value.endpoints())
    return (low + high) / 2, (high - low) / 2


def _float_interval(value: Any) -> Interval | None:
    """Return a centre and a radius for any library's float: its value, and its last place's unit.

    Return None if it has no last place, like an infinity. Raise BadType if it is not a float.
    """
    if isinstance(value, float) or is_kind(value, "sage", "RealDoubleElement"):
        return from_double(float(value))
    if isinstance(value, mpfr):
        if not value.is_regular():
            return None
        mantissa, exponent = value.as_mantissa_exp()
        return _binary_interval(mantissa, exponent, value.precision)
    if is_kind(value, "sage", "RealNumber"):
        return (
            _binary_interval(*_sage_mantissa_exponent(value), value.precision())
            if _is_finite_in_sage(value)
            else None
        )
    if is_kind(value, "numpy", "floating"):
        return _numpy_float(value)
    if hasattr(value, "_mpf_") and not hasattr(value, "_mpi_"):  # mpmath's mpf and sympy's Float
        negative, mantissa, exponent, bits = value._mpf_
        # mpmath's mpf does not record its precision, and mpmath's setting may have changed since
        # the number was made. So we trust only as many bits as its mantissa has.
        return _binary_interval(
            -mantissa if negative else mantissa, exponent, getattr(value, "_prec", bits)
        )
    raise BadType(
        f"expected a float, mpf, mpfr, real ball or digit string, not {describe(value)}. "
        "Exact values go to MCF(...)"
    )


def _numpy_float(value: Any) -> Interval | None:
    """Return a NumPy float's value and one unit in its last place, or None if it is not finite.

    A long double's layout differs by platform, and flush-to-zero does not apply to it. Its unit
    comes from its exponent, since `numpy.spacing` overflows at the largest number.
    """
    if value.itemsize in IEEE_WIDTHS:
        return from_bytes(value.tobytes())
    numpy = sys.modules["numpy"]
    if not numpy.isfinite(value):
        return None
    info = numpy.finfo(value.dtype)
    _, top = numpy.frexp(max(abs(value), info.tiny))
    return mpq(*value.as_integer_ratio()), mpq(2) ** (int(top) - 1 - int(info.nmant))


def _is_finite_in_sage(value: Any) -> bool:
    return not (value.is_NaN() or value.is_infinity())


def _sage_mantissa_exponent(value: Any) -> tuple[int, int]:
    """Return the integers m and e for which a Sage real number is m * 2^e."""
    sign, mantissa, exponent = value.sign_mantissa_exponent()
    return int(sign * mantissa), int(exponent)


def _dyadic(mantissa: int, exponent: int) -> mpq:
    """Return mantissa * 2^exponent as a rational, or raise if its size is beyond the limit."""
    whole, exponent = mpz(int(mantissa)), int(exponent)
    if whole and abs(exponent + whole.bit_length()) > MAX_CONSTANT_BITS:
        raise too_large()
    return whole * mpq(2) ** exponent if whole else mpq(0)


def _binary_interval(mantissa: int, exponent: int, bits: int) -> Interval | None:
    """Return mantissa * 2^exponent, and one unit in the last of its `bits` significant bits.

    Return None for zero, which has no last place.
    """
    if not mantissa:
        return None
    return _dyadic(mantissa, exponent), mpq(2) ** int(exponent + mantissa.bit_length() - bits)
