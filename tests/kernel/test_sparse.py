"""Sparse matrices whose entries outgrow a machine word."""

import pytest

from mcf_streams.kernel import extension, sparse

from ..marks import needs_c


@pytest.mark.parametrize("k", [1, 5, 64])
def test_a_product_holds_the_largest_entry_that_its_rows_allow(k):
    factors = [sparse.from_dense([[0, 4], [-4, 0]])] * 4 * k
    assert sparse.product(factors, 2) == [[256**k, 0], [0, 256**k]]


@needs_c
def test_an_inverse_that_outgrows_its_words_is_left_to_python():
    k = 2**40
    text = sparse.from_dense([[1, k, 0], [0, 1, k], [0, 0, 1]])
    assert extension.loops.sparse_inverse(text) is None
    assert sparse.dense(sparse.inverse(text)) == [[1, -k, k * k], [0, 1, -k], [0, 0, 1]]
