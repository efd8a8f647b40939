"""What the exact test knows of logarithms, angles and special values."""

import random
from fractions import Fraction

import pytest

from mcf_streams import MCF, Undecided, budget
from mcf_streams.functions import atan, log
from mcf_streams.reals.exact.identities import divide_by_root, is_zero
from mcf_streams.reals.foreign.convert import exact_terms

from .verdicts import verdict


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1200*log2(2^(7/12))", "700"),
        ("log10(sqrt(1000))", "3/2"),
        ("log(3+2*sqrt(2))/log(1+sqrt(2))", "2"),
        ("log((1+sqrt(2))^1000) / log(sqrt(2)-1)", "-1000"),
        ("log((1+sqrt(2)/10^300)^3) / log(1+sqrt(2)/10^300)", "3"),
        ("acos(1/2)*180/pi", "60"),
        ("16*atan(1/5) - 4*atan(1/239)", "pi"),
        ("44*atan(1/57) + 7*atan(1/239) - 12*atan(1/682) + 24*atan(1/12943)", "pi/4"),
        ("asin(4/5) + asin(5/13) + asin(16/65)", "pi/2"),
        ("acos(-1/3)", "2*atan(sqrt(2))"),
        ("acos(cos(pi/7)) + atan2(-1, -1)", "pi/7 - 3*pi/4"),
        ("asinh(1/2) + acosh(3) + atanh(1/3)", "log(phi) + 2*log(1+sqrt(2)) + log(2)/2"),
        ("im(log(1 + I))", "pi/4"),
        ("asin(sin(1)) + acosh(cosh(-2)) + log(e*pi)", "4 + 2*log(sqrt(pi))"),
        ("sqrt(2*pi) * sqrt(pi^2)", "sqrt(2) * pi^(3/2)"),
        ("zeta(2)", "pi^2/6"),
        ("zeta(12)", "691*pi^12/638512875"),
        ("gamma(1/2)^2", "pi"),
        ("gamma(-5/2) * gamma(7/2)", "-pi"),
        ("gamma(4/3) * gamma(2/3)", "2*pi/sqrt(27)"),
        ("erf(-1/3) + erf(1/3)", "0"),
        ("+".join(f"log({n})" for n in range(2, 200)), "log(199!)"),
    ],
    ids=lambda text: text[:40],
)
def test_what_every_user_knows(text, value):
    assert MCF(text) == MCF(value)
    assert list(MCF(f"{text} - ({value}) + 2/3")) == [(0,), (1,), (2,)]


def test_functions_of_an_mcf_have_the_same_relations():
    x = MCF.periodic([], [2])
    assert list(log(x**3) / log(x)) == [(3,)] and atan(x) == MCF("3*pi/8")


def algebraic(rng):
    """A positive number."""
    d, a, b = rng.choice([2, 3, 5, 7]), rng.randint(1, 9), rng.randint(1, 9)
    return rng.choice([f"({a}/{b})", f"({a}+{b}*sqrt({d}))", f"(cbrt({d})/{a})", f"(phi+{a})"])


def relation(rng):
    """Terms, each with one {} for a change of its argument, whose sum is 0."""
    u, v = algebraic(rng), algebraic(rng)
    j, k, n = rng.randint(1, 6), rng.randint(-6, -1), rng.randint(1, 3)
    if rng.random() < 0.5:
        return [
            f"{j}*log({u}{{}})",
            f"{k}*log({v}{{}})",
            f"-{n}*log(root({u}^{j}*{v}^({k}), {n}){{}})",
        ]
    if rng.random() < 0.5:
        return [f"atan({u}{{}})", f"-atan({v}{{}})", f"-atan(({u}-{v})/(1+{u}*{v}){{}})"]
    return [f"2*atan({u}{{}})", f"-acos((1-{u}^2)/(1+{u}^2){{}})"]


@pytest.mark.parametrize("seed", range(40))
def test_true_relations_are_proved_and_near_ones_are_not(seed):
    rng = random.Random(seed)
    terms = relation(rng) + relation(rng) * (seed % 2)
    rng.shuffle(terms)
    true = " + ".join(term.format("") for term in terms)
    assert list(MCF(true)) == [(0,)]
    turns = rng.choice([-2, -1, 1, 3])
    assert not is_zero(*exact_terms(f"{true} + 2*pi*{turns}"))
    assert MCF(true) + f"2*pi*{turns}" == MCF(f"2*pi*{turns}") != 0
    for places in 30, 400, 3000:
        changed = rng.randrange(len(terms))
        near = " + ".join(
            t.format(f" - 10^-{places}" * (i == changed)) for i, t in enumerate(terms)
        )
        assert not is_zero(*exact_terms(near))
        assert MCF(near) != 0
    with budget(2000), pytest.raises(Undecided):
        assert MCF(near) != 0


def test_a_product_of_one_leaves_the_multiple_of_pi_to_be_found():
    assert MCF("(atan(1) + atan(2) + atan(3)) / pi") == 1
    assert MCF("im(8*log(1 + I) - log((1 + I)^8)) / pi") == 2
    assert MCF("(atan(2) + atan(3) - atan((2 + 3) / (1 - 2*3))) / pi") == Fraction(1)


def test_divide_by_root(field):
    """(x - 2)(x - 3)(x - 5) over x - 3 is x² - 7x + 10."""
    quotient = divide_by_root([field.number(c) for c in (-30, 31, -10)], field.number(3))
    assert [c.rational() for c in quotient] == [10, -7]


def test_the_logarithm_undoes_only_a_real_exponential():
    assert not verdict("im(log(exp(4*I))) - 4")
    assert verdict("im(log(exp(4*I))) - (4 - 2*pi)") is True


@pytest.mark.parametrize("text", ["exp(10^-40) - 1", "erf(20) - 1", "zeta(101) - 1", "zeta(3)"])
def test_a_value_is_not_taken_for_a_rational_near_it(text):
    assert not verdict(text)
