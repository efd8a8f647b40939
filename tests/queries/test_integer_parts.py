"""Floors and rounding, at a tie and just beside it."""

from fractions import Fraction
from itertools import product

from mcf_streams import MCF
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
        assert integer_parts.rounded((ONE * value)._expr) == round(value)
