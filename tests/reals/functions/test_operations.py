"""Values so near the real axis, or each other, that a first ball cannot tell."""

import pytest

from mcf_streams import MCF
from mcf_streams.reals.foreign.convert import exact_terms
from mcf_streams.reals.functions import operations

ZERO = "(sqrt(2)^2 - 2)"


def term(text):
    (z,) = exact_terms(text)
    return z


def test_a_tiny_imaginary_part_is_not_dropped():
    assert list(MCF(f"1 + I*{ZERO}")) == [(1,)]
    with pytest.raises(ValueError, match="not real"):
        MCF(f"1 + I*({ZERO} + 10^-200)")


def test_candidates_that_nearly_meet_are_told_apart():
    candidates = [term(f"sqrt(2) + {k}*10^-100") for k in range(3)]
    assert [operations.which(z, candidates) for z in candidates] == [0, 1, 2]
