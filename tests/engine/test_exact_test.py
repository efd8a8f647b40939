"""The exact test on the top levels of a large tree."""

from mcf_streams import MCF
from mcf_streams.engine import exact_test

from ..trees import chain


def test_the_top_levels_of_a_tree_tell_different_subtrees_apart():
    x, y = chain(MCF("pi"), 10), chain(MCF("e"), 10)
    assert exact_test._vanishes_near_the_root((x - x)._expr, [1, 0]) is True
    assert exact_test._vanishes_near_the_root((x - y)._expr, [1, 0]) is not True
    assert exact_test._vanishes_near_the_root(((x + 1) - (x + 2))._expr, [1, 0]) is not True
