"""Balls, intervals and signed pairs as sources."""

import copy
import pickle
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import count, repeat

import flint
import gmpy2
import pytest
import sympy
from flint import acb, arb

from mcf_streams import MCF, InputExhausted, MCFError, Undecided, budget, trace

from ...oracles import Counted, of_rationals, of_reals
from .examples import SOURCES, apery, gauss, kempner


@pytest.mark.parametrize("name", SOURCES)
def test_each_is_an_operand_like_any_other(name):
    build, start, value = SOURCES[name]
    x = build()
    assert [a for (a,) in x.take(6)] == start and x.take(250) == of_reals(lambda: [value()], 250)
    y = build() * MCF("e, pi") + x
    expected = of_reals(lambda: [value() * (c + 1) for c in (gmpy2.exp(1), gmpy2.const_pi())], 60)
    assert y.take(60) == expected and list(x / x) == [(1,)]
    assert trace(2 * x, 9).quotients == (x + x).take(9) and x.using("nearest").take(1) == [
        (round(x),)
    ]
    with budget(300), pytest.raises(Undecided):
        (x - build()).take(1)


def test_several_balls_exact_ones_and_cancellation():
    x = MCF.from_balls(lambda: (arb(1).erfc(), arb.pi()))
    assert x.take(50) == of_reals(lambda: [gmpy2.erfc(1), gmpy2.const_pi()], 50)
    assert list(MCF.from_balls(lambda: arb(3) / 4) / 7) == list(MCF("3/28"))
    assert MCF.from_balls(lambda: 1 / (arb.pi() + 10**9000 - 10**9000)).take(3) == [
        (0,),
        (3,),
        (7,),
    ]
    assert pickle.loads(pickle.dumps(MCF.from_balls(gauss))).take(2) == [(0,), (1,)]


def as_ball(x):
    ((low, high),) = x.interval(flint.ctx.dps)
    return (arb(low.numerator) / low.denominator).union(arb(high.numerator) / high.denominator)


def test_the_function_may_use_an_mcf_that_another_thread_is_expanding():
    is_inside, has_begun, before = threading.Event(), threading.Event(), flint.ctx.prec

    def terms():
        yield from range(1, 9)
        has_begun.set()
        is_inside.wait(20)
        yield from count(9)

    y = MCF.from_quotients(terms()) * MCF("pi")

    def function():
        is_inside.set()
        bits = flint.ctx.prec
        y.take(200)
        assert flint.ctx.prec == bits
        return as_ball(y)

    with ThreadPoolExecutor(2) as pool:
        other = pool.submit(y.take, 300)
        assert has_begun.wait(20)
        ours = pool.submit(lambda: MCF.from_balls(function).take(300))
        assert ours.result(60) == other.result(60) and flint.ctx.prec == before


def test_intervals_are_read_lazily_and_may_end():
    source = Counted(kempner())
    x = MCF.from_intervals(source)
    assert source.reads == 0 and len(x.take(1000)) == 1000 and source.reads <= 13
    digits = [
        (Fraction(n, 10**k), Fraction(n + 1, 10**k)) for k, n in enumerate([3, 31, 314, 3141])
    ]
    for given in digits, iter(digits):
        with pytest.raises(InputExhausted, match="after 4 intervals") as caught:
            (x := MCF.from_intervals(given)).take(9)
        assert caught.value.quotients == [(3,), (7,)] == copy.deepcopy(x).take(2)
    assert list(MCF.from_intervals([(0, Fraction(1, 3)), (Fraction(1, 3), 1)])) == [(0,), (3,)]


def value_of(pairs):
    value = Fraction(0)
    for a, b in reversed(pairs):
        value = a / (b + value)
    return value


@pytest.mark.parametrize("seed", range(30))
def test_signed_pairs_against_their_finite_value(seed):
    rng, start, pairs, b = random.Random(seed), 2 + seed % 4, [], 1
    for j in range(1, 120):
        before, b = b, Fraction(rng.choice([-1, 1]) * rng.randint(1, 30), rng.randint(1, 3))
        share = (
            Fraction(rng.choice([-8, -7, -1, 3, 8]), 32)
            if j >= start
            else rng.randint(-99, 99) + Fraction(1, 3)
        )
        pairs.append((share * before * b, b))
    expected = list(of_rationals([value_of(pairs)]))
    assert list(MCF.generalized(0, iter(pairs), worpitzky=start)) == expected
    with pytest.raises(InputExhausted) as caught:
        MCF.generalized(0, pairs[: rng.randint(1, 40)], True, worpitzky=start).take(999)
    assert caught.value.quotients == expected[: len(caught.value.quotients)]
    assert (
        pickle.loads(pickle.dumps(MCF.generalized(0, pairs, worpitzky=start))).take(5)
        == expected[:5]
    )


def test_a_numerator_of_zero_ends_the_fraction():
    x = MCF.generalized(0, ((3 - n, 7 * n) for n in count(1)), worpitzky=2)
    assert list(x) == list(MCF(value_of([(2, 7), (1, 14)])))


