"""The balls of a tree, where they are huge, slow to shrink, or near a pole or a jump."""

import math
from itertools import repeat

import gmpy2
import pytest
from flint import arb, ctx

from mcf_streams import MCF, InputExhausted, Undecided, budget, functions
from mcf_streams.engine import evaluation
from mcf_streams.engine.enclosure import Enclosure
from mcf_streams.expression.base import Unbounded
from mcf_streams.expression.questions import Question
from mcf_streams.reals.constants.balls import GUARD_BITS, accuracy
from mcf_streams.support.limits import MAX_VALUE_BITS

from ..oracles import of_reals
from ..trees import chain

HUGE = arb(2) ** (2 * MAX_VALUE_BITS)


def test_a_huge_ball_around_a_small_value_is_refined():
    x = MCF.from_balls(lambda: arb.pi() + arb(0, HUGE if ctx.prec < 2000 else 0))
    assert x.take(3) == [(3,), (7,), (15,)]


def test_a_huge_value_is_refused():
    with pytest.raises(ValueError, match="too large to bound"):
        MCF.from_balls(lambda: HUGE).take(1)


def test_a_huge_ball_is_refused_only_past_the_budget():
    source = MCF.from_balls(lambda: arb(0, HUGE))._expr
    walk = evaluation.Walk(source, Question(), None)
    walk.supplies[source] = source
    with budget(100):
        assert isinstance(walk.evaluate(100), Unbounded)
        with pytest.raises(ValueError, match="too large to bound"):
            walk.evaluate(101)


def test_a_short_input_is_not_blamed_for_digits_that_rounding_loses():
    x = MCF.approximate("5." + "0" * 15) + functions.sin(MCF("e") * 2**3000)
    expected = of_reals(lambda: [5 + gmpy2.sin(gmpy2.exp(1) * 2**3000)], 3, bits=4000)
    assert x.take(3) == expected


def test_a_round_claims_no_more_precision_than_its_kept_balls_have():
    x = chain(MCF("pi"), 10)
    assert math.floor(x) == 0
    bounds = Enclosure((x * MCF("e"))._expr, Question())
    for _ in range(2):
        (ball,) = bounds.refine(5000)
        assert accuracy(ball) >= bounds.bits
    assert bounds.bits >= 5000 - GUARD_BITS


def test_a_denominator_that_cannot_be_told_from_zero_is_undecided():
    with budget(200), pytest.raises(Undecided, match="whether the denominator"):
        float(1 / (MCF("LambertW(e)") - 1))


def test_a_denominator_whose_bounds_never_close_in_is_undecided():
    with budget(20), pytest.raises(Undecided, match="not closing in"):
        float(1 / MCF.from_intervals(repeat((-1, 1))))


def test_a_denominator_that_a_short_input_leaves_open_is_reported():
    with pytest.raises(InputExhausted):
        float(1 / (MCF.approximate("3.14") - MCF("pi")))


def test_the_exact_test_clears_a_jump_on_which_an_argument_lies():
    pi = MCF("pi")
    assert functions.floor(3 * pi / pi).take(2) == [(3,)]


def test_a_long_run_on_a_large_tree_gives_the_right_digits():
    x = chain(MCF("sqrt(2)"), 10) * 0 + MCF("sqrt(2)")
    assert x.take(20_000) == [(1,), *[(2,)] * 19_999]
