"""The exact test's field: the bounds on its atoms, and the limits on its work."""

import pytest
from flint import acb, arb, fmpz_poly

from mcf_streams import budget
from mcf_streams.reals.exact.asking import in_a_new_field
from mcf_streams.reals.exact.costs import TooHard, _is_cheap_to_cancel

from .verdicts import in_field


@pytest.mark.parametrize(
    "text",
    [
        "255*sqrt(1000003)",
        "255*cbrt(1009)^2 + 255*sqrt(10007)",
        "510*(cos(2*pi/13) + cos(4*pi/13))",
    ],
)
def test_the_house_bounds_the_number_itself(field, text):
    x = in_field(field, text)
    assert abs(field.evaluate(x.num.terms())) < 2 ** field.house(x.num.terms())


def test_the_house_of_an_atom_bounds_every_root_of_its_relation(field):
    """Each coefficient is as long as it can be, and they all push the largest root outwards."""
    lower = [1 - 2 ** (10 * j - 1) for j in (4, 3, 2, 1)]
    roots = [root for root, _ in fmpz_poly([*lower, 1]).complex_roots()]
    field.root("t", 4, dict(enumerate(map(field.number, lower))), lambda: roots[0])
    (atom,) = field.atoms.values()
    assert all(abs(root) < 2**atom.house for root in roots)


def test_a_relation_whose_denominators_are_not_cleared_is_refused(field):
    lower = {0: in_field(field, "-1/sqrt(2)"), 1: in_field(field, "1/(1 + sqrt(2))")}
    with pytest.raises(TooHard):
        field.root("t", 2, lower, lambda: acb(arb(0, 2)))


def test_an_attempt_gets_more_atoms_but_not_more_work():
    assert in_a_new_field(lambda field: len({field.free(i).key() for i in range(20)})) == 20
    with budget(8):
        assert in_a_new_field(lambda field: in_field(field, "(pi + e + 1)^50")) is None


def test_cancelling_is_skipped_where_it_could_be_dear(field):
    s, t, u = field.context.gens()[:3]
    assert _is_cheap_to_cancel(t**100 - 1, t - 1)
    assert not _is_cheap_to_cancel(t**5000 - 1, t - 1)
    assert not _is_cheap_to_cancel(
        (s**100 - 1) * (t**100 - 1) * (u**100 - 1), (s - 1) * (t - 1) * (u - 1)
    )
