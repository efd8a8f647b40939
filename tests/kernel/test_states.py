"""The corners of a state."""

from itertools import product

import pytest
from flint import fmpq_mat
from gmpy2 import mpz

from mcf_streams.kernel import states
from mcf_streams.kernel.matrices import identity


@pytest.mark.parametrize("n", [1, 2, 3])
def test_a_simplex_holds_its_box(n):
    v, error = [mpz(100 + i) for i in range(n)], mpz(7)
    corners = fmpq_mat(
        [list(map(int, row)) for row in states.corners_around(v, identity(n), error)]
        + [[1] * (n + 1)]
    )
    for signs in product([-1, 1], repeat=n):
        point = fmpq_mat([[int(c + s * error)] for c, s in zip(v, signs)] + [[1]])
        assert min(corners.solve(point).entries()) >= 0


def test_a_denominator_that_is_zero_at_a_corner_is_not_bounded():
    assert [states.is_bounded([row]) for row in ([1, 2], [-1, -2], [0, 2], [-1, 0])] == [1, 1, 0, 0]
