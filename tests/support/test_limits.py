"""Numbers that GMP or FLINT could not hold are refused, which matters most on Windows."""

import struct
from itertools import count

import pytest
from flint import ctx
from gmpy2 import mpz

from mcf_streams import MCF, MCFError
from mcf_streams.kernel import matrices
from mcf_streams.support import locks
from mcf_streams.support.limits import MAX_WORKING_BITS

REFUSAL = "can safely work with only"


def test_flint_takes_the_highest_precision_that_we_allow():
    assert locks.at_precision(MAX_WORKING_BITS, lambda: ctx.prec) == MAX_WORKING_BITS


@pytest.mark.parametrize("bits", [MAX_WORKING_BITS + 1, 1 << (8 * struct.calcsize("l") - 1)])
def test_a_higher_one_is_refused(bits):
    before = ctx.prec
    with pytest.raises(MCFError, match=REFUSAL):
        locks.at_precision(bits, int)
    assert ctx.prec == before


@pytest.mark.skipif(struct.calcsize("l") > 4, reason="the factor would take 8 GiB")
def test_a_product_at_which_gmp_would_abort():
    factor = mpz(1) << (1 << 31)
    with pytest.raises(MCFError, match=REFUSAL):
        matrices.times(factor, factor)


@pytest.mark.parametrize(
    "make",
    [
        lambda: MCF("pi"),
        lambda: MCF("cbrt(4), cbrt(16)").using("brun"),
        lambda: MCF.random(1, 9, seed=1) * 3,
        lambda: MCF.from_quotients(count(1)) + MCF.random(1, 9, seed=2),
    ],
)
def test_an_expansion_that_is_refused_still_gives_fewer_tuples(make, monkeypatch):
    expected, x = make().take(3000), make()
    for module in locks, matrices:
        monkeypatch.setattr(module, "MAX_WORKING_BITS", 60_000)
    with pytest.raises(MCFError, match="Ask for fewer tuples"):
        x.take(10**6)
    assert x.take(3000) == expected


def test_a_convergent_that_is_too_long(monkeypatch):
    monkeypatch.setattr(matrices, "MAX_WORKING_BITS", 10_000)
    with pytest.raises(MCFError, match=REFUSAL):
        MCF.periodic([], [1]).convergent(100_000)
