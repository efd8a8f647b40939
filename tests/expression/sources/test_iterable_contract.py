"""One contract for every kind of source that reads an iterable. Each gives √2 here."""

from fractions import Fraction
from itertools import chain, count, islice, repeat
from math import isqrt
from urllib.error import URLError

import gmpy2
import pytest

from mcf_streams import MCF, InputExhausted, MCFError, budget

from ...algorithms import plain
from ...oracles import of_reals

ROOT_TWO = [(1,), *[(2,)] * 2000]


def decimals():
    for k in count():
        low = Fraction(isqrt(2 * 100**k), 10**k)
        yield low, low + Fraction(1, 10**k)


def brun_digits():
    start = plain.of_reals("brun", lambda: [gmpy2.sqrt(2)], 5)
    return chain(start[:1], chain.from_iterable(repeat(start[1:])))


# The items, and how to make the value of them. The second argument is `truncated`.
KINDS = {
    "quotients": (lambda: chain([1], repeat(2)), MCF.from_quotients),
    "lists": (lambda: ([a] for a in chain([1], repeat(2))), MCF.from_quotients),
    "brun": (brun_digits, lambda *given: MCF.from_quotients(*given, algorithm="brun")),
    "pairs": (lambda: repeat((1, 2)), lambda *given: MCF.generalized(1, *given)),
    "signed pairs": (
        lambda: repeat((1, 2)),
        lambda *given: MCF.generalized(1, *given, worpitzky=2),
    ),
    "intervals": (decimals, lambda items, truncated: MCF.from_intervals(items)),
}
every_kind = pytest.mark.parametrize("kind", KINDS)


def value(kind, length=None, then=None, truncated=False):
    """Its generator gives that many items, and then raises `then` or ends."""
    items, make = KINDS[kind]

    def generator():
        yield from islice(items(), length)
        if then:
            raise then

    return make(generator(), truncated).using("jacobi-perron")


@every_kind
def test_an_interrupted_generator_never_looks_ended(kind, tmp_path):
    x = value(kind, 60, KeyboardInterrupt(), truncated=True)
    with pytest.raises(KeyboardInterrupt):
        x.take(500)
    for question in lambda: x.take(500), lambda: x.save(tmp_path / "x.csv", 500):
        with pytest.raises(MCFError, match=r"interrupted at input \w+ 60") as caught:
            question()
        assert not isinstance(caught.value, InputExhausted)
    assert x.take(10) == ROOT_TWO[:10] and not list(tmp_path.iterdir())


@every_kind
@pytest.mark.parametrize(
    "error", [FileNotFoundError(2, "gone", "theirs.txt"), URLError("down"), KeyError(7)]
)
def test_the_users_error_comes_out_as_it_is_and_only_when_needed(kind, error, tmp_path):
    x = value(kind, 60, error)
    x.save(tmp_path / "x.csv", 3)
    for question in lambda: x.save(tmp_path / "x.csv", 500), x.period, lambda: x.interval(500):
        with pytest.raises(type(error)) as caught:
            question()
        assert caught.value is error
    assert MCF.load(tmp_path / "x.csv").take(3) == ROOT_TWO[:3] == x.take(3)


@every_kind
def test_a_truncated_input_that_has_ended_has_run_out(kind):
    x = value(kind, 60, truncated=True)
    for _ in range(2):
        with pytest.raises(InputExhausted, match="ran out after 60") as caught:
            x.take(500)
        assert caught.value.quotients == ROOT_TWO[: max(len(caught.value.quotients), 20)]


@every_kind
def test_a_source_that_has_been_read_far_answers_a_small_question(kind):
    x = value(kind)
    x.interval(1500)
    with budget(600):  # far less work than 1,500 digits took
        expected = of_reals(lambda: [gmpy2.sqrt(2) * 10**100], 3)
        assert (x * 10**100).take(3) == expected
        assert (1 / (x - Fraction(isqrt(2 * 10**200), 10**100))) > 10**100


@every_kind
def test_one_generator_feeds_one_source(kind):
    items, make = KINDS[kind]
    generator = iter(items())
    x, y = make(generator, False), make(generator, False)
    assert list((x - y).using("jacobi-perron")) == [(0,)]


def test_an_item_that_cannot_be_copied_is_judged_like_any_other():
    assert MCF.from_quotients(range(k, k + 1) for k in count(1)).take(3) == [(1,), (2,), (3,)]
    x = MCF.from_intervals(map(Fraction, ends) for ends in decimals())
    assert x.take(50) == ROOT_TWO[:50]


@pytest.mark.parametrize("given", [[(1, 1)], [(0, 2), (1, 3), (0, 1)], iter([(0, 2), (1, 1)])])
def test_intervals_that_close_on_a_point_have_its_polynomial(given):
    assert MCF.from_intervals(given).minpoly()[0].all_coeffs() == [1, -1]
