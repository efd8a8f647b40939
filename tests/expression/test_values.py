"""Sources and operands of every type, and the errors for bad ones."""

import random
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from itertools import islice, takewhile

import flint
import gmpy2
import mpmath
import numpy
import pandas
import pytest
import sympy
from sympy import cbrt, pi, sqrt

from mcf_streams import MCF, InputExhausted, MCFError, bilinear, mobius, stack

from ..oracles import C3, SUM, evaluate, of_rationals, of_reals, opaque, take

t = sympy.Symbol("t")
FUNCTIONS = "sin cos tan cot sec csc asin acos atan sinh cosh tanh coth sech csch asinh atanh erf"
PAIR = MCF(cbrt(2), cbrt(4))


@pytest.mark.parametrize(
    "value",
    [
        Fraction(-9, 4),
        Decimal("-2.25"),
        gmpy2.mpq(-9, 4),
        sympy.Rational(-9, 4),
        "−2.25",
        "-225e-2",
    ],
)
def test_rationals(value):
    assert list(MCF(value)) == list(value + MCF(0)) == list(MCF(0) + value) == [(-3,), (1,), (3,)]


def test_tuples_hold_plain_ints():
    kinds = [numpy.int8(3), gmpy2.mpz(3), sympy.Integer(3)]
    streams = [MCF.from_quotients([(k, k)] * 3) for k in kinds]
    streams.append(MCF.from_quotients(numpy.array([[3, 3]] * 3)))
    for x in MCF(*kinds), PAIR, PAIR * 10**30, *streams:
        assert {type(a) for a in x.take(200)} == {tuple}
        assert {type(n) for a in x.take(200) for n in a} == {int}


@pytest.mark.parametrize(
    ("expression", "reference"),
    [
        (pi + sympy.E, lambda: gmpy2.const_pi() + gmpy2.exp(1)),
        (sympy.EulerGamma * sympy.Catalan, lambda: gmpy2.const_euler() * gmpy2.const_catalan()),
        (sympy.GoldenRatio**pi, lambda: ((1 + gmpy2.sqrt(5)) / 2) ** gmpy2.const_pi()),
        (sympy.gamma(sympy.Rational(1, 3)), lambda: gmpy2.gamma(gmpy2.mpfr(1) / 3)),
        (sympy.zeta(3), lambda: gmpy2.zeta(3)),
        (sympy.real_root(-5, 3), lambda: gmpy2.cbrt(-5)),
        (sympy.real_root(1 - sqrt(5), 3), lambda: gmpy2.cbrt(1 - gmpy2.sqrt(5))),
        (sympy.CRootOf(t**3 - 2, 0), lambda: gmpy2.cbrt(2)),
        (sympy.atan2(-1, -3), lambda: gmpy2.atan2(-1, -3)),
        (sympy.sin(10**50), lambda: gmpy2.sin(10**50)),
        *[
            (
                getattr(sympy, name)(sympy.Rational(3, 8)),
                lambda name=name: getattr(gmpy2, name)(0.375),
            )
            for name in FUNCTIONS.split()
        ],
        (sympy.exp(sympy.log(3) ** 2), lambda: gmpy2.exp(gmpy2.log(3) ** 2)),
        (sympy.acosh(3), lambda: gmpy2.acosh(3)),
        (sympy.acot(-3), lambda: -gmpy2.atan(gmpy2.mpfr(1) / 3)),
        (sympy.asec(3) + sympy.acoth(3), lambda: gmpy2.acos(1 / gmpy2.mpfr(3)) + gmpy2.log(2) / 2),
    ],
    ids=lambda value: "" if callable(value) else str(value),
)
def test_closed_forms_as_sympy_and_as_text(expression, reference):
    expected = of_reals(lambda: [reference()], 30)
    assert MCF(expression).take(30) == MCF(str(expression)).take(30) == expected
    assert MCF(*MCF(expression).value()).take(30) == expected


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1 * 6", 3),
        ("1 - 2 - 3", -4),
        ("12/2/3", 2),
        ("cbrt(-8)", -2),
        ("root(32, 5) × √9 − ∛8", 4),
        ("log(8, 2)", 3),
        ("0.1 * 10", 1),
        ("(-1)^(10^100)", 1),
        ("CRootOf((x - 3)^2 * (x^2 - 2) / 5, 3)", 3),
    ],
)
def test_formula_grammar(text, value):
    assert list(MCF(text)) == [(value,)]


def test_convergents():
    tuples = (PAIR + pi).take(30)
    expected = [tuple(evaluate(tuples[: k + 1])) for k in range(30)]
    assert take((PAIR + pi).convergents(), 30) == expected
    assert (PAIR + pi).convergent(29) == expected[29]
    assert list(MCF("1/2, 1/3").convergents())[-1] == (Fraction(1, 2), Fraction(1, 3))
    with pytest.raises(IndexError, match="ends after 3"):
        MCF("1/2, 1/3").convergent(3)


