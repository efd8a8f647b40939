"""The exact test on large trees: the vectors that they keep, and their top levels."""

import math
import random
from fractions import Fraction

import sympy

from mcf_streams import MCF, budget
from mcf_streams.engine import exact_test

from ..oracles import evaluate, of_rationals, take
from ..trees import chain, large_tree


def test_the_top_levels_of_a_tree_tell_different_subtrees_apart():
    x, y = chain(MCF("pi"), 10), chain(MCF("e"), 10)
    assert exact_test._vanishes_near_the_root((x - x)._expr, [1, 0]) is True
    assert exact_test._vanishes_near_the_root((x - y)._expr, [1, 0]) is not True
    assert exact_test._vanishes_near_the_root(((x + 1) - (x + 2))._expr, [1, 0]) is not True


def test_a_kept_vector_does_not_hide_that_a_stream_has_ended_since():
    stream = MCF.from_quotients(iter([0] + [1] * 300 + [2]))
    x = large_tree(stream * stream)
    assert x - x == 0 and exact_test.kept_vectors.get(x._expr) and not stream._expr.ended
    (value,) = evaluate(stream.take(400))
    assert x == Fraction(*map(int, (value * value).as_integer_ratio()))


def test_a_loop_goes_on_when_its_field_runs_out_of_atoms():
    x = large_tree(MCF(0) * MCF("pi"))
    for p in sympy.primerange(200):
        x = (x + MCF(f"log({p})")) - MCF(f"log({p})") + 1
        assert math.floor(x) == sympy.primepi(p)


def test_two_trees_that_kept_their_vectors_in_different_fields_are_compared():
    x, y = large_tree(MCF("sqrt(8)") * MCF("e")), large_tree(MCF("e") * MCF("sqrt(2)"))
    assert x + 0 == x and y + 0 == y
    assert exact_test.kept_vectors.get(x._expr)[0].field is not (
        exact_test.kept_vectors.get(y._expr)[0].field
    )
    assert x == 2 * y and x != 2 * y + Fraction(1, 2**300)


def test_jacobi_perron_by_hand_on_long_rationals_ends():
    rng = random.Random(1)
    point = [Fraction(rng.getrandbits(1500), 3**900) for _ in range(2)]
    (x, y), digits = map(MCF, point), []
    with budget(1000):  # the inputs are longer than this, as 10,000 bits soon outgrow the default
        while True:
            digits.append((p := math.floor(x), q := math.floor(y)))
            if y == q:
                break
            x, y = 1 / (y - q), (x - p) / (y - q)
    assert digits == [a for a in take(of_rationals(point), 10_000) if len(a) == 2]
