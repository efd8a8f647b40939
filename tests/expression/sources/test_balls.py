"""A user's balls as a source."""

from flint import arb, fmpq

from mcf_streams import MCF
from mcf_streams.engine.exact_test import form_vanishes


def test_one_exact_ball_does_not_make_the_others_exact():
    x = MCF.from_balls(lambda: [arb(1), arb(2, fmpq(1, 1000))])
    assert form_vanishes(x._expr, [0, 1, -2]) is None
