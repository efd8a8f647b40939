"""The bounds of a stream of which we know only the first tuples."""

import random

import pytest
from flint import ctx
from gmpy2 import mpz

from mcf_streams import MCF
from mcf_streams.engine.exact_test import form_vanishes
from mcf_streams.expression.sources import stream_bounds
from mcf_streams.reals.constants.balls import accuracy

from ...oracles import evaluate, typical
from ...streams import KINDS, stream
from ..bounds import balls_of, holds


@pytest.mark.parametrize("seed", range(8))
def test_the_balls_of_a_stream_hold_the_values_near_every_corner(seed):
    tuples, large = typical(2, 8, random.Random(seed)), 10**9
    balls = balls_of(MCF.from_quotients(tuples, truncated=True))
    for rest in [(large, 0)], [(1, large)], [(1, 0), (large, 0)], [(1, 0), (1, large)]:
        assert all(map(holds, balls, evaluate(tuples + rest)))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("m", [1, 2, 3])
def test_bounds_in_many_blocks_are_those_of_one_block(m, kind, monkeypatch):
    """In one block no binary places are taken out. The rate changes, and a coordinate ends."""
    monkeypatch.setattr(stream_bounds, "_LONG_BITS", 20)
    rng, large = random.Random(f"{m} {kind}"), 10**900
    tuples = stream(kind, m, 150, rng) + stream("large", m, 20, rng)[1:] + [(1,) * m] * 99
    tuples += [(2,) * max(m - 1, 1)] * 40
    start = bounds = stream_bounds.Bounds.of_nothing(
        m, MCF.from_quotients(tuples[:1])._expr.unread()
    )
    while (done := bounds.position) < len(tuples):
        bounds = bounds.after(tuples[done : done + rng.randint(1, 60)])
        read = tuples[: bounds.position]
        whole, ones = start.after(read), (1,) * len(read[-1])
        with ctx.workprec(30_000):
            balls = bounds.balls()
            for ours, theirs in zip(balls, whole.balls()):
                assert abs(accuracy(ours) - accuracy(theirs)) <= 1
        for rest in [(large, *ones[1:])], [ones, (large, *ones[1:])]:
            assert not bounds.spread or all(map(holds, balls, evaluate(read + rest)))
    assert bounds.places > 100


def test_the_ball_from_leading_bits_holds_the_integer():
    for n in 2**999 + 2**700, -(2**999) - 1, 2**1000 - 1, 5:
        assert holds(stream_bounds._rounded(mpz(n)), n)


def test_corners_on_both_sides_of_infinity_bound_nothing():
    assert stream_bounds._centre_and_spread([[1, 1], [1, -1]], [0], 0) == ([], [])


def test_a_stream_may_end_just_after_an_interruption():
    tuples = [(1, 2), (3,)]
    x = MCF.from_quotients(iter(tuples))
    x._expr.fill(2, 2)
    for i, q in enumerate(evaluate(tuples)):
        form = [q.denominator * (j == i) for j in range(2)] + [-q.numerator]
        assert form_vanishes(x._expr, form) is not False
