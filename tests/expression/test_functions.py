"""Functions of MCFs: values against MPFR, edges, laziness and the table's two uses."""

import math
import pickle
import random
from fractions import Fraction
from itertools import repeat

import gmpy2
import pytest
import sympy

from mcf_streams import MCF, InputExhausted, MCFError, Undecided, budget, functions, stack
from mcf_streams.engine.exact_test import form_vanishes
from mcf_streams.functions import Abs, cbrt, exp, floor, log, sin, sqrt
from mcf_streams.reals.functions.table import FUNCTIONS

from ..oracles import Counted, of_reals, repeating
from .bounds import balls_of

SECOND_ARGUMENTS = {"root": "x, 3", "real_root": "x, 5", "log": "x, y", "LambertW": "-x/3, -1"}


def root_two():
    return MCF.from_quotients(repeating([1], [2]))


def hidden(text):
    """The same value, as an opaque stream."""
    return MCF.from_quotients(a for a in MCF(text))


def test_a_mixture_agrees_with_a_plain_loop_and_reads_little():
    def run(formula):
        sources = [Counted(MCF(text)) for text in ("cbrt(2), pi", "e, cbrt(5)")]
        tuples = formula(*map(MCF.from_quotients, sources)).take(3000)
        return tuples, [source.reads for source in sources]

    def reference():
        pairs = (gmpy2.cbrt(2), gmpy2.exp(1)), (gmpy2.const_pi(), gmpy2.cbrt(5))
        return [gmpy2.sqrt(x) + gmpy2.log(y) * gmpy2.sin(x * y) + x**y for x, y in pairs]

    tuples, reads = run(lambda x, y: sqrt(x) + log(y) * sin(x * y) + x**y)
    assert tuples == of_reals(reference, 3000)
    assert all(n <= 3 * least for n, least in zip(reads, run(lambda x, y: x + y)[1]))


@pytest.mark.parametrize("name", functions.__all__)
def test_a_function_of_streams_is_that_of_constants(name):
    is_outside = name in ("acosh", "acoth", "asec", "acsc")
    x, y = ("sqrt(5)" if is_outside else "sqrt(5)/3"), "pi/4"
    arguments = SECOND_ARGUMENTS.get(name, "x" if 1 in FUNCTIONS[name].arities else "x, y")
    expected = MCF(f"{name}({arguments.replace('x', f'({x})').replace('y', f'({y})')})").take(25)
    operands = {"x": hidden(x), "y": hidden(y)}
    assert MCF(f"{name}({arguments})", **operands).take(25) == expected
    parts = [MCF(part, **operands) for part in arguments.split(",")]
    assert getattr(functions, name)(*parts).take(25) == expected


def test_the_module_has_the_whole_table():
    # Python's own ** and abs serve for these two.
    assert set(FUNCTIONS) - set(vars(functions)) == {"Pow", "abs"}


def test_the_root_of_a_periodic_stream():
    assert sqrt(MCF.periodic([1], [2])).take(6) == [(1,), (5,), (3,), (1,), (1,), (40,)]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sqrt(x)^2 - x", 0),
        ("sqrt(x - x)", 0),
        ("cbrt(x - x) + abs(x - x)", 0),
        ("floor(x/x) + ceiling(x/x) + sign(x - x)", 2),
        ("abs(-x) - x", 0),
        ("cbrt(-x)^3 / x", -1),
        ("exp(log(x)) / x", 1),
        ("log(exp(x)) / x", 1),
        ("sin(x)^2 + cos(x)^2", 1),
        ("exp(2*x) / exp(x)^2", 1),
        ("gamma(x + x) - gamma(2*x)", 0),
        ("x^(3/2) / sqrt(x) / x", 1),
        ("acos(x/x) + log(x/x)", 0),
        ("(-2)^(3*x/x)", -8),
        ("(x - x)^x", 0),
        ("factorial(5*x/x)", 120),
        ("binomial(x, 2) - x*(x - 1)/2", 0),
        ("Mod(5*x, x) + frac(x) - x", -1),
        ("atan2(x - x, -x) / pi", 1),
        ("LambertW(-x/x/e)", -1),
    ],
)
@pytest.mark.parametrize("truncated", [False, True])
def test_identities_of_an_opaque_stream(text, value, truncated):
    x = MCF.from_quotients([1] + [2] * 200, truncated=True) if truncated else root_two()
    assert list(MCF(text, x=x)) == [(value,)]


