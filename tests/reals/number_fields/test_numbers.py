"""Floors and signs in a number field, where the first precision is not enough."""

from fractions import Fraction
from math import floor, isqrt

import gmpy2
import pytest
from flint import acb, arb, ctx, fmpq_poly

from mcf_streams import MCF
from mcf_streams.reals.number_fields.numbers import NumberField, T


def square_root(d):
    return NumberField(T**2 - d, lambda: acb(d).sqrt()).number(T)


def test_the_first_digit_of_a_huge_surd():
    assert MCF("sqrt(2) * 10^50").using("tamura-yasutomi").take(1) == [(isqrt(2 * 10**100), 1)]


@pytest.mark.parametrize("d", [2, 3, 5, 7])
def test_floors_and_signs_of_large_multiples(d):
    root = square_root(d)
    for k in [3**e for e in range(70, 180, 3)]:
        n = isqrt(d * k * k)
        assert (floor(root * k), floor(root * -k)) == (n, -n - 1)
        assert n < root * k < n + 1 and not (root * k < n or root * k > n + 1)


def test_powers_wait_for_a_ball_that_is_tight_enough():
    field = NumberField(T**2 - 2, lambda: acb(2).sqrt() + arb(0, arb(2) ** (-ctx.prec // 4)))
    _, scaled = field.scaled_powers(128)
    assert (scaled - 2) ** 2 < 2 << 256 < (scaled + 2) ** 2


@pytest.mark.parametrize("d", [2**87 + 3, 2**88 + 5, 2**89 + 5])
def test_a_comparison_where_a_scaled_power_is_off_by_more_than_one(d):
    below = Fraction(int(gmpy2.iroot(d * d << 384, 3)[0]), 2**128)
    t = NumberField(T**3 - d, lambda: acb(d).root(3)).number(T)
    assert not t * t < below and t * t < below + Fraction(1, 2**128)


def test_division_by_a_number_with_long_coefficients():
    field = NumberField(fmpq_poly([-2, 1, 0, 3]))
    a, b = (field.number(fmpq_poly([7**k, -(5**k), 3**k], 11**k)) for k in (900, 1000))
    assert a / b * b == a and 1 / b * b == 1
