"""Proved digits through `format`."""

import random
from fractions import Fraction

import pytest
import sympy

from mcf_streams import MCF, InputExhausted, MCFError, Undecided, budget

from ...oracles import repeating

DISGUISE = MCF("sqrt(2)") ** 2 / 2


def random_spec(rng):
    padding = rng.choice(["", "", "<", "^", "*>", "0<", "x="])
    widths = ["", "1", "9", "20"] if padding else ["", "12", "08", "09", "013", "020"]
    choices = [
        ["", "+", "-", " "],
        ["", "#"],
        widths,
        ["", ",", "_"],
        ["", ".0", ".1", ".3", ".25"],
    ]
    return padding + "".join(map(rng.choice, choices)) + rng.choice("eEfFgG%")


def test_it_agrees_with_floats_where_they_are_exact():
    """A float is formatted from its exact value too. Short ones make many ties."""
    rng = random.Random(1)
    for _ in range(1500):
        value = rng.randint(-(n := 10 ** rng.randint(0, 9)), n) * 2.0 ** rng.randint(-20, 10)
        spec = random_spec(rng)
        assert format(Fraction(value) * DISGUISE, spec) == format(value, spec), (value, spec)


@pytest.mark.parametrize(
    ("formula", "spec", "text"),
    [
        ("pi", ".30f", "3.141592653589793238462643383280"),
        ("0.15", ".1f", "0.2"),
        ("0.25", ".1f", "0.2"),
        ("0.25 + exp(-1000)", ".1f", "0.3"),
        ("0.35 - exp(-1000)", ".1f", "0.3"),
        ("9.995", ".2e", "1.00e+01"),
        ("9.995 - exp(-1000)", ".2e", "9.99e+00"),
        ("1000", ".2e", "1.00e+03"),
        ("-exp(-1000)", ".2f", "-0.00"),
        ("-exp(-1000)", "z.2f", "0.00"),
        ("exp(-1000)", ".3g", "5.08e-435"),
        ("exp(10000)", ".3E", "8.807E+4342"),
        ("log(6) - log(2) - log(3)", ".2e", "0.00e+00"),
        ("1/3", ".1%", "33.3%"),
    ],
)
def test_ties_and_extremes(formula, spec, text):
    assert format(MCF(formula) * DISGUISE, spec) == text


def test_more_digits_than_the_interpreter_prints():
    assert f"{MCF('pi'):.6000f}"[:-5] == str(sympy.pi.n(6010))[:5997]


def test_an_empty_spec_is_the_display():
    for x in MCF("pi"), MCF("pi, e"):
        assert f"{x}" == str(x)


def test_a_digit_that_is_not_proved_is_not_given():
    x = MCF.approximate("3.14159")
    assert f"{x:.3f} {x:.2e}" == "3.142 3.14e+00"
    with pytest.raises(InputExhausted):
        format(x, ".5f")
    two = MCF.from_quotients(repeating([1], [2])) * repeating([1], [2])
    assert f"{two:.3f} {two:g} {two - 2:z.1f}" == "2.000 2 0.0"
    for value, spec in (two / 4, ".0f"), (two - 2, ".1f"), (two - 2, "e"):
        with budget(500), pytest.raises(Undecided):
            format(value, spec)


@pytest.mark.parametrize(
    ("formula", "spec", "message"),
    [
        ("pi, e", ".3f", "needs dimension 1"),
        ("pi", "d", "e, f, g or %"),
        ("pi", ">08f", "not both"),
        ("pi", ".99999999999f", "digits must be at most"),
        ("pi", "99999999999f", "width must be at most"),
    ],
)
def test_bad_specs(formula, spec, message):
    with pytest.raises(MCFError, match=message):
        format(MCF(formula), spec)
