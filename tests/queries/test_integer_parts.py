"""Floors and rounding, at a tie and just beside it."""

import math
from fractions import Fraction
from itertools import product

import pytest
from flint import arb, ctx

from mcf_streams import MCF, InputExhausted, Undecided, budget
from mcf_streams.queries import integer_parts

from ..trees import large_tree

ONE = MCF("sqrt(2)") ** 2 / 2


TINY = Fraction(1, 10**60)


def test_the_floor_of_a_large_tree_beside_an_integer():
    for offset, expected in (-TINY, 2), (0, 3), (TINY, 3):
        assert integer_parts.floor(large_tree(ONE * (3 + offset))._expr) == expected


def test_only_an_exact_half_rounds_to_even():
    for n, offset in product(range(-2, 3), [-TINY, 0, TINY]):
        value = n + Fraction(1, 2) + offset
        assert round(ONE * value) == round(value)


def test_a_truncated_input_rounds_if_its_range_only_ends_at_a_tie():
    above = MCF.from_quotients([1, 1], truncated=True)  # from 3/2 to 2
    assert round(above) == 2 and f"{above:.0f}" == "2"
    with pytest.raises(InputExhausted):  # from 5/2, which rounds down, to 3
        round(above + 1)


def test_a_tiny_value_has_its_floor_at_once():
    x = 1 / MCF("pi")
    for _ in range(30):
        x = x * x
    assert (math.floor(x), math.ceil(x), math.floor(-x), round(x), int(x)) == (0, 1, -1, 0, 0)
    assert x[0] == (0,) and int(-x) == 0


def test_a_ball_that_ends_exactly_at_the_next_integer_has_no_one_floor():
    from_half_to_one, from_one = arb((3, -2), (1, -2)), arb((5, -2), (1, -2))
    assert from_half_to_one.upper() == 1 == from_one.lower()
    assert not integer_parts._has_one_floor([from_half_to_one])
    assert integer_parts._has_one_floor([from_one])


@pytest.mark.parametrize("tree", [lambda x: x, large_tree])
def test_an_integer_at_the_upper_end_of_every_ball_is_not_floored_to_the_one_below(tree):
    def just_below_one():
        radius = arb(0, (1, -ctx.prec // 2))
        return 1 - radius.rad() + radius

    with budget(500), pytest.raises(Undecided, match=r"within 2\^-\d+ of 1"):
        math.floor(tree(MCF.from_balls(just_below_one)))


def test_truncation_towards_zero_beside_every_small_integer():
    for n, offset in product(range(-3, 4), [-TINY, 0, TINY, Fraction(1, 2)]):
        assert int(ONE * (n + offset)) == int(n + offset)
    assert int(MCF("LambertW(e) - 1")) == 0  # its sign cannot be proved


def stopped_by_an_error():
    yield from [2, 1, 1]
    raise KeyError


@pytest.mark.parametrize("items", [stopped_by_an_error, lambda: [2, 1, 1, -5]])
def test_the_tuples_before_a_fault_prove_all_the_floors_that_they_can(items):
    x = MCF.from_quotients(items())  # from 5/2 to 8/3
    assert (math.floor(2 * x), math.ceil(-2 * x), round(x - 1)) == (5, -5, 2)
    with pytest.raises((KeyError, ValueError)):
        math.floor(100 * x)


def test_an_exact_result_of_a_short_decimal_is_rounded_to_any_number_of_places():
    x = MCF.approximate("3.14159")
    assert round(x / x, 8) == round(x - x + 1, 8) == 1 and f"{x / x:.8f}" == "1.00000000"
