"""What `MCF.approximate` takes, and how far it trusts it."""

from fractions import Fraction

import flint
import gmpy2
import mpmath
import numpy
import pytest
import sympy

from mcf_streams import MCF, InputExhausted, MCFError

from ..bounds import balls_of, holds

PLACES = f"{MCF('pi'):.200f}"[2:]


def radius(*values, **options):
    return MCF.approximate(*values, **options)._expr.intervals[0][1]


def test_an_approximation_may_be_wrong_by_a_whole_unit():
    (ball,) = balls_of(MCF.approximate("3.14"))
    assert holds(ball, Fraction(313, 100)) and holds(ball, Fraction(315, 100))


def test_a_binary_float_loses_a_fifth_of_its_bits_and_at_most_64():
    assert radius(1.5) * 2**42 == radius(numpy.float32(1.5)) * 2**19 == 1
    assert radius(gmpy2.mpfr(1.5, 100)) * 2**79 == radius(gmpy2.mpfr(1.5, 1000)) * 2**935 == 1
    with mpmath.workprec(100):
        assert radius(1 + mpmath.mpf(2) ** -99) * 2**79 == 1


@pytest.mark.parametrize(
    ("value", "digits", "exponent"),
    [
        ("3.14159", 3, -2),
        ("-0.00999", 2, -4),
        ("1000.00", 2, 2),
        (999.9, 2, 1),
        ("3.14", 50, -2),
        (mpmath.mpf(3), 50, -49),
        (flint.arb(0.125), 4, -4),
    ],
)
def test_digits_are_significant_ones_and_add_none_to_what_is_given(value, digits, exponent):
    assert radius(value, digits=digits) == gmpy2.mpq(10) ** exponent


def test_a_float_keeps_its_last_place_with_many_digits():
    assert radius(1.5, digits=30) * 2**52 == 1


@pytest.mark.parametrize(
    "make", [list, tuple, numpy.array, mpmath.matrix, sympy.Matrix, lambda v: numpy.array([v])]
)
def test_one_list_or_array(make):
    assert MCF.approximate(make([2.718281828, 3.141592654])).take(2) == [(2, 3), (7, 5)]


def test_the_reals_of_pari():
    pari = pytest.importorskip("cypari").pari
    x = MCF.approximate(pari("localbitprec(256); [-Pi * 10^9, 1/3]"))
    ((low, high),) = x.component(0).interval(50)
    assert low < MCF("-pi * 10^9") < high and x.component(1) == Fraction(1, 3)
    with pytest.raises(InputExhausted):
        x.interval(55)


@pytest.mark.parametrize("exact", [3, Fraction(1, 3), "pi", "1/3", sympy.sqrt(2), gmpy2.mpz(7)])
def test_an_exact_number_stays_exact(exact):
    x = MCF.approximate(0.1, exact, MCF(exact), "2.5", digits=2)
    assert x.component(1) == x.component(2) == MCF(exact)


def laid_out(group, line, label, start=0):
    """The digits of π in groups and lines. `label` is given a line and the digits up to its end."""
    rows = [PLACES[i : i + line] for i in range(0, len(PLACES), line)]
    spaced = [" ".join(row[i : i + group] for i in range(0, len(row), group)) for row in rows]
    ends = [start + min(line * k, len(PLACES)) for k in range(1, len(rows) + 1)]
    return "3." + "\n"[: start == 0 and line == 40] + "\n".join(map(label, spaced, ends)) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        laid_out(10, 50, "{}   {}".format),
        laid_out(10, 50, "{} {}".format, start=1),
        laid_out(5, 30, "{} {:05}".format),
        laid_out(5, 100, "{} {:05}".format),
        laid_out(60, 60, "{}\t{}".format),
        laid_out(10, 200, "{}  {}".format),
        laid_out(10, 40, "{1} {0}".format),
        laid_out(10, 50, lambda row, end: f"{row} {end // 50}"),
        laid_out(10, 20, lambda row, end: f"{row} {end}" if end == 100 else row),
    ],
    ids=range(9),
)
def test_counters_are_not_read_as_digits(text):
    with pytest.raises(ValueError, match="counters"):
        MCF.approximate(text)


@pytest.mark.parametrize(("group", "line"), [(3, 30), (3, 200), (5, 50), (7, 60), (80, 80)])
def test_groups_and_lines_are_only_layout(group, line):
    text = "\ufeff" + laid_out(group, line, "{}\r".format)
    assert MCF.approximate(text)._expr.intervals == MCF.approximate(f"3.{PLACES}")._expr.intervals
    assert radius("3.141 592 6") * 10**7 == 1


@pytest.mark.parametrize(
    ("values", "digits", "message"),
    [
        ([[]], None, "at least one"),
        (["3,14"], None, "not a finite decimal"),
        (["1.5*pi"], None, "not a finite decimal"),
        ([mpmath.mpf(0)], 9, "give it exactly"),
        ([1.5], 0, "digits must be at least 1"),
        ([1.5], 10**9, "digits must be at most"),
    ],
)
def test_what_is_refused(values, digits, message):
    with pytest.raises(MCFError, match=message):
        MCF.approximate(*values, digits=digits)
