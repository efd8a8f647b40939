"""The nearest decimal, and the nearest fraction with a bounded denominator."""

import random
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor

import pytest
import sympy
from flint import arb

from mcf_streams import MCF, InputExhausted, Undecided, budget
from mcf_streams.queries import nearest

from ..oracles import repeating

DISGUISE = MCF("sqrt(2)") ** 2 / 2


def test_the_answer_need_not_be_a_convergent():
    assert MCF("3.43").limit_denominator(51) == Fraction(175, 51)


def test_rationals_in_disguise_agree_with_fraction():
    rng = random.Random(1)
    for _ in range(300):
        value = Fraction(rng.randint(-(10**6), 10**6), rng.randint(1, 10 ** rng.randint(0, 6)))
        limit = rng.randint(1, 10 ** rng.randint(0, 7))
        found = (value * DISGUISE).limit_denominator(limit)
        assert found == value.limit_denominator(limit) and type(found.numerator) is int


@pytest.mark.parametrize("limit", [1, 2, 3, 5])
def test_at_a_tie_and_just_beside_it(limit):
    farey = sorted({Fraction(p, q) for q in range(1, limit + 1) for p in range(-q, 2 * q + 1)})
    for below, above in pairwise(farey):
        for offset in 0, Fraction(1, 10**80), Fraction(-1, 10**80):
            value = (below + above) / 2 + offset
            assert (value * DISGUISE).limit_denominator(limit) == value.limit_denominator(limit)


def test_irrationals_and_streams():
    close = Fraction(str(sympy.pi.n(500)))
    for x in MCF("pi"), MCF.from_quotients(iter(MCF("pi"))):
        assert x.limit_denominator() == close.limit_denominator()
        assert x.limit_denominator(max_denominator=10**200) == close.limit_denominator(10**200)


def test_an_input_may_not_say_enough():
    x = MCF.approximate("3.14159")
    assert x.limit_denominator(100) == Fraction(311, 99)
    with pytest.raises(InputExhausted):
        x.limit_denominator(10**4)
    two = MCF.from_quotients(repeating([1], [2])) * repeating([1], [2])
    assert two.limit_denominator(10**9) == 2
    with budget(500), pytest.raises(Undecided):
        (two / 4).limit_denominator(1)


def test_bad_arguments():
    with pytest.raises(ValueError, match="max_denominator must be at least 1"):
        MCF("pi").limit_denominator(0)
    with pytest.raises(TypeError, match="must be an integer"):
        MCF("pi").limit_denominator(2.5)
    with pytest.raises(TypeError, match="limit_denominator needs dimension 1"):
        MCF("pi, e").limit_denominator(10)
    with pytest.raises(ValueError, match=r'side must be "below", "above" or None, not .*left'):
        MCF("pi").limit_denominator(10, side="left")


def by_trying_every_denominator(value, limit):
    """The closest fractions below and above a rational."""
    return (
        max(Fraction(floor(value * q), q) for q in range(1, limit + 1)),
        min(Fraction(ceil(value * q), q) for q in range(1, limit + 1)),
    )


def both_sides(x, limit):
    return x.limit_denominator(limit, side="below"), x.limit_denominator(limit, side="above")


def test_each_side_of_an_irrational():
    assert MCF("sqrt(26)").limit_denominator(45, side="below") == Fraction(209, 41)
    for text in "sqrt(26)", "-pi", "exp(-9)", "10^30 * E":
        close = Fraction(str(sympy.sympify(text).n(100)))
        for limit in *range(1, 50), 113, 1000:
            assert both_sides(MCF(text), limit) == by_trying_every_denominator(close, limit)


@pytest.mark.parametrize("limit", [1, 2, 3, 7])
def test_each_side_at_a_fraction_and_just_beside_it(limit):
    for point in {Fraction(p, q) for q in range(1, limit + 2) for p in range(-q, q + 1)}:
        for offset in 0, Fraction(1, 10**80), Fraction(-1, 10**80):
            expected = by_trying_every_denominator(point + offset, limit)
            assert both_sides((point + offset) * DISGUISE, limit) == expected


def test_each_side_with_a_long_denominator():
    """Two fractions are neighbours if their determinant is 1 and their mediant is too long."""
    below, above = both_sides(MCF("pi"), limit := 10**200)
    assert below < MCF("pi") < above
    p, q, r, s = *below.as_integer_ratio(), *above.as_integer_ratio()
    assert r * q - p * s == 1 and max(q, s) <= limit < q + s


def test_a_side_needs_no_decision_at_a_midpoint_but_does_at_a_fraction():
    two = MCF.from_quotients(repeating([1], [2])) * repeating([1], [2])
    assert both_sides(two / 4, 1) == (0, 1)
    with budget(500), pytest.raises(Undecided):
        two.limit_denominator(10, side="below")


def test_a_side_of_a_truncated_input():
    x = MCF.approximate("3.14159")
    assert both_sides(x, 100) == (Fraction(311, 99), Fraction(22, 7))
    for side in "below", "above":
        with pytest.raises(InputExhausted):
            x.limit_denominator(10**4, side=side)


def test_a_box_that_spans_several_fractions_gives_no_side(monkeypatch):
    """π is below 10, but the integer below it is not 9."""
    wide = [arb(5, 5)], InputExhausted()
    monkeypatch.setattr(nearest, "to_accuracy", lambda x, bits: wide)
    with pytest.raises(InputExhausted):
        MCF("pi").limit_denominator(1, side="below")


@pytest.mark.parametrize("n", range(-3, 3))
def test_rounding_at_a_tie_and_just_beside_it(n):
    for offset in 0, Fraction(1, 10**80), Fraction(-1, 10**80):
        value = n + Fraction(1, 2) + offset
        assert nearest.to_places((value * DISGUISE)._expr, 0) == round(value)


def test_the_figures_of_a_tiny_number():
    assert f"{MCF('pi / 10^50'):.5e}" == "3.14159e-50"


def test_a_large_denominator_needs_twice_its_bits():
    value = Fraction(3**200, 2**317 + 1)
    assert (value * DISGUISE).limit_denominator(10**30) == value.limit_denominator(10**30)


def test_a_box_that_spans_several_answers_gives_none(monkeypatch):
    """π is below the midpoint of 0 and 10, but it does not round to 0."""
    with pytest.raises(InputExhausted) as caught:
        MCF.approximate("3.14159").limit_denominator(10**4)
    wide = [arb(5, 5)], caught.value
    monkeypatch.setattr(nearest, "to_accuracy", lambda x, bits: wide)
    with pytest.raises(InputExhausted):
        nearest.fraction(MCF("pi")._expr, 1)


@pytest.mark.parametrize("seed", range(30))
def test_long_limits_agree_with_fraction(seed):
    """The values have huge quotients here and there, and some are within the limit themselves."""
    rng = random.Random(seed)
    value = Fraction(1)
    for _ in range(rng.choice([3, 300, 1500])):
        value = rng.randint(1, 2 ** rng.choice([1] * 99 + [900])) + 1 / value
    value *= rng.choice([1, -1])
    q = value.denominator
    for limit in q, q + 1, q - 1, q**2, rng.randint(1, q), 1 << q.bit_length() // 2:
        assert MCF(value).limit_denominator(limit) == value.limit_denominator(limit)
        below, above = both_sides(MCF(value), limit)
        assert below <= value <= above and max(below.denominator, above.denominator) <= limit
        if below < above:
            assert (above - below) * below.denominator * above.denominator == 1
            assert below.denominator + above.denominator > limit
