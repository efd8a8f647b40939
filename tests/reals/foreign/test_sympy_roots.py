"""The intervals that we hand to sympy must give it the right roots, in the right order."""

import mpmath
import pytest
import sympy
from sympy.polys import rootoftools

from mcf_streams.reals.foreign.sympy_roots import isolate_for_sympy

X = sympy.Symbol("x")


@pytest.mark.parametrize(
    "f",
    [
        X**3 - 1003 * X**2 + 20 * X + 1,  # roots of both signs
        X**5 + 10**40 * X**4 - 7 * X - 1,
        X**7 - 2 * (10**20 * X - 1) ** 2,  # two roots that agree to 70 digits
    ],
)
def test_sympy_evaluates_each_real_root_from_our_intervals(f):
    first = sympy.CRootOf(f, 0)
    sympy.CRootOf.clear_cache()
    isolate_for_sympy(first)
    count = len(rootoftools._reals_cache[first.poly])
    with mpmath.workdps(400):
        coefficients = [*map(int, first.poly.all_coeffs())]
        roots = mpmath.polyroots(coefficients, maxsteps=2_000, extraprec=2_000)
        real = sorted(z.real for z in roots if z.imag == 0)
        assert count == len(real)
        for k, expected in enumerate(real):
            for digits in 15, 250:
                found = mpmath.mpf(sympy.CRootOf(first.poly, k).evalf(digits))
                assert abs(found / expected - 1) < mpmath.mpf(10) ** (2 - digits)
