"""Roots of polynomials, against FLINT's own isolation."""

import random

import pytest
from flint import acb, acb_poly, ctx, fmpz_poly

from mcf_streams.reals.constants import isolation

x = fmpz_poly([0, 1])


def polynomials():
    rng = random.Random(2)
    for _ in range(60):
        size = 10 ** rng.choice([1, 1, 6, 40])
        yield fmpz_poly([rng.randint(-size, size) for _ in range(rng.randint(3, 12))])
    for _ in range(20):  # clusters, some of them just off the real line
        centre = rng.randint(1, 10**9) * x - rng.randint(-(10**12), 10**12)
        yield x ** rng.randint(0, 8) - rng.randint(-5, 5) * centre ** rng.randint(2, 3) * 10**12
    yield from [fmpz_poly.cos_minpoly(61), x**30 - 2 * (100 * x - 1) ** 2, x**4 + 1]


@pytest.mark.parametrize(
    "f",
    [g for f in polynomials() for g, _ in f.factor()[1] if g.degree() > 1],
    ids=lambda f: f"degree {f.degree()}",
)
def test_each_root_has_its_ball(f):
    coefficients = tuple(map(int, f.coeffs()))
    real = isolation.real_balls(coefficients)
    with ctx.workprec(1500):
        expected = [root for root, _ in f.complex_roots()]
        starts = real + isolation.complex_balls(coefficients)
        ours = [isolation.refined(coefficients, start) for start in starts]
    assert min(root.rel_accuracy_bits() for root in ours) >= 1500
    matches = [k for root in ours for k, other in enumerate(expected) if root.overlaps(other)]
    assert sorted(matches) == list(range(f.degree()))
    assert matches[: len(real)] == [k for k, root in enumerate(expected) if root.imag.is_zero()]


def test_two_points_near_one_root_count_as_one():
    f = x**4 + 1
    root = next(root.mid() for root, _ in f.complex_roots() if root.imag > 0)
    points = [root, (root + 1e-12).mid(), acb(5, -1), acb(-5, -2)]
    upper, _ = isolation._aberth_step(acb_poly(f), acb_poly(f.derivative()), points)
    assert len(upper) == 1
