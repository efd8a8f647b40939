"""Exact answers where bounds alone stall."""

import math
import random
from fractions import Fraction
from itertools import chain, product

import gmpy2
import pytest
import sympy
from sympy import CRootOf, Rational, cbrt, cos, pi, sqrt

from mcf_streams import MCF, InputExhausted, Undecided, bilinear, budget, mobius, stack
from mcf_streams.reals.exact import identities as elements
from mcf_streams.reals.formula import parser

from ..oracles import evaluate, of_rationals, of_reals, opaque, repeating, take

t = sympy.Symbol("t")
SEPTIC = "3*(64*x^7 - 112*x^5 + 56*x^3 - 7*x) - 1"  # its roots are cosines, 2π/7 apart


def unknown(seed):
    return MCF.from_quotients(iter(MCF.random(2, 10, seed)))


def root_two():
    return MCF.from_quotients(repeating([1], [2]))


def cube_roots(d):
    return MCF(cbrt(d), cbrt(d * d))


def test_products_that_are_integers():
    assert list(MCF.periodic([1], [2]) ** 2) == [(2,)]
    assert list(MCF.periodic([1], [2]) * MCF.periodic([1, 2], [2, 2]) * sqrt(8) / sqrt(2)) == [(4,)]
    assert list(cube_roots(2) * MCF(cbrt(4), cbrt(2))) == [(2, 2)]


def test_a_singular_matrix():
    x = [[1, -1, 0], [1, -1, 0], [0, 0, 1]] @ cube_roots(2)
    assert x.take(8) == [(-1, -1), (1, 1), (2,), (18,), (1,), (1,), (1,), (5,)]
    assert x.take(2000) == of_reals(lambda: [gmpy2.cbrt(2) - gmpy2.cbrt(4)] * 2, 2000)


@pytest.mark.parametrize(
    ("values", "tuples", "ends"),
    [
        ([Fraction(-9, 4)], [(-3,), (1,), (3,)], True),
        (["1/2", "1/3"], [(0, 0), (3, 1), (2, 0)], True),
        ([3, sqrt(2)], [(3, 1), (2, 0), (2,), (2,)], False),
        ([pi, 5 * pi + 2], [(3, 17), (1, 0), (5, 2), (15, 0), (1,), (292,)], False),
    ],
)
def test_interruptions(values, tuples, ends):
    x = MCF(*values)
    for y in x, x + 0, MCF.from_quotients(iter(x)) * 1, stack(*map(MCF, values)):
        assert y.take(len(tuples)) == tuples
        assert (len(y.take(300)) == len(tuples)) == ends
        assert y.take(300) == x.take(300)


def test_several_interruptions():
    x = MCF("sqrt(2), 1/3, 2*sqrt(2) - 5, sqrt(3), 7, sqrt(3) + sqrt(2)")
    r, s = (lambda: gmpy2.sqrt(2)), (lambda: gmpy2.sqrt(3))
    assert x.take(500) == of_reals(
        lambda: [r(), gmpy2.mpq(1, 3), 2 * r() - 5, s(), 7, s() + r()], 500
    )


def test_identities_of_opaque_streams():
    x, y = unknown(1), unknown(2)
    assert list(x - x) == list((x + y) ** 2 - x * x - 2 * x * y - y * y) == [(0, 0)]
    assert list(x / x) == list(x / (x + y) + y / (y + x)) == [(1, 1)]
    assert list((x * sqrt(2)) * (y * sqrt(3)) / (x * y * sqrt(6))) == [(1, 1)]
    assert (x + pi - x).take(50) == MCF(pi, pi).take(50)
    assert list(MCF.random(2, 9, 5) - MCF.random(2, 9, 5)) == [(0, 0)]
    assert len(stack(x.component(0), 2 * x.component(0))[199]) == 1


def test_an_interrupted_stream_keeps_its_relation():
    x = MCF.from_quotients(iter(MCF(3, pi)))
    assert list((x * x).component(0)) == [(9,)]


@pytest.mark.parametrize(
    "build",
    [
        lambda x: 1 / (x - x),
        lambda x: 1 / (1 / (x - x)),
        lambda x: (x - x) / (x - x),
        lambda x: (1 / (x - x)) * 0,
        lambda x: (1 / (x - x)) ** 0,
        lambda x: x / 0,
        lambda x: x / (1, 0),
        lambda x: bilinear([[[0, 1, 0], [-1, 0, 0], [0, 0, 0]]] * 2, x, x),
        lambda x: mobius([[1, 0, 0], [0, 1, -2]], MCF(pi, 2)),
        lambda x: 1 / (1 / (MCF.from_quotients([2]) - 2)),
        lambda x: MCF.from_quotients([(1, 1), (0, 0)]) + x + x,
    ],
)
def test_poles(build):
    for use in lambda z: z.take(1), lambda z: z.n(5), lambda z: z.value():
        with pytest.raises(ZeroDivisionError):
            use(build(unknown(1)))


