"""Adjoining a root to a field over which its polynomial has factors."""

import random

import pytest
import sympy

from mcf_streams import MCF
from mcf_streams.reals.foreign.convert import exact_terms
from mcf_streams.reals.number_fields import membership
from mcf_streams.reals.number_fields.towers import Tower

# Each root lies in a field of degree 4, and its polynomial splits over the earlier square root.
DEPENDENT = "sqrt(2), CRootOf(x^4 - 10*x^2 + 1, 2)", "sqrt(3), CRootOf(x^4 - 10*x^2 + 1, 0)"


@pytest.mark.parametrize("text", [*DEPENDENT, "CRootOf(x^4 - 10*x^2 + 1, 2), sqrt(2)"])
def test_the_generator_has_the_degree_of_the_tower(text):
    """If it has less, the tower is a ring with zero divisors, in which a search need not end."""
    tower = Tower(exact_terms(text))
    assert tower.modulus.degree() == tower.degree == 4
    assert sorted(MCF(text).norm()) == [1, 9 if "sqrt(3)" in text else 4]


@pytest.mark.parametrize(
    ("text", "polynomial"),
    [
        ("2^(3/13)*3^(5/13)", "x**13 - 1944"),
        ("-2^(3/13)/3^(5/13)", "243*x**13 + 8"),
        ("sqrt(2*3^(1/13))*5^(1/13)", "x**26 - 614400"),
        ("(sqrt(2)^2 - 1)*2^(1/13)*3^(1/13)*5^(1/13)", "x**13 - 30"),
        ("*".join(f"sqrt({p})" for p in sympy.primerange(20)), "x**2 - 9699690"),
    ],
)
def test_a_product_of_radicals_needs_only_its_own_degree(text, polynomial):
    assert str(MCF(text).minpoly()[0].as_expr()) == polynomial


@pytest.mark.parametrize("seed", range(25))
def test_sums_of_products_of_radicals(seed):
    rng = random.Random(seed)

    def product():
        powers = [f"({rng.choice(['2', '3', '12', '2/3'])})^({rng.randint(-7, 7)}/6)" for _ in "ab"]
        return "*".join([str(rng.choice([-2, 1, 3])), *powers])

    x = MCF(f"{product()} + {product()}")
    (p,), ((low, high),) = x.minpoly(), x.interval(60)
    assert p.is_irreducible and p(low) * p(high) <= 0


@pytest.mark.parametrize("n", [11, 12, 16])
def test_a_unit_in_terms_of_a_root_of_high_degree(n):
    (t,) = MCF.real_roots(f"x^{n} - 2")[-1:]
    x = (t ** tuple(range(1, n))).using("lattice")
    unit = MCF(x.unit())
    # The vector (t, t², …, 1) is an eigenvector of this matrix, for the unit.
    before = x.matrix(len(x.preperiod()))
    *others, constant = (before * x.period_matrix() * before.inv())[-1, :]
    assert unit.in_terms_of(t)[0].all_coeffs()[::-1] == [constant, *others]
    assert t.in_terms_of(unit)[0].degree() < n == (unit * t + 1).minpoly()[0].degree()


def test_a_root_that_is_found_in_the_field_is_the_right_one():
    for index, expected in (0, "-t"), (1, "t"):
        (p,) = MCF(f"CRootOf(x^12 - 2, {index})").in_terms_of("2^(1/12)")
        assert str(p.as_expr()) == expected


def test_a_root_that_is_only_near_the_field_is_not_in_it():
    near = "CRootOf(10^90*x^5 - 2*10^90 - 1, 0)"
    with pytest.raises(ValueError, match="not in the field"):
        MCF(near).in_terms_of("2^(1/5)")


@pytest.mark.parametrize("wrong", [-24 * 10**9, 1])
def test_a_wrong_proposal_is_not_taken(wrong, monkeypatch):
    """The first change makes the atom -t, another root of its relation. The second makes it a
    number close to t, which is no root."""

    def changed(balls, bits, right=membership.proposal):
        first, *others = (10**9 * c for c in right(balls, bits))
        return [first, others[0] - wrong * first // 10**9, *others[1:]]

    monkeypatch.setattr(membership, "proposal", changed)
    assert str(MCF("CRootOf(x^6 - 2, 1)").in_terms_of("2^(1/6)")[0].as_expr()) == "t"
