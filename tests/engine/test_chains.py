"""Laziness through users' generators, and streams that feed themselves."""

import random
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import chain, count, islice, repeat

import pytest

from mcf_streams import MCF, MCFError, bilinear, bilinear_node, drive, functions, mobius_node
from mcf_streams.engine import feeds

from ..chains import KINDS, MAPS, bare_chain_of, chain_of, fed_back, root_two, uniform
from ..interrupts import interrupt_at
from ..oracles import Counted, take

ROOT_TWO = [(1,), *[(2,)] * 9999]
STAGES = {1: 30, 2: 10}


@pytest.mark.parametrize(("kind", "m"), [(k, m) for k in KINDS for m in KINDS[k].dimensions])
def test_a_chain_reads_little_more_than_bare_nodes(kind, m):
    ours, theirs, n = Counted(uniform(m)), Counted(uniform(m)), 200 // m
    found = chain_of(kind, ours, m, STAGES[m]).take(n)
    assert found == take(bare_chain_of(kind, theirs, m, STAGES[m]), n)
    assert ours.reads <= 3 * theirs.reads + 32


@pytest.mark.parametrize("kind", KINDS)
def test_fifty_stages_fit_the_default_recursion_limit(kind):
    previous = sys.getrecursionlimit()
    sys.setrecursionlimit(1000)
    try:
        found = chain_of(kind, uniform(1), 1, 50).take(40)
    finally:
        sys.setrecursionlimit(previous)
    assert found == take(bare_chain_of(kind, uniform(1), 1, 50), 40)


def test_a_chain_from_a_formula_passes_on_few_tuples():
    x, passed = MCF("pi"), []
    for _ in range(35):
        passed.append(Counted(x + 1))
        x = MCF.from_quotients(passed[-1])
    assert x.take(3) == [(38,), (7,), (15,)]
    assert max(stage.reads for stage in passed) < 200


def test_reading_ahead_stops_at_the_tuples_that_are_ready():
    source = Counted(uniform(1))
    x = MAPS[1] @ MCF.from_quotients(source)
    x.take(500)
    ready, reads = len(x._expansion.tuples), source.reads
    y = MCF.from_quotients(iter(x)) + 1
    assert take(y, ready - 10)[1:] == x[1 : ready - 10] and source.reads == reads


def test_a_source_that_is_ahead_of_another_is_not_forced():
    """A tuple of x gives thirty times the accuracy that one of the other source does."""
    source, seen = Counted(repeat(10**6)), []
    x = MCF.from_quotients(iter(MCF.from_quotients(source) + 0))
    slow = MCF.from_quotients(seen.append(source.reads) or 1 for _ in count())
    (functions.sqrt(x) + slow).interval(3000)
    assert seen[1000] <= 100


def test_items_that_each_drain_an_mcf_are_not_bounded_one_at_a_time(monkeypatch):
    rounds, more = [], feeds.BoxFeed.more
    monkeypatch.setattr(feeds.BoxFeed, "more", lambda *given: rounds.append(1) or more(*given))
    x = MCF.from_quotients(next(iter(MCF.periodic([2], [1]))) for _ in count())
    assert len((x * MCF("pi")).take(4000)) == 4000 and len(rounds) < 600


@pytest.mark.parametrize("kind", ["mobius", "bilinear", "function", "filter", "generalized"])
def test_an_end_and_an_error_pass_down_a_chain(kind):
    tuples = take(uniform(1), 40)
    if kind in ("mobius", "generalized"):
        ended = chain_of(kind, iter(tuples), 1, 5)
        assert list(ended) == list(bare_chain_of(kind, iter(tuples), 1, 5))
    error = KeyError(7)

    def failing():
        yield from tuples
        raise error

    x = chain_of(kind, failing(), 1, 5)
    assert x.take(10) == take(bare_chain_of(kind, iter(tuples), 1, 5), 10)
    for _ in range(2):
        with pytest.raises(KeyError) as caught:
            x.take(100)
        assert caught.value is error


