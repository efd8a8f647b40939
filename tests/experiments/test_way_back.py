"""Each term of the error bound on the way back, at a case that is wrong without it."""

from fractions import Fraction

import numpy
import pytest
from flint import arb, arb_mat, ctx

from mcf_streams.algorithms import BUILT_IN
from mcf_streams.experiments import way_back
from mcf_streams.experiments.way_back import WayBack

IDENTITY = [[1, 0], [0, 1]]


def is_proved_in_floats(matrices, v):
    """Apply the matrices in turn to an exact v, as the last steps of a stretch."""
    padded = [IDENTITY] * (way_back._STRETCH - len(matrices)) + matrices
    places = numpy.arange(len(padded))[None, ::-1]
    table, v = numpy.array(padded, float), numpy.array([v])
    return way_back._in_floats(table, places, v, 0 * v)[1][0]


def test_floats_prove_an_ordinary_stretch():
    assert is_proved_in_floats([[[3, 1], [1, 0]]] * 64, [0.75, 0.25])


def test_a_rounding_error_that_cancellation_magnifies():
    k = 10**9
    assert not is_proved_in_floats(
        [[[k + 1, k], [k, k - 1]], [[1 - k, k], [k, -k - 1]]], [0.7, 0.3]
    )


def test_a_bad_row_counts_though_the_later_ones_are_good():
    k = 10**9
    assert not is_proved_in_floats([[[k, -k], [0, 1]], [[0, 1], [0, 1]]], [0.5, 0.5])


def test_an_entry_that_underflows_and_then_grows_again():
    shrink, grow = [[1e200, 0], [0, 1]], [[1, 0], [0, 1e200]]
    assert not is_proved_in_floats([shrink, shrink, grow, grow], [0.5, 0.5])


def test_a_sum_that_overflows_though_its_terms_do_not():
    assert not is_proved_in_floats([[[1.5e308, 0], [1.5e308, 1]]], [1.0, 0.0])


@pytest.mark.parametrize("v", [[1, 2], [1, 10**400]])
def test_the_errors_of_a_row_cover_its_conversion_to_floats(v):
    with ctx.workprec(2000):
        (row,), (errors,) = WayBack(BUILT_IN["brun"], 1, [])._as_rows([arb_mat([[c] for c in v])])
    for c, found, error in zip(v, row, errors):
        assert abs(Fraction(c, sum(v)) - Fraction(found)) <= Fraction(error)


def test_balls_that_are_tight_at_the_end_may_be_wide_before_it():
    """The huge quotient magnifies the error of the first entry, which is nearly 0."""
    path = WayBack(BUILT_IN["jacobi-perron"], 1, [(10**30,)])
    assert path.rows(arb_mat([[arb(0, 1e-20)], [1]]), 128) is None
    assert path.rows(arb_mat([[arb(0, 1e-50)], [1]]), 128) is not None