def test_degree_27():
    x, y, z = map(cube_roots, (2, 3, 5))
    assert list((x + y) * z - x * z - y * z) == [(0, 0)]
    x, y, z = (MCF.periodic(v.preperiod(), v.period()) for v in (x, y, cube_roots(2) + 1))
    assert list((x + y) * z - cube_roots(2) * z - cube_roots(3) * z) == [(0, 0)]


def test_two_opaque_roots_of_two():
    x = root_two() * root_two()
    for _ in range(2):
        with pytest.raises(Undecided, match=r"tuple 0.*coordinate 0.*of 2.*budget") as caught:
            x.take(1)
    error = caught.value
    assert (error.quotients, error.index, error.coordinate, error.integer) == ([], 0, 0, 2)
    assert error.bits > 65_536
    assert abs(x.n(50)[0] - 2) < 1e-49
    with pytest.raises(Undecided, match="interval"):
        (x - 2).n(50)
    assert float(x - 2) == 0


def test_nearly_two():
    changed = [(1,), *[(2,)] * 101, (1,)]
    x = root_two() * chain(changed, repeating([], [(2,)]))
    near = evaluate(changed + [(2,)] * 300)[0] * evaluate([(1,)] + [(2,)] * 400)[0]
    assert x.take(3) == take(of_rationals([near]), 3)
    assert x[:2] == [(1,), (1,)] and x[2][0] > 10**70


def test_the_default_budget_and_a_raised_one():
    def below_two(bits):
        return root_two() * root_two() - Fraction(1, 2**bits)

    assert below_two(65_536).take(2) == [(1,), (1,)]
    x = below_two(5_000)
    with budget(500), pytest.raises(Undecided):
        x.take(1)
    assert x.take(2) == [(1,), (1,)]


def test_an_algebraic_near_miss_needs_no_budget():
    with budget(500):
        assert MCF("sqrt(4 - 2^-9000)").take(2) == [(1,), (1,)]


@pytest.mark.parametrize("period", [[(0, 0)], [(1, 0), (0, 0), (0, 0)]])
def test_a_stream_that_does_not_converge(period):
    with budget(2_000):
        for x in MCF.periodic([(1, 1)], period), MCF.from_quotients(repeating([(1, 1)], period)):
            for y in x + 1, x * pi:
                with pytest.raises(Undecided, match="not converge"):
                    y.take(5)


def test_every_short_period_of_zeros_and_ones():
    """Some converge fast, some creep to a rational, and some do not converge."""
    start, outcomes = [(1, 2), (1, 1), (2, 1)], set()
    for period in product(product((0, 1), repeat=2), repeat=3):
        ends = [evaluate((start + list(period) * 300)[: 900 + k]) for k in range(3)]
        converges = all(abs(a - b) < 0.02 for end in ends for a, b in zip(end, ends[0]))
        x = MCF.periodic(start, period)
        if converges:
            assert all(abs(a - b) < 0.02 for a, b in zip(x.n(), ends[0]))
            outcomes.add(len((x + 0).take(50)) < 50)
        else:
            with pytest.raises(Undecided, match="not converge"):
                x.n()
            outcomes.add(None)
    assert outcomes == {True, False, None}


