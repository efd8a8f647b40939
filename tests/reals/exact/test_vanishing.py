"""The proof of zero, at values that would slip past weaker bounds."""

from math import isqrt

import pytest
from flint import arb, ctx, fmpz_mat

from mcf_streams import MCF, budget
from mcf_streams.reals.exact import vanishing
from mcf_streams.reals.exact.costs import TooHard

from .verdicts import in_field, verdict


def test_a_remainder_proves_nothing_if_the_quotient_may_be_zero():
    """u is negative, so √(u²) - u is 2|u|. It divides t² - u² with the quotient √(u²) + u = 0."""
    with ctx.workprec(11_000):
        ceiling = (arb.pi() * 10**3000).ceil().unique_fmpz()
    u = f"(pi - {ceiling}/10^3000)"
    assert MCF(f"1 - (sqrt({u}^2) - {u})").take(1) == [(0,)]
    assert not verdict(f"sqrt({u}^2) - {u}")


def test_division_tells_the_two_square_roots_apart():
    assert verdict("sqrt(2*pi) - sqrt(2)*sqrt(pi)") is True
    assert verdict("sqrt((pi - 3)^2) - (pi - 3)") is True
    assert not verdict("sqrt((pi - 4)^2) - (pi - 4)")


@pytest.mark.parametrize("text", ["pi", "pi - e", "pi - 3", "sqrt(pi) - 2", "LambertW(e) - 1"])
def test_nothing_is_assumed_of_a_free_atom(text):
    assert verdict(text) is None


def test_a_tiny_unit_is_not_zero():
    """A unit is as small as the norm bound allows."""
    for n in range(1, 200, 3):
        assert verdict(f"(sqrt(2) - 1)^{n}") is False
        assert verdict(f"(cbrt(2) - 1)^{n}") is False


@pytest.mark.parametrize("bits", [100, 160, 240, 400])
def test_the_degrees_of_separate_roots_multiply(bits):
    """1, √2, √3 and √6 are independent over the rationals, and LLL finds a tiny combination."""
    radicands = 1, 2, 3, 6
    rows = [[int(d == e) for e in radicands] + [isqrt(d << 2 * bits)] for d in radicands]
    shortest = fmpz_mat(rows).lll().tolist()[0]
    assert verdict(" + ".join(f"({c})*sqrt({d})" for c, d in zip(shortest, radicands))) is False


def test_the_degree_of_a_nested_root_counts_the_roots_inside_it():
    for n in 60, 100, 200, 400:
        assert verdict(f"sqrt(1 + (sqrt(2) - 1)^{n}) - 1") is False


def test_the_precision_is_limited_even_if_work_is_left(field):
    zero = in_field(field, "10^500 * (sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2))")
    with budget(8), pytest.raises(TooHard):
        vanishing.is_zero(zero)
    assert vanishing.is_zero(zero) is True


def test_without_digits_the_root_of_a_square_has_no_known_sign(field):
    x = field.free("x")
    root = field.root("t", 2, {0: x * x * -1}, x.ball)
    assert vanishing.is_zero(root - x) is None
