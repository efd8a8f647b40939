"""Our own bounds, against exact integers."""

import random

import pytest
from flint import ctx
from gmpy2 import mpq

from mcf_streams.reals.constants.balls import scaled_bounds
from mcf_streams.reals.constants.roots import rational_root


@pytest.mark.parametrize("bits", [64, 19_999, 20_000, 61_000])
@pytest.mark.parametrize("k", [2, 3, 7, 30])
def test_the_root_of_a_rational_is_held_closely(bits, k):
    rng = random.Random(bits + k)
    for top, bottom in (3, 1), (1, 40), (300, 300), (70_000, 69_990):
        q = mpq(rng.getrandbits(top) + 2, rng.getrandbits(bottom) + 1)
        with ctx.workprec(bits):
            low, high = scaled_bounds(rational_root(q, k), bits + 99)
        assert low**k * q.denominator <= q.numerator << (k * (bits + 99)) <= high**k * q.denominator
        assert (high - low) << (bits - 8) < low


def test_the_root_of_a_very_long_number():
    with ctx.workprec(20_000):
        low, high = scaled_bounds(rational_root(mpq(3 << 51 * 200_000), 51), 20_000 - 200_000)
    assert low**51 <= 3 << 51 * 20_000 <= high**51 and high - low < 256