@pytest.mark.parametrize(
    ("value", "integer"),
    [
        ("sqrt(3 + 2*sqrt(2)) - sqrt(2)", 1),
        ("cbrt(7 + 5*sqrt(2)) + cbrt(7 - 5*sqrt(2))", 2),
        ("sqrt(2)*sqrt(3) - sqrt(6) + 2", 2),
        ("sqrt(5 + 2*sqrt(6)) - sqrt(2) - sqrt(3)", 0),
        ("cbrt(cbrt(2) - 1) - cbrt(1/9) + cbrt(2/9) - cbrt(4/9)", 0),
        ("sqrt(sqrt(1/(3 + 2*sqrt(2))) + 1 - sqrt(2))", 0),
        ("2*(cos(pi/7) - cos(2*pi/7) + cos(3*pi/7))", 1),
        ("tan(3*pi/11) + 4*sin(2*pi/11) - sqrt(11)", 0),
        ("8*cos(acos(1/3)/3)^3 * 3/2 - 9*cos(acos(1/3)/3)", 1),
        ("tan(atan(3))", 3),
        ("sin(asin(1/3))*3", 1),
        ("CRootOf(x^5 - x - 1, 0)^5 - CRootOf(x^5 - x - 1, 0)", 1),
        ("(2 + 11*I)^(1/3) + (2 - 11*I)^(1/3)", 4),
        ("sin(1)^2 + cos(1)^2", 1),
        ("exp(1/2)^2 / e", 1),
        ("exp(log(7))", 7),
        ("sqrt(pi)^2 - pi", 0),
        ("log(6) - log(2) - log(3)", 0),
        ("gamma(5)", 24),
        ("phi^2 - phi", 1),
        ("abs(3 + 4*I)", 5),
        ("6^0.1 * 6^0.25 - 6^0.35", 0),
        ("2^0.001 * 2^0.002 / 2^0.003", 1),
        ("exp(1/4) * exp(1/6) / exp(5/12)", 1),
        ("exp(log(sqrt(2)^2 / 2) / 3)", 1),
        pytest.param("+".join(f"2*sin({k}*pi/180)^2" for k in range(1, 90)), 89, id="sines"),
        pytest.param("+".join(f"CRootOf({SEPTIC}, {k})^2*2" for k in range(7)), 7, id="Vieta"),
        ("(sqrt(2)^2 - 2)^pi", 0),
        ("(sqrt(2)^2 - 2)^(sqrt(3)^2 - 3)", 1),
        ("2*acot(sqrt(2)^2 - 2) / pi", 1),
    ],
)
def test_integers_in_disguise(value, integer):
    assert list(MCF(value)) == [(integer,)]
    assert MCF(f"{value} - 10^-40").take(2) == [(integer - 1,), (1,)]
    assert MCF(f"{value} + sqrt(2)/10^300").take(1) == [(integer,)]


def is_zero(text):
    """Of a formula whose value may be complex."""
    return elements.is_zero(*parser._Parser(text, {}, None, {}).formula())


@pytest.mark.parametrize("seed", range(20))
def test_fractional_powers_multiply_as_their_exponents_add(seed):
    rng = random.Random(seed)
    r, s = (Fraction(rng.randint(-40, 40), rng.randint(1, 40)) for _ in range(2))
    for base in "(45/8)^({})", "exp({})", "exp(I*pi*({}))":
        product, wrong = f"{base.format(r)} * {base.format(s)}", r + s + Fraction(1, 36)
        assert is_zero(f"{product} - {base.format(r + s)}")
        assert not is_zero(f"{product} - {base.format(wrong)}")


def test_an_identity_in_subtrees_too_large_to_expand():
    s = x = unknown(1)
    y = unknown(2)
    for _ in range(12):
        s = 1 / (s * s + x)
    with budget(2_000):
        assert list(s / s) == [(1, 1)] and list((s + y) * x - s * x - y * x) == [(0, 0)]
        assert (x + y) ** 1000 == (x + y) ** 1000
        assert (s - s + y / 10**100).take(2) == (y / 10**100).take(2)


def test_a_poor_first_bound_is_no_reason_to_refuse():
    expected = of_reals(lambda: [gmpy2.exp(10**60 * gmpy2.log1p(gmpy2.exp10(-60)))], 90)
    assert MCF("exp(1e60 * log(1 + 1e-60))").take(90) == expected
    long = MCF.approximate("1." + "3721" * 300)
    assert str((long + "1/(exp(1e-60) - 1)").n(5)[0]) == "1.0000e+60"
    assert -231 < long + "log(sqrt(2 + 1e-100) - sqrt(2))" < -229


@pytest.mark.parametrize("inner", [[[0, 1], [1, -2]], [[1, 0], [1, -2]]])
def test_multiplying_maps_together_hides_no_pole(inner):
    with pytest.raises(ZeroDivisionError):
        (1 / (inner @ MCF.from_quotients([1, 1]))).take(1)
    with budget(500), pytest.raises(Undecided, match="denominator"):
        (1 / (inner @ MCF.from_quotients(chain([1, 1, 2**5000], repeating([], [1]))))).take(1)


def test_what_is_true_but_beyond_us_is_undecided():
    with budget(2_000):
        for text in "LambertW(e) - 1", "polylog(2, 1/2) - pi^2/12 + log(2)^2/2":
            with pytest.raises(Undecided):
                MCF(text).take(1)
        with pytest.raises(Undecided, match="denominator"):
            (1 / (root_two() - root_two())).take(1)


def test_heavy_cancellation():
    x = MCF(sympy.log(1 + sympy.S(10) ** -22), sqrt(10**200 + 1) - 10**100)
    expected = of_reals(
        lambda: [gmpy2.log1p(gmpy2.exp10(-22)), gmpy2.sqrt(10**200 + 1) - 10**100], 50, 9000
    )
    assert x.take(50) == expected
    assert (MCF(pi) + 10**5000 - MCF(10**5000)).take(50) == MCF(pi).take(50)