def test_operands_on_either_side():
    expected = mobius(C3, PAIR).take(20)
    halves = [[Fraction(c, 2) for c in row] for row in C3]
    for C in C3, halves, numpy.array(C3), sympy.Matrix(halves), sympy.ImmutableMatrix(C3):
        assert (C @ PAIR).take(20) == mobius(C, iter(PAIR)).take(20) == expected
    for k in (
        sympy.Integer(2),
        numpy.int64(2),
        gmpy2.mpz(2),
        Decimal(2),
        (2, 2),
        MCF(2),
        opaque([2]),
    ):
        assert (k / PAIR).take(20) == MCF(cbrt(4), cbrt(2)).take(20)
    assert (sqrt(2) - PAIR).take(20) == MCF(sqrt(2) - cbrt(2), sqrt(2) - cbrt(4)).take(20)
    assert list(PAIR**-3) == list(of_rationals([Fraction(1, 2), Fraction(1, 4)]))
    assert bilinear(numpy.array(SUM), PAIR, PAIR) == 2 * PAIR == PAIR * (2, "sqrt(4)")


def test_one_generator_may_stand_twice():
    generator = iter(PAIR)
    assert bilinear(SUM, generator, generator).take(50) == (2 * PAIR).take(50)


def test_a_generator_may_reuse_its_list():
    def reusing():
        row = [0, 0]
        for row[:] in PAIR:
            yield row

    assert (MCF.from_quotients(reusing()) + 1).take(50) == (PAIR + 1).take(50)


def test_random_follows_the_model():
    tuples = MCF.random(3, 5, seed=1).take(3000)
    assert tuples == list(islice(MCF.random(3, 5, 1), 3000)) != MCF.random(3, 5, 2).take(3000)
    assert set(tuples) == {
        (a, b, c) for a in range(1, 6) for b in range(a + 1) for c in range(a + 1)
    }


def approximations():
    with mpmath.workdps(40):
        precise = +mpmath.pi
    with mpmath.workdps(5):
        rough = +mpmath.pi
    yield rough, 2
    yield from [(3.141592653589793, 10), (numpy.float32(3.1415927), 2), (precise, 29)]
    yield from [(gmpy2.const_pi(200), 42), (pi.n(30), 22), ("3.14159265358979323846", 17)]
    yield Decimal("3.1415926536"), 6


@pytest.mark.parametrize(("value", "at_least"), list(approximations()))
def test_approximate(value, at_least):
    for x, exact in (MCF.approximate(value), MCF(pi)), (MCF.approximate(value) * PAIR, PAIR * pi):
        with pytest.raises(InputExhausted) as caught:
            x.take(1000)
        proved = caught.value.quotients
        assert len(proved) >= at_least - 2 * (x.dim - 1) and proved == exact.take(len(proved))


