"""Sparse matrices whose entries outgrow a machine word."""

import random

import pytest

from mcf_streams.kernel import sparse
from mcf_streams.kernel.matrices import identity, multiply


@pytest.mark.parametrize("k", [1, 5, 64])
def test_a_product_holds_the_largest_entry_that_its_rows_allow(k):
    factors = [sparse.from_dense([[0, 4], [-4, 0]])] * 4 * k
    assert sparse.product(factors, 2) == [[256**k, 0], [0, 256**k]]


def test_an_inverse_may_outgrow_a_word():
    k = 2**40
    text = sparse.from_dense([[1, k, 0], [0, 1, k], [0, 0, 1]])
    assert sparse.dense(sparse.inverse(text)) == [[1, -k, k * k], [0, 1, -k], [0, 0, 1]]


def test_each_inverse_in_a_product_keeps_its_own_scale():
    """Each doubles one entry. The least integer multiple of their product's inverse is I."""
    matrices = {0: sparse.from_dense([[2, 0], [0, 1]]), 1: sparse.from_dense([[1, 0], [0, 2]])}
    assert sparse.product_of_inverses(matrices.get, [0, 1], 2) == [[2, 0], [0, 2]]


@pytest.mark.parametrize("count", [0, 1, 9, 3100])
def test_a_product_of_inverses_against_one_inverse_at_a_time(count):
    """The rare digit 0 has the determinant 2, so only some runs are inverted whole."""
    rng = random.Random(count)
    digits = [rng.randint(1, 9) if rng.random() < 0.999 else 0 for _ in range(count)]
    matrices = {a: sparse.from_dense([[a, 1], [1 if a else 2, 0]]) for a in range(10)}
    expected = identity(2)
    for a in digits:
        expected = multiply(expected, [[0, 1], [1 if a else 2, -a]])
    assert sparse.product_of_inverses(matrices.get, digits, 2) == expected