@pytest.mark.parametrize(
    ("text", "x", "value"),
    [
        ("sqrt(x) * sqrt(x + 1) - sqrt(6)", "2", 0),
        ("log(x) / log(2)", "sqrt(2)^6", 3),
        ("sqrt(3 + 2*x) - x", "sqrt(2)", 1),
        ("2 * cos(x/3)", "pi", 1),
        ("besselj(-x^2, 1) / besselj(-2, 1)", "sqrt(2)", 1),
        ("zeta(x) - zeta(pi)", "pi", 0),
        ("4^x", "sqrt(2)^-2", 2),
        ("floor(x^2 - 10^-30000)", "sqrt(2)", 1),
    ],
)
def test_closed_forms_are_decided_as_in_formula_text(text, x, value):
    assert list(MCF(text, x=MCF(x))) == list(MCF(text.replace("x", f"({x})"))) == [(value,)]


def test_an_exact_value():
    (value,) = (exp(MCF("1/2")) + sqrt(MCF.periodic([1], [2]))).value()
    assert value == sympy.exp(sympy.S.Half) + sympy.root(2, 4)


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda x: sqrt(stack(x, -x)), ValueError, "sqrt, in coordinate 1.*not real"),
        (lambda x: log(stack(x, x, x - x)), ZeroDivisionError, "log, in coordinate 2"),
        (lambda x: functions.tan(MCF("pi/2")), ZeroDivisionError, "tan, in coordinate 0"),
        (lambda x: functions.asin(x), ValueError, "asin, in coordinate 0"),
        (lambda x: functions.gamma(-x / x), ZeroDivisionError, "gamma.*pole at -1"),
        (lambda x: (-x) ** Fraction(1, 3), ValueError, "coordinate 0.*not real"),
        (lambda x: x % (x - x), ZeroDivisionError, "Mod, in coordinate 0"),
        (lambda x: functions.root(x, x), ValueError, "index of a root"),
        (lambda x: exp(x * 10**9), ValueError, "exp, in coordinate 0.*too large"),
        (lambda x: sqrt(x * root_two() - 2), Undecided, r"sqrt\(u\) in coordinate 0 has u = 0"),
        (lambda x: floor(x * root_two()), Undecided, "floor.* has u - 2 = 0"),
        (lambda x: functions.atan2((1, 2), (1, 2, 3)), ValueError, "dimensions, 2 and 3"),
        (lambda x: sqrt(2.0), TypeError, "float"),
        (lambda x: sqrt(None), TypeError, "exact real number"),
    ],
)
def test_bad_arguments(call, kind, message):
    with budget(2000), pytest.raises(kind, match=message) as caught:
        call(root_two()).take(1)
    assert isinstance(caught.value, MCFError)


def test_a_continuous_function_needs_no_sign():
    zero = root_two() * root_two() - 2
    assert (Abs(zero) + cbrt(zero) + MCF("pi")).take(100) == MCF("pi").take(100)
    assert functions.gamma(zero + Fraction(2)).n(10)[0] == sympy.Float(1, 10)


def test_nothing_is_concluded_from_the_midpoint_of_an_approximation():
    # The middle of this interval is negative, but the value need not be.
    x = MCF.approximate("1.0") - Fraction(101, 100)
    for y in sqrt(x), sqrt(-x), functions.sign(x), Abs(x) + x, floor(x):
        for _ in range(2):
            with pytest.raises(InputExhausted):
                list(y)


def test_a_function_of_an_approximation_holds_for_its_whole_interval():
    rng = random.Random(3)
    for name in "sqrt", "exp", "log", "tan", "cbrt", "frac":
        digits = rng.randrange(10**29, 10**31)
        with pytest.raises(InputExhausted) as caught:
            list(getattr(functions, name)(MCF.approximate(f"{digits}e-30")))
        proved = caught.value.quotients
        assert len(proved) > 12
        for end in digits - 1, digits + 1:
            assert MCF(f"{name}({end}e-30)").take(len(proved)) == proved


def test_a_deep_tree_is_expanded_and_pickled():
    def reference():
        y = gmpy2.sqrt(2)
        for level in range(1500):
            y = gmpy2.sqrt(y + 3) if level % 2 else gmpy2.log(y)
        return [y]

    x = MCF("sqrt(2)")
    for level in range(1500):
        x = sqrt(x + 3) if level % 2 else log(x)
    assert x.take(10) == pickle.loads(pickle.dumps(x)).take(10) == of_reals(reference, 10)


TINY = Fraction(1, 10**60)


def test_absolute_values_of_unknown_sign_are_not_taken_for_zero_or_for_equal():
    x, y = (abs(MCF.from_intervals(repeat((-TINY, TINY)))) for _ in range(2))
    for z in x, x - y:
        with budget(20), pytest.raises(Undecided):
            bool(z)
        assert form_vanishes(z._expr, [1, 0]) is None


def test_each_coordinate_has_its_own_case_of_a_function():
    x = functions.floor(MCF("e, pi") * MCF("sqrt(2)")) + MCF("sqrt(2)")
    for bits in 100, 1000:
        assert [math.floor(ball.mid()) for ball in balls_of(x, bits)] == [4, 5]
