"""An error that interrupts a user's step, as from a signal's handler, always comes out."""

import itertools
import random

import pytest
from gmpy2 import mpz

from mcf_streams import MCF, Algorithm
from mcf_streams.algorithms import BUILT_IN, rule_of
from mcf_streams.algorithms.entries import at_corners
from mcf_streams.algorithms.watching import Watched

from ..marks import needs_c
from . import plain

LOOPS = [pytest.param("compiled_base_case", marks=needs_c), "python_base_case"]
VECTOR = [mpz(random.Random(seed).getrandbits(400)) for seed in range(3)]


class Alarm(Exception):
    """What a handler raises."""


def once(function, at=0):
    """Returns the function, but for one call that raises `Alarm`."""
    calls = itertools.count()

    def interrupted(*arguments):
        if next(calls) == at:
            raise Alarm
        return function(*arguments)

    return interrupted


@pytest.mark.parametrize("loop", LOOPS)
def test_at_any_call_in_a_base_case(loop):
    expected = getattr(rule_of(Algorithm("own", plain.brun)), loop)(VECTOR, 1000).tuples
    assert len(expected) > 300
    for at in range(0, len(expected), 13):
        base_case = getattr(rule_of(Algorithm("own", once(plain.brun, at))), loop)
        with pytest.raises(Alarm):
            base_case(VECTOR, 1000)
        assert base_case(VECTOR, 1000).tuples == expected


@pytest.mark.parametrize("loop", LOOPS)
def test_while_a_factor_is_made_an_integer(loop):
    class One:
        __index__ = once(lambda _: 1, at=20)

    own = Algorithm("own", lambda v: plain.brun([c * One() for c in v]))
    with pytest.raises(Alarm):
        getattr(rule_of(own), loop)(VECTOR, 100)


@pytest.mark.parametrize("loop", LOOPS)
def test_while_the_matrix_of_a_new_digit_is_checked(loop):
    own = Algorithm("own", plain.brun, once(BUILT_IN["brun"].matrix))
    with pytest.raises(Alarm):
        getattr(rule_of(own), loop)(VECTOR, 100)


def test_while_an_undecided_comparison_is_on_its_way_out():
    clean_up = once(int)

    def step(v):
        try:
            return (v[0] < v[1],), v
        finally:
            clean_up()

    with pytest.raises(Alarm):
        Watched("own", step, None).run(at_corners([[1, 3], [2, 2]]))


def test_while_a_digit_is_read_and_the_digit_is_not_held_to_be_bad():
    own = Algorithm("own", plain.brun, once(BUILT_IN["brun"].matrix))
    with pytest.raises(Alarm):
        MCF.periodic([], [(1, 2), (2, 1)], algorithm=own, dim=1)
    assert MCF.periodic([], [(1, 2), (2, 1)], algorithm=own, dim=1) == MCF("1/phi")


def test_while_an_algebraic_step_is_tried_for_the_dimension():
    built_in = BUILT_IN["jacobi-perron"]
    own = Algorithm("own", once(built_in.step), built_in.matrix, algebraic=True)
    with pytest.raises(Alarm):
        MCF.from_quotients([(1, 1), (1, 0)], algorithm=own, truncated=True).take(1)