@pytest.mark.parametrize("entry", [0, 1], ids=["the stream", "its map"])
@pytest.mark.parametrize("consume", [MCF.take, take])
def test_feedback_gives_root_two(entry, consume):
    assert consume(root_two()[entry], 10_000) == ROOT_TWO


def test_a_stream_that_feeds_itself_is_a_number_like_any_other():
    y, _ = root_two()
    assert (y * 3).take(300) == MCF("sqrt(18)").take(300)
    assert f"{functions.log(y):.200f}" == f"{MCF('log(2)/2'):.200f}"


def bare_feedback(start, node, *others):
    """The tuples that a bare node gives itself, until it needs the one that it is to give."""
    tuples = list(start)

    def own():
        for i in count():
            yield tuples[i]

    try:
        for i, b in enumerate(islice(drive(node, *[x or own() for x in others]), 400)):
            tuples += [b] * (i >= len(start))
    except IndexError:
        pass
    return tuples


def small(rng, *shape):
    return [small(rng, *shape[1:]) for _ in range(shape[0])] if shape else rng.randint(0, 9)


@pytest.mark.parametrize("seed", range(60))
def test_feedback_goes_as_far_as_the_bare_node(seed, monkeypatch):
    if seed % 5 < 3:  # a bilinear node then changes to boxes at once
        monkeypatch.setattr(feeds, "_LARGEST_STATE_BITS", 0)
    rng, m, place = random.Random(seed), 1 + seed % 2, seed // 2 % 4
    start = take(uniform(m, seed), rng.choice([3, 10, 100]))
    # A constant term so large that the result depends little on the operands, and gets ahead.
    shift = [rng.randint(1, 9) * 10 ** rng.choice([2, 40, 140]) + k for k in range(m + 1)]
    if place == 0:
        C = [[*row[:-1], c] for row, c in zip(small(rng, m + 1, m + 1), shift)]
        expected = bare_feedback(start, mobius_node(C), None)
        y, z = fed_back(start, lambda y: C @ y)
    else:
        Cs = small(rng, m + 1, m + 1, m + 1)
        for C, c in zip(Cs, shift):
            C[-1][-1] = c

        def operands():
            return [uniform(m, 99) if side == place else None for side in (1, 2)]

        expected = bare_feedback(start, bilinear_node(Cs), *operands())
        y, z = fed_back(start, lambda y: bilinear(Cs, *[x or y for x in operands()]))
    if seed % 3 == 0 and len(expected) > len(start):
        assert z.take(len(expected))[len(start) :] == expected[len(start) :]
    assert y.take(len(expected)) == expected


@pytest.mark.parametrize(
    "transform", [lambda y: y, lambda y: y + 1, lambda y: y * y, functions.exp, lambda y: y + y * y]
)
def test_a_stream_that_needs_its_own_next_tuple_says_which(transform):
    y, _ = fed_back([1, 2, 2], transform)
    for _ in range(2):
        with pytest.raises(MCFError, match="feeds itself, and needs its own tuple 3 "):
            y.take(10)
    assert y.take(3) == ROOT_TWO[:3]


def test_a_formula_and_intervals_can_feed_themselves():
    y, _ = fed_back(ROOT_TWO[:30], lambda y: MCF("sqrt(2)") + (y * y - 2) / 10**9)
    assert y.take(300) == ROOT_TWO[:300]

    def intervals(gain):
        yield 1, 2
        for digits in count(gain, gain):
            yield from (MCF("sqrt(2)") + (w * w - 2) / 10**9).interval(digits)

    w = MCF.from_intervals(intervals(1))
    assert w.take(30) == ROOT_TWO[:30]
    w = MCF.from_intervals(intervals(50))
    with pytest.raises(MCFError, match="its own interval 1 "):
        w.take(30)


