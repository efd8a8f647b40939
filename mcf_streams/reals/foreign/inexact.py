"""Converts inexact numbers, such as floats, balls and digit strings, to a centre and a radius."""

import re
import sys
from contextlib import suppress
from decimal import Decimal
from itertools import pairwise
from typing import Any

from flint import arb
from gmpy2 import mpfr, mpq, mpz

from ...errors import BadType, BadValue, describe
from ...support.limits import MAX_CONSTANT_BITS
from ..constants.balls import decimal_exponent
from ..formula import parser
from ..formula.tokens import DECIMAL, MINUS_SIGNS
from ..functions.questions import too_large
from .floats import IEEE_WIDTHS, Interval, from_bytes, from_double
from .recognition import is_kind, pari_type, unwrapped

# Rounding errors spoil the last bits of a computed float. Unless the user says how many digits are
# right, we distrust the last fifth of its bits, but no more than this many bits.
_MOST_DOUBTED_BITS = 64
# A number that ends a line, and equals the count of digits before it, is taken for a counter only
# if it is at least this. Smaller ones match by chance, as the 6 in 3.141 592 6 does.
_LEAST_COUNTER = 20


def trusted_interval(value: object, digits: int | None) -> Interval:
    """Return the centre and the radius of an inexact number whose first `digits` digits are right.
    If `digits` is None, a binary float's last bits are distrusted; other types keep their radius.

    >>> trusted_interval("3.14159", 3), trusted_interval(1.0, None)[1] * 2**52
    ((mpq(314159,100000), mpq(1,100)), mpq(1024,1))
    """
    centre, radius = approximation(value)
    if digits is not None:
        unit = mpq(10) ** (decimal_exponent(centre) + 1 - digits)
        return centre, unit if hides_its_precision(value) else max(unit, radius)
    if isinstance(value, str | Decimal) or is_ball(value):
        return centre, radius
    bits = (abs(centre) // radius).bit_length()
    return centre, radius * 2 ** min(bits // 5, _MOST_DOUBTED_BITS)


def approximation(value: object) -> Interval:
    """Return the centre and the radius of an inexact number.

    A ball has its own radius. Any other number's radius is one unit in its last place.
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
    raise BadValue(
        f"{describe(value)} has no last place: give it exactly, or as a string of digits"
    )


def is_inexact(value: object) -> bool:
    """Return whether a value is a float of any library, a ball, or text that is meant as digits."""
    if isinstance(value := unwrapped(value), str):
        return bool(_numeral(value) or re.search("[.,]", value))
    return (
        isinstance(value, float | Decimal | mpfr)
        or is_kind(value, "numpy", "floating")
        or is_kind(value, "sage", "RealNumber", "RealDoubleElement")
        or is_kind(value, "sympy", "Float")
        or is_kind(value, "mpmath", "_mpf", "ivmpf")
        or pari_type(value) == "t_REAL"
        or is_ball(value)
    )


def hides_its_precision(value: object) -> bool:
    """Return whether a value is an mpmath mpf, which stores no precision: 3.0 seems to be 2-bit."""
    return is_kind(value, "mpmath", "_mpf")


def is_ball(value: object) -> bool:
    """Return whether a value is an Arb ball, or a real ball or interval of Sage."""
    return isinstance(value, arb) or is_kind(value, "sage", "RealBall", "RealIntervalFieldElement")


def signed_decimal(value: str | Decimal) -> Interval:
    """Return the value of a decimal numeral such as "-3.14…", and one unit in its last place."""
    text = value if isinstance(value, str) else str(Decimal(value))
    if not (match := _numeral(text)):
        raise BadValue(f"{describe(text)} is not a finite decimal number")
    if counter := _counter([line.split() for line in text.splitlines()]):
        raise BadValue(
            f"the lines of digits seem to carry counters, such as {describe(counter)}: remove "
            "those, or if they are digits too, remove the spaces"
        )
    size, unit = parser.decimal_value(match[2])
    return -size if match[1] == "-" else size, unit


def _numeral(text: str) -> re.Match[str] | None:
    """Match the sign and the rest of a decimal numeral, whatever spaces and line breaks it has."""
    clean = "".join(text.removeprefix("\ufeff").translate(MINUS_SIGNS).split())
    return re.fullmatch(rf"([+-]?)({DECIMAL})(?:\.\.\.|…)?", clean)


def _counter(lines: list[list[str]]) -> str | None:
    """Return a word of `lines` that seems to be a digit count or a line number, or else None.

    Such counters start or end each line, and rise by equal steps, but for a short last line. A lone
    counter equals the number of digits before it, and differs in width from the word before it.

    >>> _counter([["3.14", "2"], ["15", "4"]]), _counter([["3.14", "15"], ["92", "65"]])
    ('2', None)
    """
    for side in 0, -1:
        margin = [line[side] for line in lines if len(line) > 1 and line[side].isdigit()]
        numbers = list(map(mpz, margin))
        for run in numbers[:-1], [0, *numbers]:
            steps = {b - a for a, b in pairwise(run)}
            if len(run) > 2 and len(steps) == 1 and min(steps) > 0:
                return margin[0]
    whole_places, count = "".join(map("".join, lines)).lstrip("+-").find("."), 0
    for *before, last in filter(None, lines):
        count += sum(map(str.isdigit, "".join(before)))
        is_odd = before and len(last) != len(before[-1]) and count >= _LEAST_COUNTER
        if is_odd and last in (str(count), str(count - whole_places)):
            return last
        count += sum(map(str.isdigit, last))
    return None


def _ball_interval(value: Any) -> Interval | None:
    """Return the centre and the radius of an Arb or Sage ball, or None if it is not finite."""
    if isinstance(value, arb):
        if not value.is_finite():
            return None
        return _dyadic(*value.mid().man_exp()), _dyadic(*value.rad().man_exp())
    is_interval = not is_kind(value, "sage", "RealBall")
    first, second = map(_sage_parts, value.endpoints() if is_interval else _mid_and_rad(value))
    if not (first and second):
        return None
    a, b = _dyadic(*first), _dyadic(*second)
    return ((a + b) / 2, (b - a) / 2) if is_interval else (a, b)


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
        parts = _sage_parts(value)
        return _binary_interval(*parts, value.precision()) if parts else None
    if pari_type(value) == "t_REAL":
        bits, top = int(value.bitprecision()), int(value.exponent()) + 1
        mantissa = int(value.shift(bits - top).truncate()) if value else 0
        return _binary_interval(mantissa, top - bits, bits)
    if is_kind(value, "numpy", "floating"):
        return _numpy_float(value)
    if hasattr(value, "_mpf_") and not hasattr(value, "_mpi_"):  # mpmath's mpf and sympy's Float
        negative, mantissa, exponent, bits = value._mpf_
        # mpmath's mpf does not record its precision, and mpmath's setting may have changed since
        # the number was made. So we trust only as many bits as its mantissa has.
        precision = getattr(value, "_prec", bits)
        return _binary_interval(-mantissa if negative else mantissa, exponent, precision)
    raise BadType(f"expected a float, mpf, mpfr, real ball or digit string, not {describe(value)}")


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


def _mid_and_rad(ball: Any) -> tuple[Any, Any]:
    """Return a Sage ball's midpoint and radius, or raise if one is too tiny for a Sage real.

    Sage rounds such a midpoint to 0, and fails on such a radius.
    """
    with suppress(RuntimeError):
        if not ball.mid().is_zero() or ball.squash().is_zero():
            return ball.mid(), ball.rad()
    raise too_large()


def _sage_parts(value: Any) -> tuple[int, int] | None:
    """Return the integers m and e for which a Sage real is m * 2^e, or None if it is not finite."""
    if value.is_NaN() or value.is_infinity():
        return None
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
