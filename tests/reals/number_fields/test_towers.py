"""Adjoining a root to a field over which its polynomial has factors."""

import pytest

from mcf_streams import MCF
from mcf_streams.reals.foreign.convert import exact_terms
from mcf_streams.reals.number_fields.towers import Tower

# Each root lies in a field of degree 4, and its polynomial splits over the earlier square root.
DEPENDENT = "sqrt(2), CRootOf(x^4 - 10*x^2 + 1, 2)", "sqrt(3), CRootOf(x^4 - 10*x^2 + 1, 0)"


@pytest.mark.parametrize("text", [*DEPENDENT, "CRootOf(x^4 - 10*x^2 + 1, 2), sqrt(2)"])
def test_the_generator_has_the_degree_of_the_tower(text):
    """If it has less, the tower is a ring with zero divisors, in which a search need not end."""
    tower = Tower(exact_terms(text))
    assert tower.modulus.degree() == tower.degree == 4
    assert sorted(MCF(text).norm()) == [1, 9 if "sqrt(3)" in text else 4]
