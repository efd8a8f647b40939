"""How much is read, counted against the paper's algorithm; and what a truncated input gives."""

import random
from functools import reduce
from itertools import count, repeat
from math import factorial
from operator import add

import pytest

from mcf_streams import MCF, InputExhausted, bilinear, mobius, trace

from ..oracles import (
    C3,
    SUM,
    Counted,
    evaluate,
    literal_bilinear,
    literal_mobius,
    of_rationals,
    opaque,
    take,
    typical,
)
from ..streams import KINDS, matrix, stream

# Adding 1 to each coordinate changes only the first tuple, so the paper's algorithm reads little.
SHIFT = [[1, 0, 1], [0, 1, 1], [0, 0, 1]]
CONSUMERS = [MCF.take, take, lambda x, n: [x[i] for i in range(n)]]


def until_exhausted(run):
    with pytest.raises(InputExhausted) as caught:
        run()
    return caught.value.quotients


def test_building_reads_one_tuple_of_each_source():
    a, b = Counted(MCF.random(2, 10, 1)), Counted(MCF.random(2, 10, 2))
    x = MCF.from_quotients(a)
    iter((C3 @ x + b) ** 3 / x)
    assert (a.reads, b.reads) == (1, 1)


@pytest.mark.parametrize("consume", CONSUMERS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [1, 3, 10, 70, 500])
def test_reads_stay_within_twice_the_papers(n, kind, consume):
    rng = random.Random(f"{kind} {n}")
    a, b = stream(kind, 2, 12 * n + 200, rng), stream("bounded", 2, 12 * n + 200, rng)
    for literal, ours in [
        (lambda x, y: literal_mobius(C3, x), lambda x, y: mobius(C3, x)),
        (lambda x, y: literal_mobius(SHIFT, x), lambda x, y: mobius(SHIFT, x) + 1 - 1),
        (lambda x, y: literal_bilinear(SUM, x, y), lambda x, y: bilinear(SUM, x, y)),
        (
            lambda x, y: literal_mobius(C3, literal_bilinear(SUM, x, y)),
            lambda x, y: mobius(C3, bilinear(SUM, x, y)),
        ),
    ]:
        theirs, mine = (Counted(a), Counted(b)), (Counted(a), Counted(b))
        assert consume(ours(*mine), n) == take(literal(*theirs), n)
        for paper, us in zip(theirs, mine):
            assert us.reads <= 2 * paper.reads + 32


@pytest.mark.parametrize("consume", CONSUMERS)
def test_trees_that_keep_the_tail_of_a_stream_read_no_more(consume):
    """A box around such a value would cost twice the tuples that the paper's corners do."""
    prepend = [[1, 1, 0], [1, 0, 1], [1, 0, 0]]
    for build in lambda x: prepend @ (prepend @ x), lambda x: MCF(1, 2) + x - MCF(3):
        for n in range(200, 400, 30):
            theirs, mine = (Counted(repeat((1000, 1000))) for _ in range(2))
            expected = trace(build(MCF.from_quotients(theirs)), n).quotients
            assert consume(build(MCF.from_quotients(mine)), n) == expected
            assert mine.reads <= 2 * theirs.reads + 32


def test_a_sum_of_a_hundred_reads_little_more_than_a_sum_of_two():
    rng = random.Random(6)
    streams = [typical(2, 900, rng) for _ in range(100)]
    pair, many = [Counted(a) for a in streams[:2]], [Counted(a) for a in streams]
    (MCF.from_quotients(pair[0]) + pair[1]).take(200)
    total = [sum(c) for c in zip(*map(evaluate, streams))]
    assert reduce(add, map(MCF.from_quotients, many)).take(200) == take(of_rationals(total), 200)
    assert max(x.reads for x in many) <= 3 * min(x.reads for x in pair)


def test_fast_growing_quotients_are_not_read_far_ahead():
    source = Counted(10 ** factorial(n) for n in count())
    assert (MCF.from_quotients(source) + 1).take(2) == [(11,), (10,)]
    assert source.reads <= 8


@pytest.mark.parametrize("fault", [(-1, 0), (1.5, 0), None, (1, 2, 3)])
def test_a_fault_ahead_is_raised_only_when_needed(fault):
    a, b = typical(2, 60, random.Random(1)), typical(2, 300, random.Random(2))
    for literal, ours in [
        (literal_mobius(C3, a), mobius(C3, opaque([*a, fault]))),
        (literal_bilinear(SUM, a, b), MCF.from_quotients([*a, fault]) + opaque(b)),
        (a, MCF.from_quotients([*a, fault])),
    ]:
        expected = list(literal)
        assert take(ours, len(expected)) == expected
        for _ in range(2):
            with pytest.raises((ValueError, TypeError), match="input tuple 60"):
                ours.take(200)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("m", [1, 2, 3])
def test_a_truncated_input_gives_what_the_paper_gets_and_nothing_false(m, kind):
    rng = random.Random(f"{m} {kind}")
    a, b = stream(kind, m, 40, rng), stream("bounded", m, 700, rng)
    C, Cs = matrix(rng, m + 1, m + 1), matrix(rng, m + 1, m + 1, m + 1)
    for build in [
        lambda x, y: mobius(C, x),
        lambda x, y: x + 1,
        lambda x, y: bilinear(Cs, x, y),
        lambda x, y: bilinear(Cs, y, x),
        lambda x, y: (x + y) * x,
        lambda x, y: x + MCF(*range(m)) + 1,
        lambda x, y: x * MCF("pi"),
    ]:
        y = MCF.from_quotients(b, truncated=True)
        z = build(MCF.from_quotients(opaque(a), truncated=True), y)
        ours = until_exhausted(lambda z=z: z.take(10**5))
        papers = until_exhausted(lambda z=z: trace(z, 10**5, max_steps=10**6))
        assert ours[: len(papers)] == papers
        assert z.take(len(ours)) == ours == until_exhausted(lambda z=z: list(z))
        for tail in [(1,) * m], [(10**9,) * m], [*stream("inadmissible", m, 9, rng)[1:], (1,) * m]:
            whole = build(MCF.from_quotients(a + tail), MCF.from_quotients(b))
            assert whole.take(len(ours)) == ours


def test_a_source_gives_its_tuples_back_as_they_came():
    tuples = [(-3, 0), (1, 1), (0, 0), (1, 1), (4,), (1,)]
    x = MCF.from_quotients(opaque(tuples))
    assert list(x) == list(x) == tuples
    assert list(x + 0) == list(of_rationals(evaluate(tuples))) != tuples
    assert until_exhausted(lambda: MCF.from_quotients(tuples, truncated=True).take(7)) == tuples
