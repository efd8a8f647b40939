"""What `value` returns is the same number, whatever sympy would make of it."""

import copy
import pickle
import random
import re
from fractions import Fraction

import mpmath
import pytest
import sympy
from sympy import Rational, S, acosh, atanh, erf, log, pi, sin, sqrt

from mcf_streams import MCF, Undecided
from mcf_streams.functions import sqrt as root_of
from mcf_streams.reals.exact.identities import is_zero
from mcf_streams.reals.foreign.convert import exact_terms

DIGITS = 600  # for mpmath: far more than any formula here loses

# Each is tiny, or huge, because of a branch point, a pole or a cancellation at distance t.
DELICATE = ["acosh(1 + {t})", "acos(1 - {t})", "asin(1 - {t}) - pi/2", "atanh(1 - {t})"]
DELICATE += ["log(1 - {t})", "zeta(1 - {t})", "gamma({t} - 1)", "sin(pi + {t})", "cos({t}) - 1"]
DELICATE += ["sqrt(2 + {t}) - sqrt(2)", "exp({t}) - 1", "tan(pi/2 + {t})", "erf(1 / sqrt(2)) * {t}"]
OUTER = ["sqrt(({u})^2)", "log(({u})^2)", "abs({u})", "atan(1 / ({u}))", "(({u})^4)^(1/4)"]
OUTER += ["asinh({u})", "({u}) / abs({u}) * sqrt(2)", "sqrt(abs({u})) * sqrt(3)", "1 / ({u})"]


def by_mpmath(text):
    """Formula text, or what sympy prints, by mpmath's functions alone."""
    python = re.sub(r"\d+", r"mpf('\g<0>')", text.replace("^", "**"))
    return eval(python, {**vars(mpmath), "E": mpmath.e})


@pytest.mark.parametrize("seed", range(60))
def test_values_near_branch_points_and_cancellations(seed):
    rng = random.Random(seed)
    inner = DELICATE[seed % len(DELICATE)].format(t=f"10^(-{rng.choice([5, 8, 20, 40, 90])})")
    text = rng.choice(OUTER).format(u=inner)
    x = MCF(text)
    (value,), ((low, high),) = x.value(), x.interval(250)
    with mpmath.workdps(DIGITS):
        truth, printed = by_mpmath(text), by_mpmath(str(value))
        slack = abs(truth) * mpmath.mpf(10) ** -300
        assert abs(printed - truth) <= slack
        assert mpmath.mpf(low.numerator) / low.denominator - slack <= printed
        assert printed <= mpmath.mpf(high.numerator) / high.denominator + slack
        assert abs(mpmath.mpf(value.evalf(250, maxn=DIGITS)) / truth - 1) < 1e-30


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sqrt(acosh(1 + 10^-8)^2)", 1.41421356e-4),
        ("sqrt(zeta(1 - 10^-40)^2)", 1e40),
        ("acosh(1 + 10^-40)", 1.41421356e-20),
        ("2 * Khinchin - Glaisher", 4.08847687),
    ],
)
def test_sympy_cannot_spoil_a_value_later(text, expected):
    (value,) = MCF(text).value()
    for same in value, sympy.simplify(value), pickle.loads(pickle.dumps(value)), (2 * value) / 2:
        assert float(same) == pytest.approx(expected, rel=1e-6, abs=0)
        assert MCF(same).take(20) == MCF(text).take(20)
    assert MCF(str(value)).take(20) == MCF(text).take(20)
    assert "Own" not in sympy.latex(value) + sympy.pretty(value)


@pytest.mark.parametrize(
    "expected",
    [
        "sqrt(2*pi)",
        "pi^(1/2) * pi^(1/3)",
        "sqrt(3)^pi",
        "sqrt(2)^(37/100)",
        "zeta(4) + gamma(-3/2) + gamma(7/2)",
        "asin(1/2) + acos(-1/2) + atan(1) + asinh(1)",
        "acosh(cosh(-2)) + log(1/2)",
        "sqrt(5 * CRootOf(x^3 - x - 1, 0))",
        "CRootOf(x^3 - 4*x - 16, 0)",
        "besselj(0, 1) + LambertW(-1/5, -1) + polylog(3, 1/3)",
    ],
)
def test_what_sympy_simplifies_rightly_stays_simplified(expected):
    assert MCF(expected).value() == (sympy.sympify(expected),)