@pytest.mark.parametrize("C", [[[3, 4], [2, 3]], [[99, 140], [70, 99]]])
@pytest.mark.parametrize("seeds", [10, 40, 300])
def test_a_loop_may_hold_a_second_generator(C, seeds):
    y, _ = fed_back(ROOT_TWO[:seeds], lambda y: MCF.from_quotients(t for t in C @ y))
    assert y.take(1000) == ROOT_TWO[:1000]


@pytest.mark.parametrize("at", [MCF.__getitem__, lambda x, i: x.take(i + 1)[i]])
def test_two_streams_may_give_each_other_one_tuple_at_a_time(at):
    x = []
    x.append(MCF.from_quotients(at(x[1], i - 1) if i else 1 for i in count()))
    x.append(MCF.from_quotients(at(x[0], i)[0] + 1 for i in count()))
    assert x[0].take(400) == [(k,) for k in range(1, 401)]


def test_a_loop_that_is_cut_by_reading_ahead_says_so():
    _, w = fed_back(ROOT_TWO[:40], lambda y: MCF.from_quotients(t for t in [[3, 4], [2, 3]] @ y))
    with pytest.raises(MCFError, match=r"read ahead\. Let one generator do it all"):
        w.take(2000)
    _, w = fed_back(ROOT_TWO[:40], lambda y: [[3, 4], [2, 3]] @ y)
    assert w.take(2000) == ROOT_TWO[:2000]


def two_that_feed_each_other():
    """Each is √2, and the other's map."""

    def tuples(i):
        yield from ROOT_TWO[:3]
        yield from islice(maps[1 - i], 3, None)

    streams = [MCF.from_quotients(tuples(i)) for i in range(2)]
    maps = [[[99, 140], [70, 99]] @ y for y in streams]
    return [*streams, *maps]


def stages_of_root_two():
    stages = [MCF.from_quotients(chain([1], repeat(2)))]
    for k in range(4):
        x = stages[-1]
        stages.append([[3, 4], [2, 3]] @ x if k % 2 else (x + MCF("sqrt(18)")) * Fraction(1, 4))
        stages.append(MCF.from_quotients(t for t in stages[-1]))
    return stages


every_network = pytest.mark.parametrize(
    "network", [root_two, two_that_feed_each_other, stages_of_root_two]
)


@every_network
@pytest.mark.parametrize("seed", range(6))
def test_threads_may_enter_anywhere(network, seed):
    values, barrier, previous = network(), threading.Barrier(4), sys.getswitchinterval()

    def work(i):
        rng = random.Random(f"{seed} {i}")
        barrier.wait()
        sizes = sorted(rng.sample(range(1, 400), 8))
        return all(rng.choice(values).take(n) == ROOT_TWO[:n] for n in sizes)

    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert all(pool.map(work, range(4), timeout=120))
    finally:
        sys.setswitchinterval(previous)


def test_threads_that_wait_for_each_others_next_tuple_are_told_so():
    barrier = threading.Barrier(2)

    def tuples(i):
        yield 1
        barrier.wait()
        yield streams[1 - i][1]

    streams = [MCF.from_quotients(tuples(i)) for i in range(2)]
    with ThreadPoolExecutor(2) as pool:
        for future in [pool.submit(y.take, 2) for y in streams]:
            assert "its own tuple 1 " in str(future.exception(120))


@every_network
def test_an_interruption_never_gives_a_false_tuple_or_end(network):
    """It kills the generators that it lands in. All else goes on, and those say what happened."""
    rng, outcomes = random.Random(1), set()
    for _ in range(120):
        x = rng.choice(values := network())
        with pytest.raises(KeyboardInterrupt), interrupt_at(int(2 ** rng.uniform(0, 10))):
            take(x, 10**4)
        for y in rng.sample(values, 2):
            try:
                assert y.take(60) == ROOT_TWO[:60]
                outcomes.add("answered")
            except MCFError as error:
                assert "cannot resume" in str(error)
                outcomes.add("refused")
    assert outcomes == {"answered", "refused"}
