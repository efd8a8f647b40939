"""Formats a value in decimal, for `format(x, ".30f")`.

It follows Python's format specifications for floats, as `Fraction` has since Python 3.12.
"""

import re
from decimal import Decimal

from gmpy2 import mpq

from ...errors import BadValue, checked_int, describe, digits
from ...expression.base import Expr
from ...queries import bounds, nearest
from ...reals.constants.balls import decimal_exponent
from ...support.limits import MAX_VALUE_BITS
from ..tables.bulk import any_integer

_SPEC = re.compile(
    r"""(?: (?P<fill>.)? (?P<align>[<>=^]) )?
    (?P<sign>[-+ ])? (?P<unsigned_zero>z)? (?P<alternate>\#)?
    (?P<zeros>0(?=[0-9]))? (?P<width>0|[1-9][0-9]*)? (?P<separator>[,_])?
    (?: \. (?P<precision>0|[1-9][0-9]*) )? (?P<type>[eEfFgG%])""",
    re.DOTALL | re.VERBOSE,
)
_DEFAULT_PRECISION = "6"
_LEAST_PLAIN_EXPONENT = -4  # the format type g writes 0.0001 plainly, but 0.00001 as 1e-05


def formatted(x: Expr, text: str) -> str:
    """Return the value of x, correctly rounded, in the format that `text` specifies."""
    spec = _SPEC.fullmatch(text)
    if not spec or (spec["align"] and spec["zeros"]):
        raise BadValue(
            f"cannot format an MCF with {describe(text)}: write a format of floats that ends in "
            "e, f, g or %, such as '.30f', with an alignment or a leading 0 but not both"
        )
    width = checked_int("the width", any_integer(spec["width"] or "0"), 0, MAX_VALUE_BITS)
    precision = bounds.checked_digits(any_integer(spec["precision"] or _DEFAULT_PRECISION), 0)
    value, places, suffix = _rounded(x, spec["type"], precision)
    figures = digits(int(abs(value) * mpq(10) ** places)).zfill(places + 1)
    integer, decimals = figures[: len(figures) - places], figures[len(figures) - places :]
    if spec["type"] in "gG" and not spec["alternate"]:
        decimals = decimals.rstrip("0")
    tail = f".{decimals}{suffix}" if decimals or spec["alternate"] else suffix
    sign = _sign(x, value, spec)
    room = width - len(sign) - len(tail)
    integer = _grouped(integer, spec["separator"], room if spec["zeros"] else 0)
    fill = spec["fill"] or " "
    if spec["align"] == "=":
        return sign + integer.rjust(room, fill) + tail
    return format(sign + integer + tail, f"{fill}{spec['align'] or '>'}{width}")


def _rounded(x: Expr, kind: str, precision: int) -> tuple[mpq, int, str]:
    """Round x for a format of the type `kind`, which is e, f, g or %.

    Return the number to write, its count of decimal places, and its suffix: "%", an exponent such
    as "e+05", or "".
    """
    if kind in "fF":
        return nearest.to_places(x, precision), precision, ""
    if kind == "%":
        return 100 * nearest.to_places(x, precision + 2), precision, "%"
    figures = max(precision, 1) if kind in "gG" else precision + 1
    value = nearest.to_figures(x, figures)
    exponent = decimal_exponent(value)
    if kind in "gG" and _LEAST_PLAIN_EXPONENT <= exponent < figures:
        return value, figures - 1 - exponent, ""
    letter = "E" if kind.isupper() else "e"
    return value / mpq(10) ** exponent, figures - 1, f"{letter}{exponent:+03d}"


def _sign(x: Expr, rounded: mpq, spec: re.Match[str]) -> str:
    """Return the sign to write before the rounded value of x: "-", "+", " " or "".

    If x rounds to zero, the sign of x itself is proved, so that the minus of -0.00 is right too.
    """
    value = rounded if rounded or spec["unsigned_zero"] else bounds.sign_within_input(x, 0)
    return "-" if value < 0 else (spec["sign"] or "").strip("-")


def _grouped(integer: str, separator: str | None, width: int) -> str:
    """Return the digits padded with zeros to `width`, and in threes if there is a separator."""
    if separator is None:
        return integer.zfill(width)
    return format(Decimal(integer), f"0{max(width, 1)},f").replace(",", separator)
