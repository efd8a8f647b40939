"""The refusal of digits that divide by the other remainder."""

import pickle
import random
from itertools import chain, product, repeat

import numpy
import pytest

from mcf_streams import MCF
from mcf_streams.algorithms import JACOBI_PERRON
from mcf_streams.algorithms.coordinate_order import first_inadmissible

from ..oracles import Counted, evaluate, of_rationals, take, typical

DIGITS = [(1, 1), (2, 3), (3, 3), (3, 3)]


@pytest.mark.parametrize(
    "make",
    [
        lambda **options: MCF.periodic(DIGITS[:2], DIGITS[2:3], **options),
        lambda **options: MCF.from_quotients(DIGITS, **options),
        lambda **options: MCF.from_quotients(numpy.array(DIGITS), **options),
        lambda **options: MCF.from_quotients(iter(DIGITS), **options),
        lambda **options: MCF.from_quotients(chain(DIGITS, repeat((3, 3))), **options),
    ],
)
def test_they_are_refused_and_each_advice_gives_its_value(make):
    for question in lambda x: x.take(2), lambda x: (x + 0).take(1), lambda x: x.component(0) > 2:
        with pytest.raises(ValueError, match=r'tuple 1, \(2, 3\).*algorithm="bernstein"'):
            question(make())
    assert make(algorithm="bernstein").take(4) == MCF("cbrt(2), cbrt(4)").using("bernstein")[:4]
    x = make(algorithm="jacobi-perron")
    assert x.take(4) == DIGITS and (x + 0).take(1) == [(2, 1)]


def test_a_list_is_refused_at_once_and_a_named_order_is_kept_in_a_pickle():
    with pytest.raises(ValueError, match="bernstein"):
        MCF.from_quotients(DIGITS)
    x = MCF.from_quotients(DIGITS, algorithm="jacobi-perron")
    assert pickle.loads(pickle.dumps(x)).take(4) == DIGITS
    assert MCF.periodic([(1, 1)], [(1, 0), (2, 1)], algorithm="bernstein").dim == 2


@pytest.mark.parametrize("m", range(2, 6))
def test_true_expansions_pass_in_our_order_and_not_in_the_other(m):
    tuples = typical(m, 400, random.Random(m))
    assert MCF.from_quotients(tuples).take(400) == tuples
    assert take(MCF.from_quotients(iter(tuples)), 400) == tuples
    with pytest.raises(ValueError, match="bernstein"):
        take(MCF.from_quotients(a[::-1] for a in tuples), 400)


@pytest.mark.parametrize("before", [0, 40, 254])
@pytest.mark.parametrize("read", [MCF.take, take])
def test_a_suspect_is_cleared_by_a_tuple_of_neither_order(before, read):
    """Only the thirty tuples after it count, and no more than those are read ahead."""

    def digits(fitting):
        return [(0, 0), *[(1, 1)] * before, *[(1, 2)] * (fitting + 1), *[(2, 1)] * 700]

    generator = Counted(digits(29))
    x = MCF.from_quotients(generator)
    assert read(x, before + 2) == digits(29)[: before + 2] and generator.reads <= 2 * before + 36
    assert read(x, 600) == digits(29)[:600]
    x = MCF.from_quotients(iter(digits(30)))
    with pytest.raises(ValueError, match=f"tuple {before + 1}, "):
        read(x, 600)
    assert x.take(before + 1) == digits(30)[: before + 1]


@pytest.mark.parametrize(("m", "length"), [(2, 3), (3, 2)])
def test_digits_are_admissible_just_if_some_value_has_them(m, length):
    ending = [(9, 7, 5)[:m]] * 6
    for middle in product(product(range(3), repeat=m), repeat=length):
        tuples = [(0,) * m, *middle, *ending]
        is_true = take(of_rationals(evaluate(tuples)), length + 2) == tuples[: length + 2]
        assert is_true == (first_inadmissible(tuples, JACOBI_PERRON) is None)
