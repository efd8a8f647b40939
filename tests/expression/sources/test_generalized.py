"""Generalized continued fractions, homogeneous vectors, and the warning about sympy's periods."""

import math
import pickle
import random
from fractions import Fraction
from itertools import count

import gmpy2
import pytest
import sympy

from mcf_streams import MCF, InputExhausted, MCFError, functions, trace

from ...oracles import Counted, of_rationals, of_reals
from ..bounds import balls_of, holds


def four_over_pi():
    return ((k * k, 2 * k + 1) for k in count(1))


def test_four_over_pi():
    expected = of_reals(lambda: [4 / gmpy2.const_pi()], 3000)
    x = MCF.generalized(1, four_over_pi())
    assert x.take(3000) == expected and trace(x, 50).quotients == expected[:50]
    assert functions.sqrt(4 / x).take(200) == MCF("sqrt(pi)").take(200)
    assert list(x - x) == [(0,)]


def test_pairs_are_read_lazily():
    pairs = Counted(four_over_pi())
    x = MCF.generalized(1, pairs)
    assert pairs.reads == 0
    assert len(x.take(10)) == 10 and pairs.reads <= 2 * trace(x, 10).inputs[-1] + 32


@pytest.mark.parametrize("length", [0, 1, 2, 40, 300])
def test_a_finite_fraction_of_rationals(length):
    rng, value = random.Random(length), 0
    pairs = [[Fraction(rng.randint(1, 9), rng.randint(1, 2)) for _ in "ab"] for _ in range(length)]
    for a, b in reversed(pairs):
        value = a / (b + value)
    for given in pairs, iter(pairs):
        x = MCF.generalized("-7/2", given)
        assert list(x) == list(of_rationals([value - Fraction(7, 2)]))
        assert pickle.loads(pickle.dumps(x)).value() == (value - Fraction(7, 2),)
    with pytest.raises(InputExhausted) as caught:
        MCF.generalized("-7/2", pairs, truncated=True).take(10**4)
    proved = caught.value.quotients
    assert len(proved) >= length // 3 and proved == x.take(len(proved))


def test_vectors():
    assert MCF.from_vector(1, "e", sympy.pi) == MCF("1/pi, e/pi")
    assert list(MCF.from_vector("3, 2, -6")) == list(MCF("-1/2, -1/3"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MCF.generalized(1, [(1, 2), (3, 4), (0, 5)]).take(9), r"pair 2 .*a3.*positive"),
        (lambda: MCF.generalized(1, [(1, -2)]).take(9), "pair 0.*positive"),
        (lambda: MCF.generalized(1, [(1, 2), (0.5, 1)]).take(9), "pair 1 must be two"),
        (lambda: MCF.generalized(1, [(1, 2), 3]).take(9), "pair 1 must be two"),
        (lambda: MCF.generalized(1, [(1, 2), None]).take(9), "pair 1"),
        (lambda: MCF.generalized(1, 5), "iterable of pairs"),
        (lambda: MCF.generalized("1, 2", []), "one number"),
        (lambda: MCF.from_vector(1), "two entries"),
        (lambda: MCF.from_vector(), "two entries"),
        (lambda: MCF.from_vector(1, "sqrt(2)^2 - 2"), "last entry"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(MCFError, match=message):
        call()


def test_a_list_that_may_be_one_of_sympys_periods():
    terms = sympy.continued_fraction(1 + sympy.sqrt(2))
    with pytest.raises(ValueError, match=r"round brackets.*MCF\.periodic\(\[\], terms\[0\]\)"):
        MCF.from_quotients(terms)
    assert MCF.periodic([], terms[0]).equals("1 + sqrt(2)") and MCF.from_quotients([(2,)]) == 2


def test_a_broken_promise_that_only_the_earlier_pairs_denominator_shows():
    """99 is more than 10.1 · 10 / 4, and less than 101 · 10 / 4."""
    with pytest.raises(ValueError, match="breaks the promise"):
        MCF.generalized(0, [(1, Fraction(101, 10)), (-99, 10)], worpitzky=2).take(1)


def test_a_pair_that_breaks_the_promise_spoils_the_bounds_from_those_before_it():
    pairs = [(1, 10**9)] * 2 + [(10**18, 1)]
    with pytest.raises(ValueError, match=r"pair 2 .* breaks the promise"):
        math.floor(MCF.generalized(Fraction(1, 2), iter(pairs), worpitzky=2))


def test_a_copy_of_a_list_breaks_the_promise_too():
    x = MCF.generalized(1, [(-1, 5)] * 40 + [(100, 1)], worpitzky=2)
    with pytest.raises(ValueError, match=r"pair 40 .* breaks the promise"):
        pickle.loads(pickle.dumps(x)).n(8)


TINY = Fraction(1, 10**60)


@pytest.mark.parametrize("b", [2, -2, Fraction(2, 3)])
def test_worpitzkys_bound_is_reached(b):
    """With a = -b²/4, the value of t = a/(b + t) is -b/2."""
    pairs = [(-(Fraction(b) ** 2) / 4, b)] * 5
    (ball,) = balls_of(MCF.generalized(0, pairs, truncated=True, worpitzky=2))
    assert holds(ball, -Fraction(b) / 2)


@pytest.mark.parametrize("kept", [1, 2])
def test_a_pair_just_past_worpitzkys_condition_is_refused(kept):
    pairs = [(-1, 2)] * kept + [(-1 - TINY, 2)]
    with pytest.raises(ValueError, match=f"pair {kept} .* breaks the promise"):
        MCF.generalized(0, pairs, worpitzky=2).take(1)


def test_pairs_before_the_promise_bound_nothing():
    assert math.floor(MCF.generalized(0, [(1, 10), (-99, 10)], worpitzky=3)) == 10
    with pytest.raises(InputExhausted):
        math.floor(MCF.generalized(0, [(1, 10)], truncated=True, worpitzky=3))
