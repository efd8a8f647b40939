"""The choice of the Perron eigenvalue, where a careless one would go wrong."""

import pytest
from flint import fmpq_poly

from mcf_streams import Undecided
from mcf_streams.reals.functions.operations import real_roots
from mcf_streams.reals.number_fields.eigenvectors import _where_largest, limit
from mcf_streams.reals.number_fields.numbers import NumberField, T


def test_the_larger_of_two_values_that_nearly_meet():
    modulus = fmpq_poly([-2, 0, 1])
    negative, positive = roots = real_roots(modulus)
    for slope, expected in (1, positive), (-1, negative):
        assert _where_largest(NumberField(modulus).number(10**40 + slope * T), roots) is expected


def test_there_is_no_limit_if_a_row_with_zeros_grows_fastest():
    """The columns of the powers tend to the directions (1, 0) and (1, 1)."""
    with pytest.raises(Undecided, match="does not converge"):
        limit([[1, 0], [0, 1]], [[1, 1], [0, 2]])
