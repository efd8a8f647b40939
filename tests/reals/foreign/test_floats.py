"""Floats mean the same whether or not the processor flushes subnormal numbers to zero."""

import math
import random
import struct
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from mcf_streams import MCF, InputExhausted
from mcf_streams.reals.foreign import floats
from mcf_streams.reals.foreign.inexact import approximation

from ...flush_to_zero import flush_to_zero


def doubles():
    """The edges of each range, and random ones of which many are subnormal or nearly so."""
    rng = random.Random(2)
    patterns = [rng.getrandbits(rng.randint(1, 62)) | rng.getrandbits(1) << 63 for _ in range(300)]
    edges = [
        0.0,
        -0.0,
        5e-324,
        2.0**-1022,
        2.0**-1022 - 5e-324,
        1e-300,
        1.0,
        1.7976931348623157e308,
    ]
    return edges + [struct.unpack("d", struct.pack("Q", bits))[0] for bits in patterns]


def test_a_tiny_float_does_not_become_exact():
    with flush_to_zero(), pytest.raises(InputExhausted):
        MCF.approximate(1e-300).take(10_000)


def test_the_interval_of_a_double():
    values = doubles()
    expected = [(Fraction(x), Fraction(math.ulp(x))) for x in values]
    with flush_to_zero():
        found = [approximation(x) for x in values]
    assert found == expected


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64, np.longdouble])
def test_the_interval_of_a_numpy_float(kind):
    info = np.finfo(kind)
    values = [kind(0), info.smallest_subnormal * 37, -info.tiny / 2, info.tiny * 3, kind(-0.1)]
    expected = [
        (Fraction(*x.as_integer_ratio()), Fraction(*np.spacing(abs(x)).as_integer_ratio()))
        for x in values
    ]
    arrays = [np.array(x, dtype=np.dtype(kind).newbyteorder()) for x in values]
    with flush_to_zero():
        found = [approximation(x) for x in values + arrays]
    assert found == expected * 2


def test_the_printed_decimal():
    values = doubles()
    expected = [Decimal(repr(x)) for x in values]
    with flush_to_zero():
        found = [floats.as_printed(x) for x in values]
    assert found == expected


def test_a_subnormal_tolerance_is_not_zero():
    x, tolerance = MCF("1/3 + 10^-315"), 1e-310
    with flush_to_zero():
        assert x.rationalize(tolerance) == Fraction(1, 3)


def test_the_nearest_double():
    values = [Fraction(x) * Fraction(9, 10) for x in doubles()] + [Fraction(-1, 10**400)]
    expected = [struct.pack("d", float(q)) for q in values]
    with flush_to_zero():
        found = [struct.pack("d", floats.nearest_double(q)) for q in values]
    assert found == expected


def test_a_subnormal_value_is_not_flushed():
    expected = struct.pack("d", 1e-310)
    with flush_to_zero():
        assert struct.pack("d", float(MCF("10^-310"))) == expected
