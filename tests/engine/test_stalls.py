"""When the exact test is asked, and when a question is given up."""

import math
from fractions import Fraction
from itertools import count

import pytest

from mcf_streams import MCF, InputExhausted, Undecided, budget
from mcf_streams.engine.stalls import Closeness, Stall


class Oracle:
    """Stands in for the exact test: it gives one verdict, and counts the calls."""

    def __init__(self, verdict):
        self.verdict, self.calls = verdict, 0

    def __call__(self, keys):
        self.calls += 1
        return [self.verdict] * len(keys)


def ties(stall, bits, oracle, shortage=None, wasted=0):
    suspects = {"x = 1": Closeness(bits, bits)}
    return stall.ties(suspects, oracle, lambda key, _: Undecided(key), shortage, wasted)


def test_the_exact_test_is_asked_once_when_close_and_once_more_before_giving_up():
    stall, oracle = Stall(1000), Oracle(None)
    for bits, calls in (20, 0), (60, 1), (500, 1), (1000, 1):
        assert ties(stall, bits, oracle) == [] and oracle.calls == calls
    with pytest.raises(Undecided, match="x = 1"):
        ties(stall, 1001, oracle)
    assert oracle.calls == 2


def test_a_value_that_is_proved_to_differ_is_pursued_past_the_budget():
    stall, oracle = Stall(1000), Oracle(False)
    assert ties(stall, 60, oracle) == ties(stall, 5000, oracle) == [] and oracle.calls == 1


def test_an_input_that_has_run_out_is_blamed_only_after_the_exact_test():
    shortage = InputExhausted("no more")
    assert ties(Stall(), 3, Oracle(True), shortage) == ["x = 1"]
    with pytest.raises(InputExhausted):
        ties(Stall(), 3, Oracle(None), shortage)


def test_rounds_that_gain_nothing_stop_once_the_budget_is_spent():
    with budget(100):
        assert ties(Stall(), 3, Oracle(None), wasted=100) == []
        with pytest.raises(Undecided, match="not closing in"):
            ties(Stall(), 3, Oracle(None), wasted=101)


@pytest.mark.parametrize("question", [lambda x: x.take(1), math.floor])
@pytest.mark.parametrize("integer", [1, -7])
def test_intervals_that_close_in_on_an_integer_name_it(question, integer):
    radii = (Fraction(1, 2**n) for n in count())
    x = MCF.from_intervals((integer - r, integer + r) for r in radii)
    with budget(4000), pytest.raises(Undecided, match=f"within 2.-[0-9]+ of {integer}") as caught:
        question(x)
    assert caught.value.integer == integer and caught.value.bits > 1000
