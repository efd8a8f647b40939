"""Functions at arguments so near a jump, a pole or a cut that a first ball cannot tell."""

import pytest

from mcf_streams import MCF, Undecided, budget
from mcf_streams.reals.foreign.convert import exact_terms
from mcf_streams.reals.functions import questions

ZERO = "(sqrt(2)^2 - 2)"


def term(text):
    (z,) = exact_terms(text)
    return z


def test_the_nearest_integer_to_an_integer_with_a_wide_ball():
    for bits in range(50, 70):
        for d in 2, 3, 5, 7, 11:
            assert questions.nearest_integer(term(f"(sqrt({d})^2 - {d}) * 2^{bits} - 7")) == -7


@pytest.mark.parametrize(("offset", "floor"), [("0", 3), ("10^-200", 3), ("-10^-200", 2)])
def test_the_floor_at_an_integer_and_beside_it(offset, floor):
    assert list(MCF(f"floor(3 + {ZERO} + {offset})")) == [(floor,)]


def test_a_sign_that_is_not_proved_is_not_zero():
    assert list(MCF("sign(LambertW(e) - 1 + 10^-200)")) == [(1,)]
    with budget(200), pytest.raises(Undecided):
        MCF("sign(LambertW(e) - 1 + 10^-200)")


def test_a_number_near_an_integer_is_not_that_integer():
    """Γ(ε) is 1/ε - γ + O(ε), and Γ(ε - 1) is Γ(ε) / (ε - 1) = -1/ε - (1 - γ) + O(ε)."""
    assert MCF(f"gamma(-1 + {ZERO} + 10^-40)").take(1) == [(-(10**40) - 1,)]


def test_the_angle_of_a_point_just_left_of_the_axis():
    assert MCF(f"atan2(1, {ZERO} - 10^-100)").take(1) == [(1,)]
