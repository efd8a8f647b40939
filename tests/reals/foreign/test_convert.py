"""The numbers of other libraries."""

import operator
from decimal import Decimal
from fractions import Fraction

import flint
import gmpy2
import mpmath
import numpy
import pytest
import sympy
from sympy import Product, Sum, oo
from sympy.abc import k

from mcf_streams import MCF, InputExhausted, MCFError, mobius
from mcf_streams.reals.foreign.inexact import approximation


class Money(Fraction):
    pass


class Price(Decimal):
    def __str__(self):
        return "$" + super().__str__()


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (Fraction(numpy.int64(3), 2), "3/2"),
        (Fraction(gmpy2.mpz(3), numpy.uint8(2)), "3/2"),
        (Money(3, 2), "3/2"),
        (Price("1.5"), "3/2"),
        (flint.fmpq(3, 2), "3/2"),
        (flint.fmpz(2) ** 70, "2^70"),
        (numpy.uint64(2**64 - 1), "2^64 - 1"),
        (numpy.array(2), "2"),
        (gmpy2.xmpz(2), "2"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_rationals(value, text):
    x = MCF(text)
    assert list(MCF(value)) == list(x)
    assert (x == value) is (value == x) is (value < x + 1) is True
    assert list(value - x) == list(x - value) == [(0,)]
    assert mobius([[value, 0], [0, 1]], MCF(1)) == x


def test_flint_matrices_and_quotients():
    x = MCF.periodic([flint.fmpz(1)], [flint.fmpz(2)])
    for C in flint.fmpz_mat([[1, 2], [3, 4]]), flint.fmpq_mat([[1, 2], [3, 4]]):
        assert MCF("(sqrt(2) + 2) / (3*sqrt(2) + 4)") == C @ x
    assert MCF.from_quotients([flint.fmpz(3), flint.fmpz(7)]).take(flint.fmpz(2)) == [(3,), (7,)]


def test_pari_without_sage():
    pari = pytest.importorskip("cypari").pari
    x = MCF("sqrt(2)")
    assert pari("1/2") + x == x + pari("1/2") == MCF("sqrt(2) + 1/2")
    assert pari(2) == x * x and pari(1) < x
    assert mobius(pari("[1, 2; 3, 4]"), x) == mobius([[1, 2], [3, 4]], x)


@pytest.mark.parametrize(
    "value",
    [
        flint.arb(2),
        flint.acb(2),
        flint.nmod(2, 5),
        gmpy2.mpc(2),
        mpmath.mpc(2),
        mpmath.iv.mpf(2),
        numpy.complex64(2),
        numpy.array(2.0),
        numpy.timedelta64(2, "D"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_number_that_we_cannot_take_is_an_error(value):
    for operation in operator.eq, operator.ne, operator.lt, operator.add:
        with pytest.raises(TypeError, match="exact") as caught:
            operation(MCF(2), value)
        assert isinstance(caught.value, MCFError)


def test_the_float_error_does_not_advise_quoting_rounded_digits():
    with pytest.raises(TypeError, match="whole formula in quotes") as caught:
        MCF(1 + 1 / (2 + 1 / (2 + 1 / 2)))
    assert "MCF('1.41" not in str(caught.value)


@pytest.mark.parametrize("kind", ["float16", "float32", "float64", "longdouble"])
def test_the_last_place_of_a_numpy_float(kind):
    def exact(value):
        return gmpy2.mpq(*value.as_integer_ratio())

    info = numpy.finfo(kind)
    for value in numpy.array([0, 1, -3.7, info.tiny, info.tiny / 8, info.max / 2], kind):
        gap = numpy.nextafter(abs(value), info.max) - abs(value)
        assert approximation(value) == (exact(value), exact(gap))
    assert approximation(info.max) == (exact(info.max), 2 * exact(gap))


def test_a_ball_is_trusted_only_to_its_radius():
    with pytest.raises(InputExhausted) as caught:
        MCF.approximate(flint.arb.pi() + flint.arb(0, 0.0001)).take(10)
    assert caught.value.quotients == [(3,), (7,)]
    assert list(MCF.approximate(flint.arb(1.75))) == [(1,), (1,), (3,)]
    with pytest.raises(TypeError, match="expected a float"):
        MCF.approximate(mpmath.iv.mpf([3, 4]))


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (Sum(1 / k**2, (k, 1, oo)), "pi^2/6"),
        (1 + Sum(1 / sympy.factorial(k), (k, 1, oo)), "e"),
        (Sum(k**2, (k, 1, 10**12)), "10^12 * (10^12 + 1) * (2*10^12 + 1) / 6"),
        (Sum(1 / k, (k, 1, 4)), "25/12"),
        (Product(1 + sympy.sqrt(k), (k, 1, 2)), "2 + 2*sqrt(2)"),
        (
            sympy.besseli(0, 2) / sympy.LambertW(-sympy.S(1) / 5, -1),
            "besseli(0,2)/LambertW(-1/5,-1)",
        ),
        (sympy.polylog(3, sympy.S(1) / 3), "polylog(3, 1/3)"),
        (sympy.Mod(sympy.E**3, sympy.pi, evaluate=False), "e^3 - 6*pi"),
        (sympy.binomial(sympy.pi, 2, evaluate=False), "pi * (pi - 1) / 2"),
    ],
    ids=str,
)
def test_sympy_sums_and_functions(value, text):
    assert MCF(value).take(30) == MCF(text).take(30)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (Sum(1 / k**k, (k, 1, oo)), "no closed form.*MCF.approximate"),
        (Sum(1 / k, (k, 1, oo)), "not a finite number"),
        (Sum(1 / k, (k, 1, 10**12)), "harmonic.*MCF.approximate"),
        (Product(k, (k, 1, 10**12)), "too large"),
        (sympy.airyai(1), "airyai.*MCF.approximate"),
        (sympy.Function("sin")(1), "unsupported"),
    ],
    ids=str,
)
def test_sympy_without_a_closed_form(value, message):
    with pytest.raises(ValueError, match=message) as caught:
        MCF(value)
    assert isinstance(caught.value, MCFError)
