"""Lattice reduction, and the list of the points in a ball."""

from itertools import product
from operator import mul

import pytest
from flint import fmpz_mat

from mcf_streams.queries import lattices


def test_every_point_on_the_sphere_is_listed():
    rows = [[3, 1], [1, -2]]
    for squared_radius in range(1, 50):
        found = set(map(tuple, lattices.in_ball(fmpz_mat(rows), squared_radius)))
        for a, b in product(range(-5, 6), repeat=2):
            if 0 < sum(sum(map(mul, (a, b), c)) ** 2 for c in zip(*rows)) <= squared_radius:
                assert (a, b) in found or (-a, -b) in found


def test_a_reduction_to_another_lattice_is_refused():
    class WrongBasis:
        def lll(self, transform):
            return None, fmpz_mat([[2, 0], [0, 1]])

    with pytest.raises(ArithmeticError, match="another lattice"):
        lattices.reduction(WrongBasis())