def leibniz():
    total = Fraction(0)
    for n in count(1, 4):
        total += Fraction(4, n) - Fraction(4, n + 2)
        yield total, total + Fraction(4, n + 4)


def raising():
    yield 0, 1
    raise KeyError("mine")


def late_jump():
    return arb.pi() + (flint.ctx.prec > 300) * arb(2) ** -99


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: MCF.from_balls(late_jump), ValueError, "contradict each other"),
        (lambda: MCF.from_balls(lambda: arb("3.14 +/- 0.001")), Undecided, "do not narrow"),
        (lambda: MCF.from_balls(lambda: arb(3, 1 / flint.ctx.prec) / 7), Undecided, "not narrow"),
        (lambda: MCF.from_balls(lambda: arb(-1).log()), Undecided, "nan or an infinity"),
        (lambda: MCF.from_balls(lambda: arb(1) / 3), Undecided, "cannot decide tuple 1"),
        (lambda: MCF.from_balls(lambda: {128: arb.pi()}[flint.ctx.prec]), KeyError, "[0-9]"),
        (lambda: MCF.from_balls(lambda: [arb.pi()] * (flint.ctx.prec // 99)), ValueError, "gave 1"),
        (lambda: MCF.from_balls(lambda: 3.14), TypeError, "must return an arb"),
        (lambda: MCF.from_balls(lambda: acb(2).sqrt()), TypeError, r"\.real"),
        (lambda: MCF.from_balls(arb.pi()), TypeError, "expected a function"),
        (lambda: MCF.from_intervals([(0, 2), (0, 1), (2, 3)]), ValueError, "2 is.*contradicts"),
        (lambda: MCF.from_intervals([(1, 0)]), ValueError, "wrong way round"),
        (lambda: MCF.from_intervals([(0.5, 1)]), TypeError, "interval 0 must be two"),
        (lambda: MCF.from_intervals(repeat((0, 1))), Undecided, "not closing in"),
        (lambda: MCF.from_intervals(leibniz()), Undecided, "not closing in"),
        (lambda: MCF.from_intervals(raising()), KeyError, "mine"),
        (lambda: MCF.from_intervals([]), InputExhausted, "after 0 intervals"),
        (lambda: MCF.from_intervals(5), TypeError, "iterable of pairs"),
        (lambda: MCF.generalized(5, apery()), ValueError, "positive.*worpitzky=k"),
        (lambda: MCF.generalized(5, apery(), worpitzky=1), ValueError, "at least 2"),
        (lambda: MCF.generalized(0, repeat((1, 1)), worpitzky=3), ValueError, "pair 2 .* promise"),
        (lambda: MCF.generalized(0, [(1, 9)] * 999 + [(99, 9)], worpitzky=2), ValueError, "999"),
        (lambda: MCF.generalized(0, repeat((-1, 2)), worpitzky=2), Undecided, "not closing in"),
        (lambda: MCF("airyai(1)"), ValueError, "MCF.from_balls"),
        (lambda: MCF("Sum(1/k^k)"), ValueError, "MCF.from_intervals"),
        (lambda: MCF(sympy.sympify("Sum(1/k^k, (k, 1, oo))")), ValueError, "MCF.from_intervals"),
    ],
)
def test_bad_input(call, kind, message):
    with budget(4096), pytest.raises(kind, match=message) as caught:
        call().take(200)
    assert isinstance(caught.value, MCFError) or kind is KeyError


@pytest.mark.parametrize("gap", [0, 100])
def test_nothing_after_a_numerator_of_zero_counts(gap):
    pairs = [(1, 2), *[(0, 1)] * gap, (0, 0), (9, 1), "no pair"]
    for given in pairs, iter(pairs):
        assert list(MCF.generalized(0, given, worpitzky=2)) == [(0,), (2,)]
    assert list(MCF.generalized(3, repeat((0, 0)), worpitzky=2)) == [(3,)]


@pytest.mark.parametrize("worpitzky", [None, 2])
def test_two_fractions_over_one_generator_each_get_all_its_pairs(worpitzky):
    pairs = ((1, 4 * k + 2) for k in count(1))
    x, y = (MCF.generalized(2, pairs, worpitzky=worpitzky) for _ in "xy")
    expected = [(4 * k + 2,) for k in range(90)]
    assert (x.take(5), y.take(50), x.take(90)) == (expected[:5], expected[:50], expected)
    for other in [
        lambda: MCF.generalized(2, pairs, worpitzky=5),
        lambda: MCF.from_quotients(pairs),
    ]:
        with pytest.raises(ValueError, match="already feeds an MCF"):
            other()


@pytest.mark.parametrize("intervals", [[(0, 1), (1, 2), (5, 6)], [(1, 1), (2, 2)]])
def test_no_question_is_answered_from_intervals_that_contradict(intervals):
    x = MCF.from_intervals(intervals)
    for ask in 2 * [x.value, x.minpoly, lambda: x == 1, lambda: x.take(1), lambda: x.interval(5)]:
        with pytest.raises(ValueError, match="contradicts"):
            ask()
