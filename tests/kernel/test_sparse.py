"""Sparse matrices whose entries outgrow a machine word."""

import pytest

from mcf_streams.kernel import sparse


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
