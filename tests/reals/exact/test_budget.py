"""Formulas that could ask for unbounded work. Each gets its value, or an error of ours."""

import subprocess
import sys
from fractions import Fraction

import pytest

from mcf_streams import MCF, MCFError, Undecided, budget
from mcf_streams.reals.exact.costs import Work

from .verdicts import in_field

ZERO = "(sqrt(2)^2 - 2)"


def geometric_sums(n, *constants):
    top, bottom = ("*".join(f"({c}^{k} - 1)" for c in constants) for k in (n, 1))
    return f"{top} / ({bottom})"


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a limit on the address space")
@pytest.mark.parametrize(
    "factor",
    [
        geometric_sums(100, "pi", "e", "Catalan", "EulerGamma"),
        "(1 + log(2) + log(3) + log(5) + log(7))^6 * " + geometric_sums(50, "pi", "e", "Catalan"),
    ],
    ids=["shared variables", "other variables too"],
)
def test_cancelling_does_not_exhaust_memory(factor):
    code = (
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30));"
        f"from mcf_streams import MCF; print(list(MCF('{factor} * {ZERO}')))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[(0,)]\n"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sin(10^100000)^2 + cos(10^100000)^2", 1),
        ("sin(10^100000 * pi)", 0),
        ("floor(CRootOf((x - 3^5000)^3 - 3*(x - 3^5000) + 1, 0)) - 3^5000", -2),
    ],
)
def test_huge_arguments(text, value):
    assert list(MCF(text)) == [(value,)]


def test_real_roots_that_nearly_meet():
    def f(x):
        return x**200 - 2 * (100 * x - 1) ** 2

    for index, sign in (1, 1), (2, -1):
        ((low, high),) = MCF(f"CRootOf(x^200 - 2*(100*x - 1)^2, {index})").interval(300)
        assert sign * f(low) < 0 < sign * f(high) and abs(low - Fraction(1, 100)) < 1e-200


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("re(zeta(1/2 + (10^20 + pi*10^50 - pi*10^50)*I))", ValueError, "zeta is too large"),
        ("gamma(10^20 + pi*10^50 - pi*10^50)", ValueError, "too large"),
        ("exp(10^20 + pi*10^50 - pi*10^50)", ValueError, "too large"),
        ("besseli(10^20 + pi*10^50 - pi*10^50, 1)", ValueError, "besseli is too large"),
        ("polylog(10^20 + pi*10^50 - pi*10^50, 1/2)", ValueError, "polylog is too large"),
        ("CRootOf(x^200 - 2*(100*x - 1)^2, 7)", Undecided, "too hard to tell apart"),
        ("CRootOf(x^500 - 2*(100*x - 1)^2, 1)", Undecided, "too hard to tell apart"),
        (f"CRootOf(x^300 - (x + 3)^200 - 1, 0)^2000 * {ZERO}", Undecided, "cannot"),
        ("zeta(10^100000 * pi)", Undecided, "cannot decide"),
    ],
)
def test_refusals(text, kind, message):
    with budget(4096), pytest.raises(kind, match=message) as caught:
        MCF(text).take(1)
    assert isinstance(caught.value, MCFError)


def nested_root(depth, innermost):
    return "sqrt(2 + " * (depth - 1) + f"sqrt({innermost})" + ")" * (depth - 1)


@pytest.mark.parametrize(("innermost", "angle"), [(2, "pi/2048"), (3, "pi/3072")])
def test_ten_nested_roots_are_a_cosine(innermost, angle):
    assert MCF(nested_root(10, innermost)) == MCF(f"2*cos({angle})")
    assert MCF(nested_root(10, innermost)) != MCF(f"2*cos({angle}) + 2^-300")


def logistic(steps):
    """It is 1/2 - 0.8^(2^steps) / 2."""
    x = MCF("1/10")
    for _ in range(steps):
        x = 2 * x * (1 - x)
    return x


def test_a_gcd_that_would_overrun_the_budget_is_left_out(monkeypatch):
    lengths, pays = [], Work.pays_for_gcd

    def recorded(work, a, b):
        if is_paid := pays(work, a, b):
            lengths.append(min(a.leading_coefficient().bit_length(), b.coeffs()[0].bit_length()))
        return is_paid

    monkeypatch.setattr(Work, "pays_for_gcd", recorded)
    with budget(2048):
        assert logistic(15) < Fraction(1, 2)
        with pytest.raises(Undecided):
            assert logistic(24) < Fraction(1, 2)
    assert 10_000 < max(lengths) < 100_000


def test_the_balls_of_the_atoms_are_paid_for(field):
    deep, flat = (in_field(field, text) for text in (nested_root(6, 3), "sqrt(7)"))
    costs = []
    for element in deep, flat:
        before = field.meter.left
        field.charge_for_ball(element.num.terms(), 10**5)
        costs.append(before - field.meter.left)
    assert costs[0] > 3 * costs[1]


@pytest.mark.parametrize(
    ("text", "floor"),
    [
        ("cos(10^-5000)", 0),
        ("cosh(3^-9000)", 1),
        ("cos(sqrt(2)/10^3000)", 0),
        ("sin(10^-3000)*10^3000", 0),
        ("(1 + pi/10^3000)^(1/999983)", 1),
    ],
)
def test_a_root_of_a_huge_order_leaves_the_question_to_precision(text, floor):
    assert MCF(text).take(1) == [(floor,)]


def test_a_root_of_a_huge_order_is_refused_past_the_budget():
    with pytest.raises(Undecided):
        MCF("cos(10^-50000)").take(1)
