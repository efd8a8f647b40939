"""Integer relations between logarithms."""

import pytest
from flint import acb, arb, fmpz

from mcf_streams import MCF
from mcf_streams.reals.exact import logarithms, vanishing
from mcf_streams.reals.exact.identities import element
from mcf_streams.reals.functions import operations

from .verdicts import in_field, verdict


def test_a_proposed_relation_cannot_hide_a_multiple_of_pi():
    assert logarithms.proposal([acb(0, arb(0, 4))], 64) is None


def test_a_proposed_relation_fits_the_balls_and_involves_the_first():
    assert logarithms.proposal([acb(0.5)], 64) is None
    assert logarithms.proposal([acb(3), acb(2)], 64) in ([2, -3], [-2, 3])
    relation = logarithms.proposal([acb(1001), acb(1), acb(2)], 64)
    assert relation[0] and 1001 * relation[0] + relation[1] + 2 * relation[2] == 0


def test_a_ball_that_stays_wide_is_not_searched():
    assert logarithms._sharp(lambda: acb(arb(1, 2.0**-20)), 64) is None


def test_logarithms_that_are_nearly_related_are_not_related():
    assert verdict("log(3 + 2*sqrt(2)) - 2*log(1 + sqrt(2))") is True
    assert not verdict("log(3 + 2*sqrt(2) + 10^-200) - 2*log(1 + sqrt(2))")


def halved(n):
    """π/4 in n terms, by atan(1/k) = 2 atan(1/2k) - atan(1/(4k³ + 3k))."""
    terms = [f"{-(2**j)}*atan(1/{4 * 8**j + 3 * 2**j})" for j in range(n - 1)]
    return " + ".join([*terms, f"{2 ** (n - 1)}*atan(1/{2 ** (n - 1)})"])


@pytest.mark.parametrize(
    "text",
    [
        "-1631*atan(1/485298) + 1448*atan(1/478707) - 1233*atan(1/85353) - 525*atan(1/48737)"
        " + 71*atan(1/44179) - 2141*atan(1/34208) + 1516*atan(1/6118) + 1086*atan(1/2943)"
        " + 398*atan(1/1560)",
        "36462*acot(390112) + 135908*acot(485298) + 274509*acot(683982) - 39581*acot(1984933)"
        " + 178477*acot(2478328) - 114569*acot(3449051) - 146571*acot(18975991)"
        " + 61914*acot(22709274) - 69044*acot(24208144) - 89431*acot(201229582)"
        " - 43938*acot(2189376182)",
        halved(20),
        halved(23),
        "(asin(4/5) + asin(5/13) + asin(16/65)) / 2",
    ],
    ids=["9 terms", "11 terms", "20 terms", "23 terms", "sines"],
)
def test_formulas_like_machins(text):
    assert verdict(f"{text} - pi/4") is True
    assert not verdict(f"{text} - pi/4 + atan(10^-99)")


@pytest.mark.parametrize(
    "text",
    [
        "2*acos(-1/3) + acos(-7/9) - 2*pi",
        "2*asinh(-3/2) + acosh(11/2)",
        "asinh(1) - log(1 + sqrt(2))",
        "acosh(3) - 2*log(1 + sqrt(2))",
        "exp(asinh(-3/4)) - 1/2",
    ],
)
def test_inverse_functions_of_rationals_are_on_the_right_branch(text):
    assert verdict(text) is True


def test_the_relations_among_fifty_angles():
    """Størmer: atan(1/k) depends on those before it just if k² + 1 has no prime above 2k."""
    reducible = [k for k in range(2, 51) if fmpz(k * k + 1).factor()[-1][0] < 2 * k]
    assert len(MCF(*[f"atan(1/{k})" for k in range(1, 51)]).relations(1000)) == len(reducible) == 16


def test_a_product_with_huge_exponents_is_a_sign_only_if_it_is(field):
    i, n = element(field, operations.I), field.number
    bases = [(n(2) + i) / (n(2) - i), (n(3) + i * 4) / n(5), in_field(field, "1 + sqrt(2)")]
    assert logarithms._product_is_sign(bases, [10**9 + 7, -(10**9 + 7), 0]) is True
    assert logarithms._product_is_sign(bases, [10**9 + 7, -(10**9 + 8), 0]) is False
    assert logarithms._product_is_sign(bases, [10**9 + 7, -(10**9 + 7), 1]) is False


def test_a_denominator_is_not_multiplied_by_zero(field):
    """The denominator is 2 + 2√2, and the factor that would make it rational is 0."""
    x = in_field(field, "1/(sqrt(3 + 2*sqrt(2)) + sqrt(2) + 1)")
    assert vanishing.rationalized(x).ball().overlaps(x.ball())
    assert vanishing.rationalized(x).ball().is_finite()
