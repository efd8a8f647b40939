"""Powers whose value is moderate, though the exponent or the exact fraction is very long."""

from fractions import Fraction

import mpmath
import pytest
import sympy

from mcf_streams import MCF


def quotients(base, k, count=30):
    with mpmath.workdps(400):
        x, found = (mpmath.mpf(base.numerator) / base.denominator) ** k, []
        for _ in range(count):
            found.append((int(mpmath.floor(x)),))
            x = 1 / mpmath.frac(x)
        return found


@pytest.mark.parametrize(
    ("base", "k"),
    [
        (Fraction("1.000002"), 500_000),
        (Fraction("0.999998"), -500_001),
        (Fraction("-1.000002"), 500_001),
        (Fraction("1.0000005"), 2_000_000),
        (Fraction("-1.0000002"), 5_000_000),
        (Fraction("-1.0000002"), -5_000_001),
        (1 + Fraction(1, 10**100), 10**100),
    ],
)
def test_a_power_of_moderate_value(base, k):
    unevaluated = sympy.Pow(sympy.Rational(base), k, evaluate=False)
    stream = MCF(base) + MCF("pi") - MCF("pi")
    for x in (
        MCF(f"({base})^({k})"),
        MCF(base) ** k,
        MCF(base) ** MCF(k),
        MCF(unevaluated),
        stream**k,
    ):
        assert x.take(30) == quotients(base, k)
    (value,) = (MCF(base) ** k).value()
    assert MCF(value).take(30) == quotients(base, k)


def test_the_digits_of_compound_interest():
    assert str(MCF("1.000002^500000").n(16)[0]) == "2.718279110182200"


def test_a_product_that_is_too_long_to_multiply_out():
    x = MCF("1.000002^150000 * 1.000002^150000")
    assert x.take(30) == quotients(Fraction("1.000002"), 300_000)


def test_a_huge_power_of_zero_or_of_a_root_of_unity():
    assert MCF("(sqrt(2)^2 - 2)^(10^9), I^(10^9 + 2)") == MCF(0, -1)


@pytest.mark.parametrize(
    "text", ["3^4000000", "(1/3)^4000000", "(1 + 10^-50)^(10^100)", "3^2000000 * 3^2000000"]
)
def test_a_value_that_is_too_large_is_still_refused(text):
    with pytest.raises(ValueError, match="too large"):
        MCF(text)
