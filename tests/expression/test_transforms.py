"""The bounds of a Möbius map."""

from fractions import Fraction

from mcf_streams import MCF

from .bounds import balls_of, holds


def test_a_denominator_that_may_be_1_still_divides():
    (ball,) = balls_of(1 / MCF.approximate("1.00"))
    assert holds(ball, Fraction(100, 99)) and holds(ball, Fraction(100, 101))
