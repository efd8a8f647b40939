"""Cosines and sines of rational angles, whose fields are real."""

import random
from fractions import Fraction
from math import gcd

import mpmath
import pytest
from flint import fmpz_poly

from mcf_streams import MCF
from mcf_streams.reals.exact.costs import Work
from mcf_streams.reals.exact.field import Field
from mcf_streams.reals.foreign.convert import exact_terms
from mcf_streams.reals.number_fields.cosines import keep_cosines_real


def conjugates_multiplied_out(n):
    """The coefficients of the product of x - 2 cos(2πk/n), over the k < n/2 that are prime to n."""
    with mpmath.workdps(100):
        product = [mpmath.mpf(1)]
        for k in range(1, (n + 1) // 2):
            if gcd(k, n) == 1:
                root = 2 * mpmath.cospi(mpmath.mpf(2 * k) / n)
                product = [a - root * b for a, b in zip([*product, 0], [0, *product])]
        return [int(mpmath.nint(c)) for c in product]


@pytest.mark.parametrize(
    ("text", "n"),
    [
        ("2*cos(2*pi/131)", 131),
        ("2*cos(-40*pi/131)", 131),
        ("2*cos(pi/131)", 262),
        ("2*sin(pi/262)", 262),
        ("2*sin(2*pi/67)", 268),
        ("2*cos(2*pi/257)", 257),
        ("4*cos(2*pi/131)*cos(4*pi/131) - 2*cos(6*pi/131) + 2*cos(pi/3) - 1", 131),
    ],
)
def test_degrees_up_to_the_limit(text, n):
    assert MCF(text).minpoly()[0].all_coeffs() == conjugates_multiplied_out(n)


@pytest.mark.parametrize("seed", range(20))
def test_sums_of_cosines_and_sines(seed):
    """The polynomial is irreducible, and zero at the value to far more digits than it has."""
    rng = random.Random(seed)
    parts = [
        (rng.choice(["cos", "sin"]), rng.randint(-30, 30), rng.choice([1, 2, 3, 5, 6, 7, 8, 12]))
        for _ in range(2)
    ]
    (ours,) = MCF(" + ".join(f"{f}({k}*pi/{n})" for f, k, n in parts)).minpoly()
    coefficients = [int(c) for c in ours.all_coeffs()]
    assert [k for _, k in fmpz_poly(coefficients[::-1]).factor()[1]] == [1]
    with mpmath.workdps(300):
        value = sum(getattr(mpmath, f)(k * mpmath.pi / n) for f, k, n in parts)
        total = sum(c * value**j for j, c in enumerate(reversed(coefficients)))
        assert abs(total) < mpmath.mpf(10) ** -200


def test_unrelated_angles_need_only_the_product_of_their_degrees():
    assert MCF("cos(2*pi/23) + cos(2*pi/19)").minpoly()[0].degree() == 11 * 9


def test_other_questions_about_a_cosine_of_high_degree():
    (found,) = MCF("cos(4*pi/131)").in_terms_of("cos(2*pi/131)")
    assert found.all_coeffs() == [2, 0, -1]
    assert MCF("cos(2*pi/131), cos(pi/131)").norm() == (Fraction(-1, 2**65), Fraction(1, 2**65))


def test_a_cosine_beside_a_root_of_unity_is_written_in_that_root():
    assert MCF("re(exp(2*pi*I/61)) - cos(2*pi/61)").minpoly()[0].all_coeffs() == [1, 0]


def test_past_the_limit_the_message_has_the_true_degree():
    with pytest.raises(ValueError, match="up to 131: the limit is 128"):
        MCF("cos(2*pi/263)").minpoly()


@pytest.mark.parametrize("n", [5, 7, 9, 11, 31])
def test_the_house_of_a_cosine_bounds_its_conjugates(n):
    """The exact test rests on that bound when it says that a small number is zero."""
    field = Field(8, Work())
    keep_cosines_real(field, exact_terms(f"cos(2*pi/{n})"))
    (atom,) = [atom for atom in field.atoms.values() if atom.degree]
    assert max(abs(2 * mpmath.cospi(2 * k / n)) for k in range(1, n)) <= 2**atom.house
