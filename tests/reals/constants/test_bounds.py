"""Each error bound of a constant's ball, against exact rationals."""

import random
from fractions import Fraction
from itertools import pairwise
from math import prod

import pytest
from flint import arb, ctx, fmpq, fmpz_poly
from gmpy2 import mpq

from mcf_streams.reals.constants import isolation, roots
from mcf_streams.reals.constants.balls import EXACT, accuracy, magnitude, scaled_bounds
from mcf_streams.reals.constants.terms import Term, ball

x = fmpz_poly([0, 1])
TWO = Fraction(2)


def ends(interval):
    middle, radius = (
        int(mantissa) * TWO ** int(exponent)
        for mantissa, exponent in (interval.mid().man_exp(), interval.rad().man_exp())
    )
    return middle - radius, middle + radius


def value(f, point):
    return f(fmpq(point.numerator, point.denominator))


def test_magnitude_accuracy_and_scaled_bounds_hold_for_the_whole_ball():
    rng = random.Random(0)
    for _ in range(500):
        middle = rng.randint(-999, 999), rng.randint(-20, 5)
        interval = arb(middle, (rng.choice([0, 1, rng.randint(1, 999)]), rng.randint(-20, 5)))
        low, high = ends(interval)
        if low or high:
            assert max(-low, high) < TWO ** magnitude(interval)
        if low < high:
            assert (high - low) / 2 < TWO ** -accuracy(interval)
        bits = rng.randint(-10, 25)
        below, above = map(int, scaled_bounds(interval, bits))
        assert below <= low * TWO**bits and high * TWO**bits <= above


def test_a_ball_that_is_not_finite_bounds_nothing():
    for interval in arb.nan(), arb(0, arb.pos_inf()):
        assert (magnitude(interval), accuracy(interval)) == (EXACT, -EXACT)


def test_the_series_for_a_root_is_within_its_stated_error():
    rng = random.Random(0)
    for _ in range(300):
        q, k = mpq(rng.getrandbits(90) + 1, rng.getrandbits(90) + 1), rng.choice([2, 3, 7, 30])
        mantissa, exponent = roots._root(q, k, rng.randint(300, 600))
        low, high = ((mantissa + side * roots._ERROR) * mpq(2) ** exponent for side in (-1, 1))
        assert low**k < q < high**k


def test_the_series_starts_from_an_accurate_root_however_many_bits_arb_loses(monkeypatch):
    monkeypatch.setattr(roots, "GUARD_BITS", 0)
    assert roots._ball(mpq(10, 3), 7, 200).rel_accuracy_bits() > 200


@pytest.mark.parametrize("s", [mpq(n, 2) for n in range(120, 136)], ids=str)
def test_zeta_where_it_is_nearly_one(s):
    """The terms of the series from 3^-s on add up to less than twice that."""
    with ctx.workprec(64):
        found = ball(Term("zeta", Term("num", data=s))).real
    with ctx.workprec(300):
        exponent = -arb(float(s))
        assert found.contains(1 + 2**exponent + 3**exponent * arb(1, 1))


@pytest.mark.parametrize("n", [64, 65, -65, 100, -300, 400])
def test_tanh_where_it_is_nearly_one(n):
    with ctx.workprec(4000):
        power = arb(2 * n).exp()
        expected = (power - 1) / (power + 1)
    with ctx.workprec(1000):
        found = ball(Term("tanh", Term("num", data=mpq(n)))).real
    assert found.contains(expected) and accuracy(found) > 990


@pytest.mark.parametrize("h", [1, 4, 10])
def test_the_bound_on_positive_roots_where_it_is_nearly_reached(h):
    p = x**6 - sum((2 ** (h * j) - 1) * x ** (6 - j) for j in range(1, 7))
    assert p(2 ** isolation._log2_above_roots(p)) > 0  # it has one positive root


def test_a_leap_towards_a_cluster_passes_no_root():
    """Adding 1 moves each root of the product by less than 1."""
    rng = random.Random(0)
    for _ in range(40):
        centre = rng.randint(10**5, 10**9)
        offsets = rng.sample(range(1, 10 ** rng.randint(2, 8)), rng.randint(3, 6))
        integers = sorted(10 * (centre + offset) for offset in offsets)
        f = prod(x - n for n in integers) + 1
        found = isolation.real_balls(tuple(map(int, f.coeffs())))
        assert len(found) == len(integers)
        assert all(abs(root.real - n) < 1 for root, n in zip(found, integers))


@pytest.mark.parametrize(
    "f",
    [x**2 - 2, x**5 - 2 * (10**40 * x - 1) ** 3, x**7 - 2 * (10**30 * x - 1) ** 2],
    ids=["simple", "complex roots nearby", "real roots nearby"],
)
def test_each_ball_holds_a_root_and_the_slope_is_steady_on_it(f):
    coefficients = tuple(map(int, f.coeffs()))
    balls = isolation.real_balls(coefficients)
    assert len(balls) == sum(root.imag.is_zero() for root, _ in f.complex_roots())
    assert all(a.real < b.real for a, b in pairwise(balls))
    for start in balls:
        left, right = (value(f.derivative(), end) for end in ends(start.real))
        assert abs(left - right) * 64 < abs(left)
        with ctx.workprec(2000):
            narrow = isolation.refined(coefficients, start)
        for low, high in ends(start.real), ends(narrow.real):
            assert value(f, low) * value(f, high) < 0
