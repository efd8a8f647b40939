"""Convergents as integers and as fractions, against the recurrence and the digits' matrices."""

from fractions import Fraction
from itertools import islice
from math import gcd

import pytest

from mcf_streams import MCF, Algorithm, InputExhausted

from ..algorithms.plain import NAMES, PLANAR, SIGNED, nearest_jacobi_perron
from ..oracles import Counted, recurrence


@pytest.mark.parametrize("text", ["pi", "-e", "e, pi", "-sqrt(2), 10^30*pi, cbrt(5)"])
def test_integers_follow_the_recurrence(text):
    x = MCF(text)
    found = list(islice(x.integer_convergents(), 200))
    assert found == list(recurrence(x.take(200)))
    assert {type(c) for point in found for c in point} == {int}


def test_a_denominator_that_the_fractions_hide():
    x = MCF("1/2, 1/3")
    assert list(x.integer_convergents())[-1] == (3, 2, 6)
    assert list(x.convergents())[-1] == (Fraction(1, 2), Fraction(1, 3))


@pytest.mark.parametrize(
    ("text", "algorithm"),
    [("1/cbrt(2), 1/pi", name) for name in NAMES]
    + [("pi", name) for name in NAMES if name not in PLANAR]
    + [("-pi", name) for name in SIGNED]
    + [("cbrt(2), cbrt(4)", "tamura-yasutomi"), ("3, sqrt(2)", "bernstein")]
    + [("-e, pi", Algorithm("own", nearest_jacobi_perron, signed=True))],
)
def test_each_is_a_column_of_the_matrix_or_their_sum(text, algorithm):
    x = MCF(text).using(algorithm)
    for n, point, fractions in zip(range(25), x.integer_convergents(), x.convergents()):
        *numerators, q = point
        assert q > 0 and {type(c) for c in point} == {int}
        assert fractions == tuple(Fraction(p, q) for p in numerators) == x.convergent(n)
        matrix = x.matrix(n + 1)
        columns = [*matrix.T.tolist(), [sum(row) for row in matrix.tolist()]]
        assert list(point) in columns or [-c for c in point] in columns


def test_a_users_matrices_may_give_a_common_factor():
    def doubling(v):
        a, rest = divmod(v[0], v[1])
        return a, [2 * v[1], rest]

    x = MCF("pi").using(Algorithm("doubling", doubling))
    points = list(islice(x.integer_convergents(), 20))
    assert any(gcd(p, q) > 1 for p, q in points)
    assert list(islice(x.convergents(), 20)) == [(Fraction(p, q),) for p, q in points]


def test_they_are_lazy_and_stop_with_the_input():
    source = Counted([(3,), (7,), (15,), (1,)])
    points = MCF.from_quotients(source, truncated=True).integer_convergents()
    assert next(points) == (3, 1) and source.reads == 1
    assert list(islice(points, 3)) == [(22, 7), (333, 106), (355, 113)]
    with pytest.raises(InputExhausted):
        next(points)
