"""The bounds and guards of the exact test, at values that would slip past weaker ones."""

from math import isqrt

import pytest
from flint import acb, arb, fmpz_mat, fmpz_poly

from mcf_streams import MCF, budget
from mcf_streams.reals.exact import logarithms, vanishing
from mcf_streams.reals.exact.field import Field, TooHard, _is_cheap_to_cancel, attempt
from mcf_streams.reals.exact.identities import divide_by_root, element, is_zero
from mcf_streams.reals.foreign.convert import exact_terms
from mcf_streams.support.locks import precision


def verdict(text):
    return is_zero(*exact_terms(text))


def in_field(field, text):
    return element(field, *exact_terms(text))


@pytest.fixture
def field():
    return Field(8, 10**9)


def test_a_remainder_proves_nothing_if_the_quotient_may_be_zero():
    """u is negative, so √(u²) - u is 2|u|. It divides t² - u² with the quotient √(u²) + u = 0."""
    with precision(11_000):
        ceiling = (arb.pi() * 10**3000).ceil().unique_fmpz()
    u = f"(pi - {ceiling}/10^3000)"
    assert MCF(f"1 - (sqrt({u}^2) - {u})").take(1) == [(0,)]
    assert not verdict(f"sqrt({u}^2) - {u}")


def test_division_tells_the_two_square_roots_apart():
    assert verdict("sqrt(2*pi) - sqrt(2)*sqrt(pi)") is True
    assert verdict("sqrt((pi - 3)^2) - (pi - 3)") is True
    assert not verdict("sqrt((pi - 4)^2) - (pi - 4)")


@pytest.mark.parametrize("text", ["pi", "pi - e", "pi - 3", "sqrt(pi) - 2", "LambertW(e) - 1"])
def test_nothing_is_assumed_of_a_free_atom(text):
    assert verdict(text) is None


def test_a_tiny_unit_is_not_zero():
    """A unit is as small as the norm bound allows."""
    for n in range(1, 200, 3):
        assert verdict(f"(sqrt(2) - 1)^{n}") is False
        assert verdict(f"(cbrt(2) - 1)^{n}") is False


@pytest.mark.parametrize("bits", [100, 160, 240, 400])
def test_the_degrees_of_separate_roots_multiply(bits):
    """1, √2, √3 and √6 are independent over the rationals, and LLL finds a tiny combination."""
    radicands = 1, 2, 3, 6
    rows = [[int(d == e) for e in radicands] + [isqrt(d << 2 * bits)] for d in radicands]
    shortest = fmpz_mat(rows).lll().tolist()[0]
    assert verdict(" + ".join(f"({c})*sqrt({d})" for c, d in zip(shortest, radicands))) is False


def test_the_degree_of_a_nested_root_counts_the_roots_inside_it():
    for n in 60, 100, 200, 400:
        assert verdict(f"sqrt(1 + (sqrt(2) - 1)^{n}) - 1") is False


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


def test_the_precision_is_limited_even_if_work_is_left(field):
    zero = in_field(field, "10^500 * (sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2))")
    with budget(8), pytest.raises(TooHard):
        vanishing.is_zero(zero)
    assert vanishing.is_zero(zero) is True


def test_a_trial_that_gives_up_leaves_the_rest_of_the_work():
    field = Field(8, 100)
    with pytest.raises(TooHard), field.trial(25):
        field.spend(26)
    assert field.work == 75


def test_an_attempt_gets_more_atoms_but_not_more_work():
    assert attempt(lambda field: len({field.free(i).key() for i in range(20)})) == 20
    with budget(8):
        assert attempt(lambda field: in_field(field, "(pi + e + 1)^50")) is None


def test_cancelling_is_skipped_where_it_could_be_dear(field):
    s, t, u = field.context.gens()[:3]
    assert _is_cheap_to_cancel(t**100 - 1, t - 1)
    assert not _is_cheap_to_cancel(t**5000 - 1, t - 1)
    assert not _is_cheap_to_cancel(
        (s**100 - 1) * (t**100 - 1) * (u**100 - 1), (s - 1) * (t - 1) * (u - 1)
    )


def test_without_digits_the_root_of_a_square_has_no_known_sign(field):
    x = field.free("x")
    root = field.root("t", 2, {0: x * x * -1}, x.ball)
    assert vanishing.is_zero(root - x) is None


def test_divide_by_root(field):
    """(x - 2)(x - 3)(x - 5) over x - 3 is x² - 7x + 10."""
    quotient = divide_by_root([field.number(c) for c in (-30, 31, -10)], field.number(3))
    assert [c.rational() for c in quotient] == [10, -7]


def test_a_proposed_relation_cannot_hide_a_multiple_of_pi():
    assert logarithms._proposal([acb(0, arb(0, 4))], 64) is None


def test_a_proposed_relation_fits_the_balls_and_involves_the_first():
    assert logarithms._proposal([acb(0.5)], 64) is None
    assert logarithms._proposal([acb(3), acb(2)], 64) in ([2, -3], [-2, 3])
    relation = logarithms._proposal([acb(1001), acb(1), acb(2)], 64)
    assert relation[0] and 1001 * relation[0] + relation[1] + 2 * relation[2] == 0


def test_a_ball_that_stays_wide_is_not_searched():
    assert logarithms._sharp(lambda: acb(arb(1, 2.0**-20)), 64) is None


def test_logarithms_that_are_nearly_related_are_not_related():
    assert verdict("log(3 + 2*sqrt(2)) - 2*log(1 + sqrt(2))") is True
    assert not verdict("log(3 + 2*sqrt(2) + 10^-200) - 2*log(1 + sqrt(2))")


def test_the_logarithm_undoes_only_a_real_exponential():
    assert not verdict("im(log(exp(4*I))) - 4")
    assert verdict("im(log(exp(4*I))) - (4 - 2*pi)") is True


@pytest.mark.parametrize("text", ["exp(10^-40) - 1", "erf(20) - 1", "zeta(101) - 1", "zeta(3)"])
def test_a_value_is_not_taken_for_a_rational_near_it(text):
    assert not verdict(text)
