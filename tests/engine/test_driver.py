"""A tie that was proved for one tuple must not decide another."""

from fractions import Fraction

from mcf_streams import MCF, budget
from mcf_streams.engine import driver
from mcf_streams.engine.feeds import BoxFeed
from mcf_streams.expression.questions import Question
from mcf_streams.kernel.node import Move, Report
from mcf_streams.kernel.rules import Doubt
from mcf_streams.kernel.states import Shape, State

from ..oracles import evaluate


def test_a_verdict_on_one_tuple_is_not_used_for_another():
    """One complete quotient is very nearly 2, and a later one is exactly 2."""
    tuples = [(5,), (2,), (2**300,), (2,)]
    (value,) = evaluate(tuples)
    x = MCF("sqrt(2)") * Fraction(value) / MCF("sqrt(2)")
    with budget(2000):
        assert x.take(9) == tuples


def test_ties_are_dropped_with_an_entry_of_the_vector():
    rows, tie = [[1, 0, 0], [0, 1, 0], [0, 0, 1]], Doubt((1, -1, 0), 99)
    stage = driver.Stage(BoxFeed(MCF("e, pi")._expr, Question()), State(rows, Shape.of()))

    def ties_after(left):
        report = Report(state=State(left, Shape.of()), tuples=[], doubts=[], is_drained=True)
        return driver._after(stage, Move([], 1, (tie,)), 0, report).ties

    assert ties_after(rows) == (tie,)
    assert ties_after(rows[1:]) == ()
