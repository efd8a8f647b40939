"""Intervals, signs and floats, where the bounds are wide or do not shrink."""

from fractions import Fraction
from itertools import repeat
from math import isqrt

import mpmath
import pytest

from mcf_streams import MCF, InputExhausted, Undecided, budget, mobius
from mcf_streams.queries import bounds


def test_an_interval_is_never_wider_than_was_asked():
    """The input is 2 · 10^-9 wide, which is only a bit too much for 9 digits."""
    ((low, high),) = MCF.approximate("3.141592654").interval(8)
    assert high - low <= Fraction(1, 10**8)
    with pytest.raises(InputExhausted):
        MCF.approximate("3.141592654").interval(9)


def test_a_large_tree_is_merged_if_its_balls_are_too_wide():
    x = y = MCF.approximate("0.31415", "0.27182")
    for _ in range(10):
        y = mobius([[2, 1, 0], [1, 1, 0], [0, 0, 1]], y)
    for _ in range(10):
        y = mobius([[1, -1, 0], [-1, 2, 0], [0, 0, 1]], y)
    assert y._expr.is_large
    for (low, high), (least, most) in zip(y.interval(3), x.interval(3)):
        assert low < most and least < high


def test_a_large_tree_with_nothing_to_merge_runs_out_of_input():
    x = MCF.approximate("1.41421")
    for _ in range(20):
        x = abs(x)
    with pytest.raises(InputExhausted):
        x.interval(20)


def test_bounds_that_never_shrink_use_up_the_budget():
    stuck = MCF.from_quotients(repeat((1,)), algorithm="reverse")
    with budget(200), pytest.raises(Undecided):
        stuck.interval(5)


def test_zero_needs_every_coordinate_and_one_that_is_not_zero_needs_no_other():
    unknown = MCF.approximate("1.00000") - 1
    with pytest.raises(Undecided):
        bounds.is_zero(unknown._expr)
    assert not bounds.is_zero((MCF.approximate("1.00000", "2.00000") - 1)._expr)


def test_a_value_that_may_be_zero_is_a_float_only_if_it_is_tiny():
    with pytest.raises(InputExhausted):
        float(MCF.approximate("1.00000") - 1)
    with pytest.raises(InputExhausted, match="interval"):
        float(MCF.approximate("1." + "0" * 30) - 1)
    assert float(MCF.approximate("1." + "0" * 330) - 1) == 0
    assert float(MCF("1 - erf(220)")) == 0


def test_digits_are_zero_only_for_a_proved_zero():
    for x in MCF("1 - erf(220)"), MCF("LambertW(e) - 1"), MCF.approximate("1." + "0" * 99) - 1:
        with pytest.raises((Undecided, InputExhausted), match=r"x\.interval"):
            x.n(5)
        ((low, high),) = x.interval(50)
        assert -1e-50 <= low <= high <= 1e-50
    assert MCF("sqrt(2)^2 - 2").n(5)[0].is_zero
    with budget(100_000):
        assert str(MCF("1 - erf(220)").n(5)[0]) == mpmath.nstr(mpmath.erfc(220), 5)


def test_a_comparison_with_a_long_convergent_is_not_held_against_the_budget():
    pi = MCF("pi")
    with budget(100):
        for k in 1000, 1001:
            (fraction,) = pi.convergent(k)
            assert (pi > fraction) == (pi > MCF(fraction)) == (k % 2 == 0)
        assert format(MCF("LambertW(e)"), ".500e") == f"1.{'0' * 500}e+00"


def test_a_value_that_the_input_cannot_bound_has_no_sign():
    with pytest.raises(InputExhausted):
        bounds.sign_within_input((1 / (MCF.approximate("1.00000") - 1))._expr, 0)


def test_an_error_in_the_input_matters_only_before_a_float_is_settled():
    def failing(length):
        yield from [1] + [2] * length
        raise OSError("the source broke")

    with pytest.raises(OSError, match="the source broke"):
        float(MCF.from_quotients(failing(10)))
    for length in range(23, 30):
        value = float(MCF.from_quotients(failing(length)))
        assert abs(int(value * 2**52) - isqrt(2 << 104)) <= 1


def test_a_zero_that_the_exact_test_cannot_prove_has_no_sign():
    x, y = (MCF.from_quotients(repeat(2)) for _ in range(2))
    with budget(100), pytest.raises(Undecided, match="cannot find the sign"):
        bounds.sign_within_input((x - y)._expr, 0)
