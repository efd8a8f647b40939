"""The bounds of a stream of which we know only the first tuples."""

import random

import pytest

from mcf_streams import MCF
from mcf_streams.engine.exact_test import form_vanishes
from mcf_streams.expression.sources import opaque

from ...oracles import evaluate, typical
from ..bounds import balls_of, holds


@pytest.mark.parametrize("seed", range(8))
def test_the_balls_of_a_stream_hold_the_values_near_every_corner(seed):
    tuples, large = typical(2, 8, random.Random(seed)), 10**9
    balls = balls_of(MCF.from_quotients(tuples, truncated=True))
    for rest in [(large, 0)], [(1, large)], [(1, 0), (large, 0)], [(1, 0), (1, large)]:
        assert all(map(holds, balls, evaluate(tuples + rest)))


def test_corners_on_both_sides_of_infinity_bound_nothing():
    assert opaque._spread([[1, 1], [1, -1]]) == []


def test_a_stream_may_end_just_after_an_interruption():
    tuples = [(1, 2), (3,)]
    x = MCF.from_quotients(iter(tuples))
    x._expr.fill(2)
    for i, q in enumerate(evaluate(tuples)):
        form = [q.denominator * (j == i) for j in range(2)] + [-q.numerator]
        assert form_vanishes(x._expr, form) is not False
