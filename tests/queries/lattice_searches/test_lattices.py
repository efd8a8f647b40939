"""Lattice reduction, and the list of the points in a ball."""

import random
from fractions import Fraction
from itertools import pairwise, product
from operator import mul

import pytest
from flint import fmpz_mat

from mcf_streams.queries.lattice_searches import lattices, lifting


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


def random_basis(rng, n, bits):
    return fmpz_mat([[rng.getrandbits(bits) - 2 ** (bits - 1) for _ in range(n)] for _ in range(n)])


def squared_distances(basis):
    """Of each row from the span of those before it, by the minors of the Gram matrix."""
    rows = basis.tolist()
    parts = [fmpz_mat(rows[: k + 1]) for k in range(len(rows))]
    minors = [1, *[int((part * part.transpose()).det()) for part in parts]]
    return [Fraction(b, a) for a, b in pairwise(minors)]


@pytest.mark.parametrize("guard", [64, -4], ids=["as it is", "with coarse rounding"])
def test_the_bounds_on_lengths_are_lower_bounds(guard, monkeypatch):
    monkeypatch.setattr(lattices, "GUARD_BITS", guard)
    rng = random.Random(0)
    for n in [2, 3, 5, 8] * 50:
        basis = random_basis(rng, n, 6).lll()
        bounds, scale = lattices._least_distances(basis)
        for bound, exact in zip(bounds, squared_distances(basis)):
            assert bound**2 <= exact * 4**scale
            assert guard < 0 or bound**2 > exact * 4**scale * Fraction(999, 1000)
        assert bounds or guard < 0


def test_a_row_at_just_the_radius_is_needed():
    rng = random.Random(1)
    for _ in range(50):
        a, b, c = (rng.getrandbits(90) + 2**90 for _ in range(3))
        assert lattices.rows_needed(fmpz_mat([[a, 0], [b, c]]), c * c) == 2
        assert lattices.rows_needed(fmpz_mat([[a // 4, 0], [b, c]]), c * c - 2**100) == 1


def knapsack(column):
    n = len(column)
    return fmpz_mat([[int(i == j) for j in range(n)] + [c] for i, c in enumerate(column)])


@pytest.mark.parametrize("by_blocks", [False, True])
@pytest.mark.parametrize("relations", [0, 1, 9])
def test_lifting_alone_gives_a_short_basis_from_short_entries(by_blocks, relations, monkeypatch):
    if by_blocks:
        monkeypatch.setattr(lifting, "_MOST_ROWS_AT_ONCE", 10)
        monkeypatch.setattr(lifting, "_BLOCK_ROWS", 6)
    rng, n, bits, steps = random.Random(2), 18, 3600, []
    column = [rng.getrandbits(bits) for _ in range(n - relations)]
    basis = knapsack([3 * c for c in column[:relations]] + column)
    change = lattices.reduction(basis, bits, steps.append)
    longest = max(map(abs, (change * basis).entries())).bit_length()
    assert longest < bits // (n - relations) + 8
    assert sum(steps) == bits and max(steps) <= 400
