"""Interrupts, failing generators, threads, copies, and very large trees."""

import contextlib
import copy
import gc
import pickle
import random
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, repeat
from unittest import mock

import pytest

from mcf_streams import MCF, InputExhausted, MCFError, Undecided, budget
from mcf_streams.engine.feeds import BoxFeed

from ..interrupts import interrupt_at
from ..oracles import C3, opaque, repeating, take, typical

TUPLES = typical(2, 3000, random.Random(1))


def shared_tree():
    """Every kind of source, both feeds, an interruption and an end."""
    x = MCF.from_quotients(opaque(TUPLES))
    y, z = MCF.random(2, 10, seed=2), MCF.periodic([(1, 1)], [(1, 0), (2, 1)])
    total = x + y
    return [
        total * z + total * "pi",
        total,
        C3 @ x,
        x,
        y,
        z,
        (total - y) / x * (3, "sqrt(2)"),
        x - x,
    ]


def test_interrupts_cost_a_truncated_tree_no_tuple():
    def tree():
        return (MCF.from_quotients(TUPLES[:300], truncated=True) + MCF.random(2, 10, 2)) * "pi"

    def proved(x):
        with pytest.raises(InputExhausted) as caught:
            x.take(1000)
        return caught.value.quotients

    def lose_the_box(*arguments):
        box = more(*arguments)
        if next(losses):
            raise KeyboardInterrupt
        return box

    expected, more = proved(tree()), BoxFeed.more
    for start in range(12):
        x, losses = tree(), chain(repeat(0, start), repeat(1, 4), repeat(0))
        with mock.patch.object(BoxFeed, "more", lose_the_box):
            for _ in range(4):
                with contextlib.suppress(KeyboardInterrupt, InputExhausted):
                    x.take(1000)
            assert proved(x) == expected


def test_a_run_resumes_after_an_interrupt_anywhere():
    n = 500
    with interrupt_at(10**9) as seen:
        expected = [x.take(n) for x in shared_tree()]
    rng, interrupts = random.Random(1), 0
    for line in range(1, seen[0], seen[0] // 150):
        tree = shared_tree()
        for at in line, rng.randrange(1, 300), rng.randrange(1, 3000):
            try:
                with interrupt_at(at):
                    for x in tree:
                        x.take(n)
            except KeyboardInterrupt:
                interrupts += 1
        assert [x.take(n) for x in tree] == expected
    assert interrupts > 300


@pytest.mark.parametrize("truncated", [False, True])
def test_reading_survives_an_interrupt_at_every_line(truncated):
    for line in range(1, 150):
        x = MCF.from_quotients(map(list, TUPLES[:3]), truncated)
        with contextlib.suppress(KeyboardInterrupt, InputExhausted), interrupt_at(line):
            x.take(9)
        with pytest.raises(InputExhausted) if truncated else contextlib.nullcontext():
            assert x.take(9) == TUPLES[:3]
        assert x.take(3) == TUPLES[:3]


@pytest.mark.parametrize("failure", [KeyboardInterrupt, OSError, StopIteration])
def test_a_generator_that_has_raised_never_looks_finished(failure):
    def failing():
        yield from TUPLES[:50]
        raise failure

    x = MCF.from_quotients(failing())
    later = {KeyboardInterrupt: MCFError, StopIteration: RuntimeError}.get(failure, failure)
    with pytest.raises(failure if failure is KeyboardInterrupt else later):
        (x + 1).take(100)
    whole = MCF.from_quotients(TUPLES)
    for build in lambda x: x, lambda x: C3 @ x, lambda x: x * x, lambda x: x * "pi" + 1:
        y = build(x)
        for _ in range(2):
            with pytest.raises(later):
                y.take(100)
            assert y.take(20) == build(whole).take(20)


def test_undecided_passes_through_a_generator_and_stays():
    stalled = MCF.from_quotients(repeating([1], [2])) * repeating([1], [2]) + "1/3"
    x = MCF.from_quotients(iter(stalled))
    for _ in range(2):
        with budget(500), pytest.raises(Undecided) as caught:
            x.take(5)
        assert (
            caught.value.quotients == pickle.loads(pickle.dumps(caught.value)).quotients == [(2,)]
        )


def test_six_threads_share_a_tree():
    expected = [x.take(1500) for x in shared_tree()]
    previous = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        for attempt in range(5):
            tree, barrier = shared_tree(), threading.Barrier(6)

            def work(seed, tree=tree, barrier=barrier):
                rng = random.Random(seed)
                barrier.wait()
                for _ in range(30):
                    rng.choice([MCF.take, take])(rng.choice(tree), rng.randrange(1500))
                return [x.take(1500) for x in tree]

            with ThreadPoolExecutor(6) as pool:
                assert list(pool.map(work, range(6 * attempt, 6 * attempt + 6))) == [expected] * 6
    finally:
        sys.setswitchinterval(previous)


def test_pickle_and_copy():
    ended = MCF.from_quotients(opaque(TUPLES[:5]))
    list(ended)
    cut = MCF.from_quotients(TUPLES, truncated=True)
    x = (MCF("cbrt(2), CRootOf(x^3 - x - 1, 0)") + MCF.random(2, 9, 1)) / MCF.periodic([], [(1, 1)])
    x = x * ended + cut + MCF.approximate("1." + "23" * 300)
    for duplicate in copy.copy, copy.deepcopy, lambda y: pickle.loads(pickle.dumps(y)):
        assert duplicate(x).take(100) == x.take(100)
    a, b = pickle.loads(pickle.dumps([cut, cut + 1]))
    assert list(b - a) == [(1, 1)]
    for duplicate in copy.deepcopy, pickle.dumps:
        with pytest.raises(TypeError, match="live generator"):
            duplicate(x + opaque(TUPLES))


@pytest.mark.parametrize(
    ("step", "times", "factor"),
    [(lambda z, x: z + x, 10_000, 10_001), (lambda y, _: (y + y) / 2, 200, 1)],
)
def test_a_very_deep_tree(step, times, factor):
    z = x = MCF.from_quotients(TUPLES, truncated=True)
    for _ in range(times):
        z = step(z, x)
    expected = (x * factor).take(100)
    assert z.take(100) == pickle.loads(pickle.dumps(z)).take(100) == expected
    assert repr(z) == repr(x * factor) and len(z.tree()) < 3000
    assert z == x * factor
    alive = weakref.ref(z._expr.operands[0])
    del z
    gc.collect()
    assert alive() is None


def test_a_timeout_inside_a_generator_comes_out_though_it_was_reading_ahead():
    def slow():
        yield from [1] * 12
        raise TimeoutError  # as a signal's handler would

    x = MCF.from_quotients(slow()) + 1
    with pytest.raises(TimeoutError):
        x.take(8)
    assert x.take(8) == [(2,)] + [(1,)] * 7
    with pytest.raises(TimeoutError):
        x.take(20)
