"""Reads and makes hardware floats by their bits, with no floating-point operation.

Any library in the process can tell the processor to treat subnormal numbers as zero. Then
`math.ulp(1e-300)` is 0, and `repr`, `as_integer_ratio` and `ldexp` go wrong on tiny numbers.
"""

import struct
import sys
from decimal import Decimal
from fractions import Fraction
from itertools import count
from typing import TypeAlias

from gmpy2 import mpq, mpz

Interval: TypeAlias = tuple[mpq, mpq]  # a centre and a radius

# Maps the size in bytes of an IEEE 754 format to the bits in its exponent and in its fraction.
IEEE_WIDTHS = {2: (5, 10), 4: (8, 23), 8: (11, 52)}
_SUBNORMAL_UNIT = mpq(2) ** -1074  # the unit in the last place of the smallest doubles
_LEAST_NORMAL = mpq(2) ** -1022


def from_bytes(data: bytes) -> Interval | None:
    """Return the value of the float with these bytes, and one unit in its last place.

    The bytes are in the machine's order. Return None for an infinity or a NaN.
    """
    exponent_bits, fraction_bits = IEEE_WIDTHS[len(data)]
    rest, mantissa = divmod(int.from_bytes(data, sys.byteorder), 1 << fraction_bits)
    is_negative, exponent = divmod(rest, 1 << exponent_bits)
    if exponent == (1 << exponent_bits) - 1:
        return None
    if exponent:  # a normal number has a leading 1 that is not stored
        mantissa += 1 << fraction_bits
    bias = (1 << (exponent_bits - 1)) - 1
    unit = mpq(2) ** (max(exponent, 1) - bias - fraction_bits)
    return (-mantissa if is_negative else mantissa) * unit, unit


def from_double(value: float) -> Interval | None:
    """Return a float's value and one unit in its last place, or None if it is not finite."""
    return from_bytes(struct.pack("d", value))


def as_printed(value: float) -> Decimal:
    """Return the decimal that Python prints for a float: the shortest that rounds to it.

    >>> as_printed(0.1), as_printed(1.5e-320)
    (Decimal('0.1'), Decimal('1.5E-320'))
    """
    interval = from_double(value)
    if interval is None or not 0 < abs(exact := interval[0]) < _LEAST_NORMAL:
        return Decimal(float.__repr__(value))
    scales = ((places, mpz(10) ** places) for places in count(-sys.float_info.min_10_exp))
    return next(
        Decimal(f"{round(exact * scale)}e-{places}")
        for places, scale in scales
        if abs(round(exact * scale) / mpq(scale) - exact) < _SUBNORMAL_UNIT / 2
    )


def nearest_double(q: Fraction) -> float:
    """Return the float nearest to a rational. Raise OverflowError if it is too large for one."""
    if abs(q) >= Fraction(1, 1 << 1022):
        return float(q)
    # Apart from the sign bit, a subnormal double's bit pattern is its size in units of 2^-1074.
    bits = (q < 0) << 63 | round(abs(q) * (1 << 1074))
    return float(struct.unpack("d", struct.pack("Q", bits))[0])