def test_values_that_are_left_alone_equal_sympys_own():
    near_one = 1 + Rational(1, 10**8)
    assert MCF("acosh(1 + 10^-8), log(1 + 10^-40), sin(10^30)").value() == (
        acosh(near_one),
        log(1 + Rational(1, 10**40)),
        sin(10**30),
    )
    assert MCF("erf(-1) + atanh(sqrt(2) - 2)").value() == (erf(-1) + atanh(sqrt(2) - 2),)
    assert (root_of(MCF.periodic([1], [2])) * MCF(pi)).value() == (2 ** Rational(1, 4) * pi,)


@pytest.mark.parametrize(
    ("original", "other"),
    [
        ("sqrt(pi^2)", "-pi"),
        ("asin(1 - 10^-60)", "pi - asin(1 - 10^-60)"),
        ("acosh(1 + 10^-60)", "-acosh(1 + 10^-60)"),
        ("atan(2)", "atan(2) + pi"),
        ("zeta(2)", "pi^2/6 + 10^-2000"),
    ],
)
def test_another_branch_is_not_the_same_number(original, other):
    assert not is_zero(*exact_terms(f"{original} - ({other})"))


def test_nothing_large_is_factored():
    n = (2**521 - 1) * (2**607 - 1)
    (root,) = MCF("CRootOf(x^3 - (2^521-1) * (2^607-1) * (x+1), 0)").value()
    assert (root.poly.all_coeffs(), root.index) == ([1, 0, -n, -n], 0)
    (value,) = MCF(f"3 + sqrt(12 * {n} * (2^4423 - 1))").value()
    constant, multiple = value.args
    assert (constant, multiple.args[0]) == (3, 2)
    assert multiple.args[1].args == (3 * n * (2**4423 - 1), S.Half)
    for text in "12^(999999/1000000)", "zeta(10^6)", "sqrt(998434637950023682320^2 - 1)":
        assert float(MCF(text).value()[0]) == pytest.approx(float(MCF(text)))


def test_deep_and_shared_trees():
    x, e, expected = MCF(pi), MCF("e"), mpmath.pi
    for _ in range(70):
        x, expected = x * e + Fraction(1, 2), expected * mpmath.e + 0.5
    (value,) = x.value()
    assert float(value) == pytest.approx(expected) == by_mpmath(str(value))
    for _ in range(40):
        x = x + 1 / x
    with pytest.raises(Undecided, match="too long to write"):
        x.value()


def test_a_value_that_sympy_could_not_print_is_refused():
    x = MCF(pi)
    for _ in range(80):
        x = root_of(x + 1) * 2
    with pytest.raises(Undecided, match="nested too deeply"):
        x.value()


SPOILING = [*OUTER, "10^20*(exp(sin({u}))-1)", "besselj(1, {u})", "gamma({u})", "erf({u}) + pi"]


@pytest.mark.parametrize("seed", range(45))
def test_a_value_survives_copying_and_simplifying(seed):
    rng = random.Random(seed)
    text = rng.choice(DELICATE[:5] + DELICATE[7:11]).format(t=f"10^(-{rng.choice([8, 20, 40])})")
    if "zeta" not in text:
        text = rng.choice(SPOILING).format(u=text)
    known = ["10^20*(exp(sin(log(1+10^-20)))-1)", "sqrt(gamma(acos(1 - 10^-8))^2)"]
    x = MCF(known[seed] if seed < len(known) else text)
    (value,), ((low, high),) = x.value(), x.interval(200)
    pickled = pickle.loads(pickle.dumps(value))
    for same in copy.deepcopy(value), pickled, value.doit(), sympy.simplify(value), value.expand():
        ((below, above),) = MCF(same).interval(200)
        assert below <= high and low <= above
