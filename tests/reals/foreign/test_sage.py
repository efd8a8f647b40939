"""Input from Sage and its PARI. These tests need the extra `sage`."""

import operator
from fractions import Fraction

import pytest

from mcf_streams import MCF, InputExhausted, MCFError, bilinear, mobius

pytest.importorskip("sage.all__sagemath_symbolics")

from sage.all__sagemath_flint import (
    AA,
    CBF,
    RBF,
    RIF,
    CyclotomicField,
    NumberField,
    QQbar,
    QuadraticField,
)
from sage.all__sagemath_modules import CC, GF, QQ, RDF, ZZ, RealField, matrix, polygen, vector
from sage.all__sagemath_pari import pari
from sage.all__sagemath_symbolics import SR, I, e, function, oo, pi, sqrt, var

t, RR = polygen(QQ), RealField(53)
ROOT_TWO = MCF("sqrt(2)")
CLOSE_ROOTS = t**5 - 2 * (10**30 * t - 1) ** 2

EXACT = [
    (ZZ(-3), "-3"),
    (QQ(1) / 2, "1/2"),
    (SR(5) / 7, "5/7"),
    (AA(1) / 3, "1/3"),
    (-AA(2).sqrt() + AA(3).sqrt(), "sqrt(3) - sqrt(2)"),
    (QQbar(-2).sqrt() * QQbar(-3).sqrt(), "-sqrt(6)"),
    ((AA(2).sqrt() + 1).sqrt() * AA(-5).nth_root(3), "-sqrt(1 + sqrt(2)) * cbrt(5)"),
    (abs(QQbar(-8) ** (QQ(1) / 3) - 1), "sqrt(3)"),
    ((t**3 - t - 1).roots(QQbar)[1][0].real(), "-CRootOf(x^3 - x - 1, 0) / 2"),
    (CLOSE_ROOTS.roots(AA)[1][0], "CRootOf(x^5 - 2*(10^30*x - 1)^2, 1)"),
    (QuadraticField(5).gen(), "sqrt(5)"),
    (QuadraticField(5, embedding=-AA(5).sqrt()).gen() + 1, "1 - sqrt(5)"),
    (QuadraticField(5).ring_of_integers().gens()[0], "phi"),
    (NumberField(t**3 - 2, "a", embedding=RR(1.26)).gen() ** 2 / 3, "cbrt(4)/3"),
    (CyclotomicField(7).gen() + CyclotomicField(7).gen() ** 6, "2*cos(2*pi/7)"),
    (pi, "pi"),
    (e, "e"),
    ((sqrt(2) + pi) ** 2 / SR(AA(3).sqrt()), "(sqrt(2) + pi)^2 / sqrt(3)"),
    ((pi + I) * (pi - I), "pi^2 + 1"),
    (pari(7), "7"),
    (pari("-22/7"), "-22/7"),
]


@pytest.mark.parametrize(("value", "text"), EXACT, ids=[text for _, text in EXACT])
def test_exact_numbers_on_either_side(value, text):
    x = MCF(text)
    assert MCF(value).take(40) == x.take(40)
    for operation in operator.add, operator.sub, operator.mul, operator.truediv:
        assert operation(ROOT_TWO, value).take(20) == operation(ROOT_TWO, x).take(20)
        assert operation(value, ROOT_TWO).take(20) == operation(x, ROOT_TWO).take(20)
    assert (x == value) is (value == x) is (value != x + 1) is True
    assert (x - 1 < value) is (value < x + 1) is (value >= x) is (x >= value) is True


def symbolic_constants():
    from sage import all__sagemath_symbolics as s

    third = QQ(-1) / 3
    yield from [s.golden_ratio, s.euler_gamma, s.catalan, s.khinchin, s.glaisher, s.log2]
    yield from [f(SR(third)) for f in (s.sin, s.cot, s.sech, s.exp, s.gamma, s.erf, s.dilog)]
    yield from [f(SR(third)) for f in (s.arcsin, s.arccos, s.arccot, s.arcsinh, s.arccsch)]
    yield from [f(SR(-3)) for f in (s.arctan, s.arcsec, s.arccsc, s.arccoth)]
    yield from [f(pi - 5, hold=True) for f in (s.abs_symbolic, s.sgn, s.real_part)]
    yield from [s.log(SR(3), 2), s.zeta(SR(3)), s.arctan2(-1, -pi, hold=True), 2**pi]
    yield from [s.lambert_w(SR(1)), s.lambert_w(-1, SR(third)), s.polylog(3, SR(third))]
    yield from [s.bessel_J(1, SR(2)), s.bessel_I(0, SR(2)), s.imag_part(s.exp(1 + I), hold=True)]


