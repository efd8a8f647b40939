"""What threads share outside the kernel. CI also runs these on a Python without the GIL."""

import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import count

from flint import acb, arb, ctx

from mcf_streams import MCF
from mcf_streams.reals.constants import terms
from mcf_streams.support.locks import at_precision

from ..trees import chain


def together(work, threads=4):
    """The results of `work`, from threads that start it at the same moment."""
    barrier = threading.Barrier(threads)
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(lambda _: (barrier.wait(), work())[1], range(threads)))


def test_threads_that_wrap_one_generator_share_all_its_items():
    def slow_start():
        time.sleep(0.05)
        yield from count(1)

    items = slow_start()
    values = together(lambda: MCF.from_quotients(items))
    assert [x.take(3) for x in values] == [[(1,), (2,), (3,)]] * 4


def test_threads_that_write_one_constant_get_one_term():
    texts = [f"sqrt({n}) + 1/{n}" for n in range(1000, 1100)]
    first, *others = together(lambda: [MCF(text)._expr.terms[0] for text in texts])
    assert others == [first] * 3


def test_threads_that_read_one_stream_see_the_same_tuples():
    for make in (
        lambda: MCF.random(2, 9, seed=1),
        lambda: MCF.periodic([1], [2, 3]),
        lambda: MCF.from_quotients(count(1)) * 3,
    ):
        x, expected = make(), make().take(3000)
        found = together(lambda x=x: [x.take(n)[-1] for n in range(1, 3000, 37)])
        assert found == [expected[::37][:82]] * 4


def test_threads_that_meet_the_same_ties_agree_with_fractions():
    values = [chain(MCF("sqrt(2)"), 3) * 0 + Fraction(2, 7)]
    for _ in range(60):
        values.append((2 * values[-1]) % 1)
    found = together(lambda: [(math.floor(7 * x), x == Fraction(2, 7)) for x in values])
    assert found == [[(2 * 2**k % 7, k % 3 == 0) for k in range(61)]] * 4


def test_a_precision_that_another_thread_sets_meanwhile_stays():
    def set_in_a_thread():
        together(lambda: setattr(ctx, "prec", 777), threads=1)

    with ctx.workprec(53):
        at_precision(300, set_in_a_thread)
        assert ctx.prec == 777


def test_a_precision_that_a_function_of_from_balls_sets_is_undone():
    def careless():
        ctx.prec += 10
        return arb.pi()

    with ctx.workprec(53):
        assert MCF.from_balls(careless).take(100) == MCF("pi").take(100)
        assert ctx.prec == 53


def test_a_bound_holds_though_the_precision_changes_under_it(monkeypatch):
    class Rising:
        precisions = iter([60, 4000])
        prec = property(lambda self: next(self.precisions))

    monkeypatch.setattr(terms, "ctx", Rising())
    with ctx.workprec(4000):
        assert terms._special("zeta", [acb(100)]).contains(acb(100).zeta())