def test_an_approximation_holds_for_its_whole_interval():
    rng = random.Random(1)
    for _ in range(40):
        digits, scale = [rng.randrange(-(10**25), 10**25) for _ in range(2)], rng.choice([20, 700])
        with pytest.raises(InputExhausted) as caught:
            MCF.approximate(*[f"{d}e-{scale}" for d in digits]).take(1000)
        proved = caught.value.quotients
        assert len(proved) >= 1 + 5 * (scale == 20)
        for errors in (-1, -1), (-1, 1), (1, -1), (1, 1):
            corner = [Fraction(d + e, 10**scale) for d, e in zip(digits, errors)]
            assert take(of_rationals(corner), len(proved)) == proved
        ends = [list(of_rationals([Fraction(digits[0] + e, 10**scale)])) for e in (-1, 1)]
        shared = [a for a, _ in takewhile(lambda pair: pair[0] == pair[1], zip(*ends))]
        assert MCF.approximate(f"{digits[0]}e-{scale}").take(len(shared)) == shared
    assert MCF.approximate("3.14159265e-1000").take(1) == [(0,)]


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: MCF(), TypeError, "at least one"),
        (lambda: MCF(1, 0.5), TypeError, "coordinate 1.*float.*approximate"),
        (lambda: MCF(numpy.float64(0.5)), TypeError, "float.*approximate"),
        (lambda: MCF(sympy.Float(2) * pi), TypeError, "Float.*approximate"),
        (lambda: MCF([1, 2]), TypeError, r"MCF\(\*values\).*from_quotients"),
        (lambda: MCF(PAIR), TypeError, "stack"),
        (lambda: MCF(None), TypeError, "exact real number"),
        (lambda: MCF(t + 1), ValueError, "t is a free symbol"),
        (lambda: MCF(cbrt(-8)), ValueError, "not real.*real_root"),
        (lambda: MCF(1 + sympy.I / 10**500), ValueError, "not real"),
        (lambda: MCF(sympy.bessely(0, 1)), ValueError, "unsupported function.*bessely"),
        (lambda: MCF(sympy.Function("sin")(1)), ValueError, "unsupported function"),
        (lambda: MCF(sympy.oo), ValueError, "not a finite"),
        (lambda: MCF(Decimal("NaN")), ValueError, "not a finite"),
        (lambda: MCF("2 pi"), ValueError, r"column 3.*write \*"),
        (lambda: MCF("asin(2)"), ValueError, "asin is not real"),
        (lambda: MCF("tan(pi/2)"), ZeroDivisionError, "division by zero"),
        (lambda: MCF("gamma(1 - sqrt(2)^2)"), ZeroDivisionError, "pole at -1"),
        (lambda: MCF(*range(300)), ValueError, "dimension"),
        (lambda: PAIR + MCF(1, 2, 3), ValueError, "2 and 3"),
        (lambda: PAIR + (1,), ValueError, "1 constants"),  # noqa: RUF005
        (lambda: PAIR * 0.5, TypeError, "float"),
        (lambda: PAIR**0.5, TypeError, "exponent"),
        (lambda: (PAIR**10**9).take(1), ValueError, "too large"),
        (lambda: ((PAIR**10**6) ** 10**6).take(1), ValueError, "too large"),
        (lambda: PAIR.component(2), IndexError, "no coordinate 2"),
        (lambda: PAIR.take(-1), ValueError, "at least 0"),
        (lambda: mobius([[1, 0], [0, 1]], PAIR), ValueError, "dimension 2.*3 coefficients"),
        (lambda: mobius([[1, 0, 0], [0, 1]], PAIR), ValueError, r"ragged: C\[1\]"),
        (lambda: mobius([[1, 0.5, 0], [0, 1, 0]], PAIR), TypeError, r"C\[0\]\[1\] is 0.5"),
        (lambda: mobius([[1, 0, 0], [0, 0, 0]], PAIR), ValueError, "denominator.*all zero"),
        (lambda: bilinear(C3, PAIR, PAIR), TypeError, r"Cs\[0\]\[0\] must be a list"),
        (lambda: bilinear(SUM, PAIR, MCF(1)), ValueError, "y has dimension 1"),
        (lambda: stack(PAIR, [1, 2]), TypeError, "from_quotients"),
        (lambda: MCF.from_quotients([]), ValueError, "at least one"),
        (lambda: MCF.from_quotients(sympy.continued_fraction(sqrt(2))), ValueError, "periodic"),
        (lambda: MCF.from_quotients(pandas.DataFrame([(1, 1)])), TypeError, "to_numpy"),
        (lambda: MCF.from_quotients("123"), TypeError, "parse"),
        (lambda: MCF.from_quotients([1, 2, 0]).take(3), ValueError, "tuple 2.*positive"),
        (lambda: MCF.from_quotients([(1, 1), (1, -2)]).take(2), ValueError, "tuple 1.*negative"),
        (lambda: MCF.periodic([], [(-1, 1)]), ValueError, "negative"),
        (lambda: MCF.periodic([], [(1, 1), (1,)]), ValueError, "never longer"),
        (lambda: MCF.periodic([1], []), ValueError, "period is empty"),
        (lambda: MCF.random(2, 0, 1), ValueError, "bound"),
        (lambda: MCF.approximate(float("inf")), ValueError, "no last place"),
        (lambda: MCF.approximate(3j), TypeError, "real number"),
    ],
)
def test_bad_input(call, kind, message):
    with pytest.raises(kind, match=message) as caught:
        call()
    assert isinstance(caught.value, MCFError)


def test_global_settings_are_left_as_found():
    def settings():
        return flint.ctx.prec, flint.ctx.dps, gmpy2.get_context().precision, mpmath.mp.prec

    with flint.ctx.workdps(7), gmpy2.context(precision=11), mpmath.workdps(3):
        before = settings()
        x = MCF("cbrt(3), cbrt(9)")
        assert len(x.period()) == 17 and x.n(30)[0] == cbrt(3).n(30)
        assert settings() == before


def test_importing_and_computing_load_neither_sympy_nor_matplotlib():
    code = (
        "import sys, mcf_streams.experiments; from mcf_streams import MCF;"
        "x = MCF('cbrt(2), cbrt(4)'); x.period(); repr(x - x);"
        "print({'sympy', 'matplotlib', 'numpy', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("position", [0, 100, 256])
def test_a_vector_of_the_largest_dimension_with_an_mcf_in_it(position):
    entries = [*range(1000, 1256), 7]
    expected = MCF.from_vector(*entries).take(3)
    entries[position] = MCF(entries[position]) + MCF("sqrt(2)") - MCF("sqrt(2)")
    assert MCF.from_vector(*entries).take(3) == expected
    with pytest.raises(ValueError, match="between 1 and 256, not 257"):
        MCF.from_vector(1, *entries)
    assert MCF.from_vector(MCF(3), "1, 2, 4") == MCF("3/4, 1/4, 1/2")
