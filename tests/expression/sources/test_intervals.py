"""Nested intervals as a source, where rounding could hide a fault."""

from fractions import Fraction

import pytest
from flint import ctx

from mcf_streams import MCF

from ..bounds import holds

TINY = Fraction(1, 10**60)


def test_intervals_that_just_miss_each_other_contradict():
    with pytest.raises(ValueError, match="contradicts"):
        MCF.from_intervals([(0, Fraction(1, 3)), (Fraction(1, 3) + TINY, 1)]).take(1)


def test_the_ball_of_an_interval_holds_its_ends_at_a_low_precision():
    source = MCF.from_intervals([ends := (Fraction(1, 3), Fraction(1, 3) + TINY)])._expr
    source.advance(1)
    with ctx.workprec(64):
        (ball,) = source.balls()
    assert all(holds(ball, end) for end in ends)