@pytest.mark.parametrize(
    "polynomial", [t**3 - 3 * t + 1, t**3 - 7 * t + 3, t**4 - 4 * t**2 + t + 1]
)
def test_real_roots_written_with_complex_radicals(polynomial):
    expected = sorted(MCF(root).take(40) for root in sympy.real_roots(polynomial))
    assert sorted(MCF(root).take(40) for root in sympy.solve(polynomial)) == expected
    if sympy.degree(polynomial) == 3:
        assert list(sum(MCF(root) for root in sympy.solve(polynomial))) == [(0,)]


def test_complex_roots_may_combine_to_a_real():
    roots = [CRootOf(t**3 - t - 1, k) for k in range(3)]
    assert MCF(roots[1] + roots[2]) == MCF(-roots[0])
    assert MCF(sympy.im(roots[2], evaluate=False)) > 0 > MCF(sympy.im(roots[1], evaluate=False))


def test_equals():
    x, y = unknown(1), unknown(2)
    assert (x + y).equals(y + x) and not x.equals(y) and not x.equals(x.component(0))
    assert MCF.periodic([1], [2]) == sqrt(2) and MCF("1/2, 3") == (Rational(1, 2), 3)
    assert MCF(cos(pi / 7)) != MCF(cos(pi / 7) + Rational(1, 10**500))
    assert not stack(root_two(), MCF(1)).equals(stack(root_two(), MCF(2)))
    assert x != "x" and x != None  # noqa: E711
    for a, b in [(root_two(), root_two()), (MCF.approximate("3.14"), MCF(pi))]:
        with budget(1_000), pytest.raises(Undecided):
            a.equals(b)


def test_python_protocols_neither_guess_nor_hang():
    x = MCF("sqrt(2)")
    assert 1 < x <= x * x / x < Fraction(3, 2) and not x > x and x >= x
    assert (
        float(x) == 2**0.5
        and float(x - x) == 0
        and float(x / 10**300) == pytest.approx(2**0.5 / 1e300)
    )
    assert (math.floor(x * x - "10^-30"), math.ceil(x * x + "10^-30"), math.ceil(x * x)) == (
        1,
        3,
        2,
    )
    assert sqrt(2) == x and sqrt(3) != x and sqrt(3) > x
    assert x and not x - x and MCF(0, 1)
    for misuse in (
        hash,
        len,
        reversed,
        lambda x: (1,) in x,
        lambda x: x == 1.5,
        lambda x: stack(x, x) < 1,
    ):
        with pytest.raises(TypeError):
            misuse(x)
    for key in -1, slice(2, None), slice(-3, 5):
        with pytest.raises(IndexError):
            x[key]


def test_intervals_and_digits():
    for x in MCF("sqrt(2)"), root_two(), MCF.periodic([1], [2]), (root_two() + 10**90) - 10**90:
        for digits in 0, 7, 300:
            ((low, high),) = x.interval(digits)
            assert low**2 <= 2 <= high**2 and high - low <= Fraction(1, 10**digits)
        assert x.n(40) == (sqrt(2).n(40),)
    assert MCF("pi/10^400").n(20) == ((pi / 10**400).n(20),)
    assert [str(c) for c in MCF("exp(10000), -10^-5000").n(5)] == ["8.8068e+4342", "-1.0000e-5000"]
    short = MCF.from_quotients(opaque([3, 7, 15, 1, 292]), truncated=True)
    assert str(short.n(7)[0]) == "3.141593"
    with pytest.raises(InputExhausted):
        short.interval(30)


@pytest.mark.parametrize("seed", range(12))
def test_the_unread_tail_of_a_stream_may_be_at_infinity(seed):
    """A stream may end right after an interruption, before the test has seen that it does."""
    values = [
        Fraction(1124922133075769490571, 1058147188917056717596),
        Fraction(-750700295990135643769, 1131152407147432046582),
        Fraction(-734272033466204329191, 530035727637648181217),
    ]
    if seed:
        rng = random.Random(seed)
        values = [Fraction(rng.getrandbits(70) - 2**69, rng.getrandbits(70)) for _ in values]
    x = MCF.from_quotients(iter(list(of_rationals(values))))
    product = MCF.from_quotients(iter([(2, 3, 2)])) * x.component(0)
    assert list(product) == list(of_rationals([k * values[0] for k in (2, 3, 2)]))


@pytest.mark.parametrize("m", [3, 40])
def test_many_equal_coordinates(m):
    assert MCF(*["sqrt(2)"] * m).take(4) == [(1,) * m, (2, *[1] * (m - 1)), (2,), (2,)]
