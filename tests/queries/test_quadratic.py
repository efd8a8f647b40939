"""Periods of quadratic irrationals, and the proof that a value is one."""

from itertools import product
from math import floor, sqrt

import pytest

from mcf_streams import MCF
from mcf_streams.queries import quadratic

ONE = MCF("sqrt(2)") ** 2 / 2


def plain_expansion(p, d, q):
    """Run until a complete quotient repeats. Floats are safe for numbers this small."""
    seen, tuples = {}, []
    while (p, q) not in seen:
        seen[p, q] = len(tuples)
        a = floor((p + sqrt(d)) / q)
        tuples.append((a,))
        p = a * q - p
        q = (d - p * p) // q
    return tuples, seen[p, q]


@pytest.mark.parametrize("d", [2, 3, 5, 7, 13, 19, 21, 46, 94])
def test_every_small_surd(d):
    for p, q in product(range(-15, 16), range(-30, 31)):
        if q and (d - p * p) % q == 0:
            assert quadratic.expand(quadratic.Surd(p, d, q), 100) == plain_expansion(p, d, q)


def test_an_equation_that_the_tuples_suggest_must_be_proved():
    tuples = [(1,)] + [(2,)] * 60
    assert quadratic.in_disguise(MCF("sqrt(2)")._expr, tuples) == (0, 8, 2)
    assert quadratic.in_disguise(MCF("sqrt(2) + 10^-300")._expr, tuples) is None


def test_a_rational_root_of_the_equation_is_no_surd():
    assert quadratic.in_disguise((ONE / 3)._expr, [(0,), (3,), (10**50,)]) is None


@pytest.mark.parametrize("text", ["sqrt(2) + sqrt(3)", "(1 + sqrt(2)) * sqrt(3)", "cbrt(2)"])
def test_a_number_of_higher_degree_is_no_surd(text):
    assert quadratic.as_written(MCF(text)._expr) is None
