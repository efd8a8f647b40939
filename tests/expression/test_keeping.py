"""What nodes keep from one question for the next, and when they forget it."""

import math
from fractions import Fraction

import pytest

from mcf_streams import MCF
from mcf_streams.engine.evaluation import kept_balls
from mcf_streams.expression import keeping
from mcf_streams.expression.transforms import Transform
from mcf_streams.support.graph import postorder

from .. import loops
from ..trees import chain

MEMO = keeping.Memo("_kept_by_a_test")
LONG = keeping._MOST_BITS // 4


def test_the_oldest_long_values_make_room_for_new_ones():
    short, *nodes = [keeping.Keeper() for _ in range(9)]
    MEMO.put(short, "short", 100)
    for k, node in enumerate(nodes):
        MEMO.put(node, [k], LONG)
    assert MEMO.get(short) == "short"
    assert [MEMO.get(node) for node in nodes] == [None] * 3 + [[3], [4], [5], [6], [7]]


def test_an_old_receipt_does_not_take_a_newer_value_away():
    node, old, others = keeping.Keeper(), ["old"], [keeping.Keeper() for _ in range(5)]
    MEMO.put(node, old, LONG)
    MEMO.put(node, ["new"], 100)
    for other in others:
        MEMO.put(other, [], LONG)
    assert MEMO.get(node) == ["new"]


@pytest.mark.parametrize("name", [*loops.SEVEN, *loops.AT_TIES])
def test_a_loop_is_right_though_nearly_all_is_forgotten(name, monkeypatch):
    monkeypatch.setattr(keeping, "_SHORT_BITS", 0)
    monkeypatch.setattr(keeping, "_MOST_BITS", 3_000)
    loop, expected = (loops.SEVEN | loops.AT_TIES)[name]
    assert loop(40) == expected(40)


def test_a_broken_promise_spares_the_trees_that_do_not_rest_on_it(monkeypatch):
    third = Fraction(1, 3)
    liar = MCF.from_intervals(iter([(third, third + Fraction(1, 4**99)), (1, 2)]))
    honest = chain(MCF.from_quotients(iter(range(1, 999))))
    on_both = honest + chain(liar)
    assert math.floor(on_both) == 1
    before = [kept_balls.get(node) for node in postorder(honest._expr)]
    with pytest.raises(ValueError, match="contradicts"):
        liar.interval(500)
    with pytest.raises(ValueError, match="contradicts"):
        math.floor(on_both)
    monkeypatch.setattr(Transform, "bound", None)  # so nothing can be evaluated again
    assert math.floor(honest) == 0
    assert all(kept_balls.get(node) is kept for node, kept in zip(postorder(honest._expr), before))


def test_a_broken_promise_voids_exact_answers_too():
    liar = MCF.from_intervals(iter([(Fraction(1, 3), Fraction(1, 3) + Fraction(1, 4**99)), (1, 2)]))
    x = chain(liar)
    assert x - x == 0
    with pytest.raises(ValueError, match="contradicts"):
        liar.interval(500)
    with pytest.raises(ValueError, match="contradicts"):
        assert x - x == 0
