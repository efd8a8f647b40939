"""The table of functions on constants, against mpmath and Fraction."""

import re
from fractions import Fraction
from math import comb

import mpmath
import pytest
from flint import arb

from mcf_streams import MCF, MCFError, Undecided, budget
from mcf_streams.reals.functions.table import FUNCTIONS

THIRD = mpmath.fraction(1, 3)


@pytest.mark.parametrize(
    ("text", "reference"),
    [
        ("LambertW(1)", lambda: mpmath.lambertw(1)),
        ("LambertW(-1/3)", lambda: mpmath.lambertw(-THIRD)),
        ("LambertW(-1/3, -1)", lambda: mpmath.lambertw(-THIRD, -1)),
        ("besselj(0, 1)", lambda: mpmath.besselj(0, 1)),
        ("besselj(-3, -pi)", lambda: mpmath.besselj(-3, -mpmath.pi)),
        ("besselj(sqrt(2)^2, -300)", lambda: mpmath.besselj(2, -300)),
        ("besseli(1/3, 2)", lambda: mpmath.besseli(+THIRD, 2)),
        ("polylog(2, 1/3)", lambda: mpmath.polylog(2, +THIRD)),
        ("polylog(sqrt(3)^2, -7)", lambda: mpmath.polylog(3, -7).real),
        ("polylog(1/3, 1/3)", lambda: mpmath.polylog(+THIRD, +THIRD)),
        ("polylog(1, -2)", lambda: -mpmath.log(3)),
        ("polylog(3, 1)", lambda: mpmath.zeta(3)),
        ("Khinchin", lambda: +mpmath.khinchin),
        ("Glaisher", lambda: +mpmath.glaisher),
        ("factorial(1/3)", lambda: mpmath.factorial(+THIRD)),
        ("binomial(pi, 3)", lambda: mpmath.binomial(mpmath.pi, 3)),
        ("binomial(pi, 300) * 10^9", lambda: mpmath.binomial(mpmath.pi, 300) * 10**9),
        ("binomial(5, 1/3)", lambda: mpmath.binomial(5, +THIRD)),
        ("frac(-pi)", lambda: 4 - mpmath.pi),
        ("Mod(10, -pi)", lambda: 10 - 4 * mpmath.pi),
        ("log2(3) + log10(3)", lambda: mpmath.log(3, 2) + mpmath.log10(3)),
        ("atan2(-1, 3)", lambda: mpmath.atan2(-1, 3)),
    ],
    ids=lambda value: "" if callable(value) else value,
)
def test_values(text, reference):
    ((low, _),) = MCF(text).interval(45)
    with mpmath.workdps(60):
        assert abs(mpmath.mpf(low.numerator) / low.denominator - reference()) < 1e-44


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("floor(sqrt(2)^2)", 2),
        ("floor(sqrt(2)^2 - 10^-500)", 1),
        ("ceiling(-sqrt(2)^2)", -2),
        ("floor(e^(pi*sqrt(163)))", 262537412640768743),
        ("floor(sqrt(10^60000 + 1)) / 10^30000", 1),
        ("frac(log(8, 2))", 0),
        ("Mod(-7/2, 3)", Fraction(5, 2)),
        ("Mod(3*pi, pi)", 0),
        ("factorial(30) / factorial(sqrt(29)^2)", 30),
        ("binomial(1000, 400)", comb(1000, 400)),
        ("binomial(-3, 301)", -comb(303, 301)),
        ("binomial(1/2, 2)", Fraction(-1, 8)),
        ("binomial(3, -1) + binomial(3, 500) + binomial(1/2, 3/2)", 0),
        ("LambertW(-1/e) + LambertW(pi - pi)", -1),
        ("besselj(0, 0) + besseli(1/2, 0)", 1),
        ("polylog(-2, 3)", Fraction(-3, 2)),
        ("zeta(-1) + zeta(sqrt(2)^2 - 2)", Fraction(-7, 12)),
        ("gamma(sqrt(2)^2 / 6) / gamma(1/3)", 1),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_rational_values(text, value):
    assert list(MCF(text).convergents())[-1] == (value,)


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("LambertW(-1)", ValueError, "LambertW is not real"),
        ("LambertW(1, -1)", ValueError, "LambertW is not real"),
        ("LambertW(0, -1)", ZeroDivisionError, "pole"),
        ("LambertW(1, 2)", ValueError, "branch"),
        ("besselj(1/2, -1)", ValueError, "besselj is not real"),
        ("besseli(-1/2, 0)", ZeroDivisionError, "pole"),
        ("besselj(10^9, 10^9)", ValueError, "too large"),
        ("polylog(2, 2)", ValueError, "polylog is not real"),
        ("polylog(1, 1)", ZeroDivisionError, "pole"),
        ("factorial(-2)", ZeroDivisionError, "pole at -2"),
        ("factorial(10^6)", ValueError, "too large"),
        ("binomial(10^9, 10^8)", ValueError, "too large"),
        ("Mod(1, pi - pi)", ZeroDivisionError, "division by zero"),
        ("floor(I)", ValueError, "not real"),
        ("atan2(0, 0)", ZeroDivisionError, "origin"),
        ("besselj(1)", ValueError, "does not take 1 argument"),
        ("floor(LambertW(e))", Undecided, "cannot decide"),
    ],
)
def test_refusals(text, kind, message):
    with budget(500), pytest.raises(kind, match=message) as caught:
        MCF(text)
    assert isinstance(caught.value, MCFError)


def test_a_ratio_of_bessel_functions_counts():
    assert MCF("besseli(0, 2) / besseli(1, 2)").take(300) == [(n,) for n in range(1, 301)]


@pytest.mark.parametrize(
    "text",
    [
        "tanh(10^7)",
        "coth(-10^7)",
        "tanh(10^400)",
        "tanh(70) - 1",
        "binomial(10^7, 1/2)",
        "binomial(10^7 + 1/2, 10^7)",
        "binomial(-1/2, 10^9)",
        "binomial(10^40, 1/3)",
    ],
)
def test_a_moderate_value_may_have_huge_parts(text):
    with mpmath.workdps(120):
        python = re.sub(r"\d+", r"mpf(\g<0>)", text.replace("^", "**"))
        expected = eval(python, vars(mpmath))
        assert abs(mpmath.mpf(MCF(text).n(30)[0]) / expected - 1) < 1e-28
    assert float(MCF(text).value()[0]) == pytest.approx(float(expected))


def test_a_value_that_is_very_nearly_one():
    assert MCF("tanh(10^7)").take(2) == [(0,), (1,)]


def test_only_an_odd_root_is_bounded_without_a_sign():
    near_zero, x = FUNCTIONS["root"].near_zero, arb(0, 2.0**-30)
    assert near_zero(x, arb(3)).contains(arb(0, 2.0**-10))
    for index in arb(2), arb(-3), arb(3, 0.25):
        assert not near_zero(x, index).is_finite()