@pytest.mark.parametrize("value", list(symbolic_constants()), ids=str)
def test_symbolic_constants_against_sages_own_digits(value):
    assert float(MCF(value)) == pytest.approx(complex(value.n(53)), rel=1e-12)


def test_matrices():
    rows = [[1, Fraction(1, 2)], [3, -4]]
    expected = mobius(rows, ROOT_TWO).take(20)
    exact = matrix(QQ, [[1, QQ(1) / 2], [3, -4]])
    for C in exact, exact.change_ring(SR), (2 * exact).change_ring(ZZ), exact.rows(), pari(exact):
        assert mobius(C, ROOT_TWO).take(20) == (C @ ROOT_TWO).take(20) == expected
    product = [matrix([[1, 0], [0, 0]]), matrix([[0, 0], [0, 1]])]
    assert bilinear(product, ROOT_TWO, ROOT_TWO) == 2


def test_indices_counts_and_quotients():
    for kind in ZZ, QQ, pari:
        assert ROOT_TWO.take(kind(2)) == ROOT_TWO[: kind(2)] == [(1,), ROOT_TWO[kind(5)]]
        assert ROOT_TWO ** kind(2) == 2
        assert MCF.from_quotients([(kind(3),), (kind(7),)]) == QQ(22) / 7
    assert ROOT_TWO ** (QQ(2) / 3) == MCF("cbrt(2)")
    assert MCF.periodic([ZZ(1)], vector([2])) == sqrt(2)
    assert MCF.from_quotients([pari(3), pari(7)]) == QQ(22) / 7
    assert MCF.from_quotients([vector(ZZ, [1, 2])]) == (1, 2)
    assert MCF.from_quotients((QQ(3) / 7).continued_fraction()) == QQ(3) / 7


@pytest.mark.parametrize(
    ("value", "least"),
    [(RDF(pi), 10), (RR(pi), 10), (RealField(200)(pi), 42), (RBF(pi), 11), (RIF(3.141, 3.142), 2)],
)
def test_approximate(value, least):
    for sign in 1, -1:
        with pytest.raises(InputExhausted) as caught:
            MCF.approximate(sign * value).take(100)
        proved = caught.value.quotients
        assert len(proved) >= least and proved == MCF(sign * pi).take(len(proved))


@pytest.mark.parametrize(
    ("value", "kind", "message"),
    [
        (RR(0.5), TypeError, "float.*approximate"),
        (SR(RR(0.5)) * pi, TypeError, "not an exact number"),
        (RBF(2), TypeError, "ball.*approximate"),
        (CC(2), TypeError, "exact real number"),
        (CBF(2), TypeError, "exact real number"),
        (GF(5)(2), TypeError, "exact real number"),
        (pari(2.0), TypeError, "exact real number"),
        (QQbar(-2).sqrt(), ValueError, "not real"),
        (NumberField(t**2 - 2, "a").gen(), ValueError, "embedding"),
        (var("y") + 1, ValueError, "free symbol"),
        (SR(oo), ValueError, "not a finite"),
        (function("root")(2, 2), ValueError, "unsupported.*approximate"),
    ],
    ids=str,
)
def test_what_we_cannot_take_is_never_silently_unequal(value, kind, message):
    for use in MCF, MCF(2).__eq__, ROOT_TWO.__add__:
        with pytest.raises(kind, match=message) as caught:
            use(value)
        assert isinstance(caught.value, MCFError)


@pytest.mark.parametrize("value", [RR(0), RR("NaN"), RDF(oo), RIF(0, oo), RBF(1) / 0], ids=str)
def test_approximate_needs_a_finite_radius(value):
    with pytest.raises(ValueError, match=r"no last place|not a finite"):
        MCF.approximate(value)


def test_a_ball_too_tiny_for_mpfr_is_not_taken_for_zero():
    tiny = RBF(2) ** -(2**70)
    for ball in tiny, -tiny / 3, RBF(1).add_error(tiny):
        with pytest.raises(MCFError, match="the limit is"):
            MCF.approximate(ball)


def test_polynomials_and_their_fields():
    x = var("x")
    for polynomial in t**2 - 2, (t**2 - 2).change_ring(ZZ), x**2 / 2 - 1, pari("y^2 - 2"):
        assert MCF.real_roots(polynomial) == [-ROOT_TWO, ROOT_TWO]
    for polynomial in polygen(GF(5)) ** 2 - 2, polygen(RR) ** 2 - 2, sqrt(x) - 1, pari("x*y - 1"):
        with pytest.raises(MCFError, match="polynomial"):
            MCF.real_roots(polynomial)
    a = NumberField(t**3 - 4, "a", embedding=RR(1.6)).gen()
    for root in a, AA(4).nth_root(3):
        assert len(MCF(root, root**2).using("tamura-yasutomi").period()) == 10
        assert MCF(root + 1).in_terms_of(root)[0].all_coeffs() == [1, 1]
