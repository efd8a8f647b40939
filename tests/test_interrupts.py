"""Whatever a signal's handler raises, at whichever line, comes out and leaves the budget alone."""

import math
import pickle
import random
import signal
from fractions import Fraction
from itertools import islice, repeat

import pytest

from mcf_streams import MCF, InputExhausted
from mcf_streams.functions import sin
from mcf_streams.support.limits import current_budget

from . import loops, signals
from .interrupts import interrupt_at
from .trees import chain

SAMPLES = 25


class Alarm(Exception):
    """What a user's handler raises."""


def to_the_end_of_a_truncated_input():
    x = MCF.from_quotients([3, 7, 15, 2, 9], truncated=True)
    with pytest.raises(InputExhausted):
        loops.textbook(x * MCF("sqrt(2)"), 30)


WORK = {
    "the textbook's loop": lambda: loops.textbook(MCF("pi"), 12),
    "that loop on a generator": lambda: loops.textbook(MCF.from_quotients(repeat(3)), 12),
    "that loop on a truncated input": to_the_end_of_a_truncated_input,
    "a loop at ties": lambda: loops.doubling(MCF("2/7"), 8),
    "a loop of tails": lambda: loops.tails(MCF.random(2, 10, seed=1), 5),
    "a comparison": lambda: chain(MCF("e"), 6) < Fraction(7, 2),
    "a short run": lambda: (MCF("cbrt(2)") + MCF("cbrt(3)")).take(100),
    "a product of streams": lambda: (MCF.random(2, 9, seed=1) * MCF.random(2, 9, seed=2)).take(30),
    "a function": lambda: math.floor(sin(MCF("pi") / 6) * 2),
    "digits": lambda: (f"{MCF('e'):.20f}", round(MCF("5/2") * MCF("1")), repr(MCF("e") - 1)),
    "a period": lambda: MCF("cbrt(2), cbrt(4)").period(),
    "a period of lattice": lambda: MCF("cbrt(2), cbrt(4)").using("lattice").period(),
    "relations": lambda: MCF("sqrt(2), sqrt(8)").relations(100),
    "best approximations": lambda: list(islice(MCF("e, pi").best_approximations(), 4)),
    "best forms": lambda: list(islice(MCF("e, pi").best_forms(), 4)),
    "reading": lambda: MCF.parse("n,a\n0,3\n1,7\n2,15", truncated=True).take(2),
    "a pickle": lambda: pickle.loads(pickle.dumps(chain(MCF("e"), 2))),
}


@pytest.mark.parametrize("error", [Alarm, TimeoutError])
@pytest.mark.parametrize("work", WORK.values(), ids=WORK)
def test_an_error_from_a_handler_comes_out(work, error):
    work()  # which fills the caches, so that later calls are alike
    with interrupt_at(math.inf) as lines:
        work()
    bits, came_out = current_budget(), 0
    first, last = range(1, lines[0]), range(max(lines[0] - SAMPLES, 1), lines[0])
    for line in {*random.Random(1).choices(first, k=SAMPLES), *last}:
        try:
            with interrupt_at(line, error) as seen:
                work()
        except error:
            came_out += 1
        else:
            assert not seen[1:], f"the error was lost in {seen[1]}"
        assert current_budget() == bits, seen
    assert came_out > SAMPLES // 2


needs_a_timer = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it has no timer")


@needs_a_timer
def test_a_real_ctrl_c_comes_out_of_every_call_and_leaves_nothing_held():
    assert signals.faults(140) == []


@needs_a_timer
@pytest.mark.parametrize(
    "call",
    [
        signals.under_a_budget,
        lambda: MCF("cbrt(7), cbrt(49)").using("lattice").take(2),
        lambda: MCF("pi").limit_denominator(100),
    ],
    ids=["budget", "precision", "fractions"],
)
def test_many_real_ctrl_cs_in_one_short_call(call):
    assert signals.faults(500, [call]) == []
