"""The error of a decimal approximation."""

from fractions import Fraction

from mcf_streams import MCF

from ..bounds import balls_of, holds


def test_an_approximation_may_be_wrong_by_a_whole_unit():
    (ball,) = balls_of(MCF.approximate("3.14"))
    assert holds(ball, Fraction(313, 100)) and holds(ball, Fraction(315, 100))
