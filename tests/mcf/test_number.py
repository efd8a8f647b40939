"""An MCF as a Python number, against Fraction."""

import math
import operator
import random
from fractions import Fraction

import flint
import gmpy2
import numpy
import pytest

from mcf_streams import MCF, InputExhausted, MCFError

from ..oracles import of_reals, repeating


def disguised(q):
    return q * MCF("sqrt(2)") ** 2 / 2


def test_rationals_in_disguise_agree_with_fraction():
    rng = random.Random(11)
    for _ in range(60):
        p, q = (Fraction(rng.randint(-60, 60), rng.choice([1, 2, 4, 7, 20])) for _ in range(2))
        x = disguised(p)
        for convert in int, round, math.trunc, math.floor, math.ceil:
            assert convert(x) == convert(p) and type(convert(x)) is int
        for places in -1, 0, 1:
            assert round(x, places) == round(p, places) and type(round(x, places)) is Fraction
        assert abs(x) == abs(p)
        for a, b in [(x, disguised(q)), (x, q), (p, disguised(q))] if q else []:
            assert divmod(a, b) == (a // b, a % b) == divmod(p, q) and type(a // b) is int


def test_division_with_remainder_goes_coordinate_by_coordinate():
    quotient, remainder = divmod(MCF("pi, -e"), (1, 2))
    assert list(quotient) == [(3, -2)] and remainder == MCF("pi - 3, 4 - e")
    assert list(10 // MCF("pi, 5")) == [(3, 2)]


def test_int_needs_no_sign_near_zero():
    x, y = (MCF.from_quotients(repeating([1], [2])) for _ in range(2))
    assert int(x * y - 2) == round(x * y - 2) == 0


def test_any_exact_exponent():
    x = MCF.from_quotients(repeating([1], [2]))
    assert (x ** Fraction(2, 3)).take(40) == of_reals(lambda: [gmpy2.cbrt(2)], 40)
    assert (3**x).take(40) == of_reals(lambda: [3 ** gmpy2.sqrt(2)], 40)
    assert (x ** "pi").take(40) == of_reals(lambda: [gmpy2.sqrt(2) ** gmpy2.const_pi()], 40)
    assert list(MCF(-2, 9) ** (3, "1/2")) == [(-8, 3)]
    assert list(MCF(-2) ** numpy.array(3)) == list(MCF(-2) ** MCF(3)) == [(-8,)]


@pytest.mark.parametrize("convert", [int, round, math.trunc, math.floor, math.ceil])
def test_an_integer_part_needs_one_coordinate(convert):
    with pytest.raises(TypeError, match="dimension 1"):
        convert(MCF(1, 2))


@pytest.mark.parametrize("apply", [operator.pow, operator.mod, operator.floordiv, divmod])
@pytest.mark.parametrize("other", [0.5, None])
def test_what_is_not_exact_is_refused_on_either_side(apply, other):
    for pair in (MCF(2), other), (other, MCF(2)):
        with pytest.raises(TypeError):
            apply(*pair)


class Unheard:
    def __float__(self):
        return 2.0


@pytest.mark.parametrize("other", [Unheard(), flint.arb(2), flint.nmod(2, 5), gmpy2.mpc(2)])
def test_an_unknown_number_is_not_silently_unequal(other):
    for compare in operator.eq, operator.ne:
        with pytest.raises(TypeError) as caught:
            compare(MCF(2), other)
        assert isinstance(caught.value, MCFError)


@pytest.mark.parametrize("other", [None, "2", [2], {2}, object(), int])
def test_what_is_no_number_is_unequal(other):
    assert MCF(2) != other


@pytest.mark.parametrize("convert", [round, lambda x: round(x / 10, 1)])
def test_a_truncated_input_that_reaches_a_tie_is_exhausted(convert):
    with pytest.raises(InputExhausted):
        convert(MCF.from_quotients([2, 1], truncated=True))
