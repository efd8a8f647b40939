"""The choice of the factor that has a given root."""

from flint import acb

from mcf_streams.reals.number_fields.numbers import T
from mcf_streams.reals.number_fields.towers import _factor_at


def test_the_factor_of_a_root_that_another_factor_nearly_shares():
    true, near = T**2 - 2, 10**80 * (T**2 - 2) - 1
    for factors in [true, near], [near, true]:
        assert _factor_at(factors, lambda: acb(2).sqrt()) == true
