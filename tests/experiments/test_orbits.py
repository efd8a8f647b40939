"""`orbit`, against `tail` and against the plain steps on long integers."""

import subprocess
import sys
from fractions import Fraction
from itertools import count

import gmpy2
import numpy
import pytest
from gmpy2 import mpq, mpz

from mcf_streams import MCF, Algorithm, InputExhausted, MCFError, Undecided, budget
from mcf_streams.algorithms import BUILT_IN, rule_of
from mcf_streams.experiments import orbit, orbits, typical, way_back

from ..algorithms import plain

NEAREST_JP = Algorithm("nearest Jacobi–Perron", plain.nearest_jacobi_perron, signed=True)
OWN = [Algorithm("own", plain.cassaigne, plain.own_matrix), NEAREST_JP]
ALGEBRAIC = [a for a in BUILT_IN.values() if rule_of(a).is_algebraic]
LINEAR = [a for a in BUILT_IN.values() if a not in ALGEBRAIC] + OWN


def each(algorithms):
    return pytest.mark.parametrize("algorithm", algorithms, ids=lambda a: a.name)


def scaled(v):
    total = sum(map(abs, v))
    return [float(gmpy2.mpfr(c) / gmpy2.mpfr(total)) for c in v]


def assert_close(rows, expected):
    assert rows.shape == numpy.shape(expected) and rows.dtype == float
    assert abs(rows - expected).max() <= 1e-9


def assert_like_the_tails(x, n, indices):
    """A tail ends in 1 and drops zeros at the end, so a row may be longer or turned round."""
    rows = orbit(x, n)
    assert len(rows) == n
    for k in indices:
        tail = [mpq(low) for low, _ in x.tail(k).interval(12)]
        expected = numpy.array(scaled([*tail, 1, *[0] * (x.dim - len(tail))]))
        assert min(abs(rows[k] - expected).max(), abs(rows[k] + expected).max()) <= 1e-9


def by_steps(step, v, n):
    """The rows of an integer vector, by exact steps."""
    rows = []
    for _ in range(n):
        rows.append(scaled(v))
        _, v = step(list(v))
    return rows


def in_its_dimension(algorithm, first, second):
    return MCF(*[first, second][: rule_of(algorithm).only_dimension or 2]).using(algorithm)


@each(LINEAR)
def test_every_algorithm_against_tail(algorithm):
    x = in_its_dimension(algorithm, "1/cbrt(2)", "1/pi")
    assert_like_the_tails(x, 700, [0, 1, 2, 63, 64, 65, 300, 639, 640, 698, 699])


@each([*ALGEBRAIC, Algorithm("own", plain.by_derivative, algebraic=True)])
@pytest.mark.parametrize(
    "text", ["cbrt(5), cbrt(25)", "-sqrt(7)", "cbrt(10^60 + 1), cbrt(10^60 + 1)^2"]
)
def test_algebraic_algorithms_against_tail(algorithm, text):
    x = MCF(text).using(algorithm)
    assert_like_the_tails(x, 70, [0, 1, 2, 3, 63, 64, 69])
    assert (orbit(x, 70)[:, -1] >= 0).all()


def test_an_algebraic_step_is_given_a_vector_that_ends_in_1():
    def ceiling(v):
        a = v[0] // v[1] + 1
        return a, [v[1], v[0] - a * v[1]]

    x = MCF("sqrt(7)").using(Algorithm("ceiling", ceiling, algebraic=True))
    expected = [scaled([mpq(float(x.tail(k))), 1]) for k in range(9)]
    assert min(expected)[0] < 0
    assert_close(orbit(x, 9), expected)


@each(LINEAR)
@pytest.mark.parametrize("exponent", [12, 150, 305, 400])
def test_near_a_huge_quotient_against_tail(algorithm, exponent):
    tiny = f"10^-{exponent}"
    x = in_its_dimension(algorithm, f"1234/1777 + {tiny}*e", f"555/1777 + {tiny}*pi")
    assert_like_the_tails(x, 80, [*range(0, 30, 2), 79])


@each([a for a in LINEAR if a.name != "jacobi-perron"])
def test_every_row_and_its_sign_against_exact_steps(algorithm):
    """Under Poincaré's algorithm, some entries soon become too small for a float."""
    step = (plain.STEPS | plain.SIGNED).get(algorithm.name, algorithm.step)
    with gmpy2.context(precision=30_000):
        one = mpz(1) << 29_000
        v = [mpz(one / gmpy2.cbrt(2)), mpz(one / gmpy2.const_pi())]
    x = in_its_dimension(algorithm, *[mpq(c, one) for c in v])
    assert_close(orbit(x, 1500), by_steps(step, [*v[: x.dim], one], 1500))


@pytest.mark.parametrize("name", ["brun", "hirzebruch-jung"])
def test_a_long_run_of_one_digit(name):
    v = [mpz(10) ** 90 * 5001 + 3**180, mpz(10) ** 90 * 5000]
    x = MCF.from_vector(*v).using(name)
    assert len(set(x[2:4000])) == 1
    assert_close(orbit(x, 5050), by_steps((plain.STEPS | plain.SIGNED)[name], v, 5050))


def test_an_algorithm_that_magnifies_errors_on_the_way_back():
    """Its step adds, so the vector grows, and its cylinder never shrinks."""

    def adding(v):
        return (0,), [v[0] + v[1], v[0]]

    x = MCF("3/7").using(Algorithm("adding", adding))
    assert_close(orbit(x, 2000), by_steps(adding, [3, 7], 2000))
    for n in 10, 20, 30, 40, 50, 64:
        assert_close(orbit(x, n), by_steps(adding, [3, 7], n))


def test_a_tail_goes_on_with_the_same_rows():
    x = MCF("-e, pi").using(NEAREST_JP)
    rows = orbit(x, 12)
    assert (rows[:8, -1] < 0).any()
    for k in range(8):
        assert_close(orbit(x.tail(k), 4), rows[k : k + 4])


def test_several_batches_in_a_higher_dimension(monkeypatch):
    x = MCF("e, pi, sqrt(2), log(2), 10^-400*sqrt(3) + 1/3")
    whole = orbit(x, 1000)
    monkeypatch.setattr(way_back, "_TABLE_ENTRIES", 3 * 64 * 36)
    assert_close(orbit(x, 1000), whole)
    assert_like_the_tails(x, 1000, [0, 191, 192, 500, 999])


def test_an_end_or_an_interruption_makes_it_shorter():
    assert_close(orbit(MCF("22/7"), 9), [[22 / 29, 7 / 29], [7 / 8, 1 / 8]])
    assert_close(orbit(MCF(-3), 9), [[-3 / 4, 1 / 4]])
    assert orbit(MCF("3, sqrt(2)"), 9).shape == (2, 3)
    assert orbit(MCF("sqrt(2), 3").using("bernstein"), 9).shape == (2, 3)
    assert orbit(MCF("e, pi"), 0).shape == (0, 3)
    assert_close(orbit(MCF("3/4, 1/2").using("brun"), 9), by_steps(plain.brun, [3, 2, 4], 5))


def test_a_zero_keeps_its_place():
    x = MCF("sqrt(2), 1").using("brun")
    assert_like_the_tails(x, 200, [0, 1, 2, 3, 100, 199])
    assert abs(orbit(x, 200)[-1]).min() <= 1e-9


@pytest.mark.parametrize(
    "name", [a.name for a in LINEAR if a in BUILT_IN.values() and a.name != "poincare"]
)
def test_a_truncated_stream_needs_only_a_few_digits_beyond_the_last_row(name):
    x = in_its_dimension(BUILT_IN[name], "1/cbrt(2)", "1/pi")
    digits, expected = x.take(5000), orbit(x, 5000)

    def stream(length):
        return MCF.from_quotients(digits[:length], truncated=True, algorithm=name, dim=x.dim)

    assert_close(orbit(stream(5000), 4000), expected[:4000])
    with pytest.raises(InputExhausted, match="Ask for fewer rows") as caught:
        orbit(stream(300), 300)
    assert caught.value.quotients == digits[:300]


@pytest.mark.parametrize(
    ("name", "text"), [("brun", "e, pi"), ("nearest", "-pi"), ("nearest", "pi")]
)
def test_a_short_stream_gives_right_rows_or_none(name, text):
    x = MCF(text).using(name)
    expected, outcomes = orbit(x, 5), set()
    for length in range(5, 100, 1 if x.dim == 1 else 3):
        stream = MCF.from_quotients(x.take(length), truncated=True, algorithm=name)
        try:
            assert_close(orbit(stream, 5), expected)
            outcomes.add("rows")
        except InputExhausted:
            outcomes.add("none")
    assert outcomes == {"rows", "none"}


def test_other_kinds_of_value():
    assert_like_the_tails(MCF.random(2, 10**6, seed=1), 150, [0, 70, 149])
    assert_like_the_tails(2 * typical(2, 400), 150, [0, 70, 149])
    assert_like_the_tails(MCF.periodic([], [(1, 1), (2, 0)]), 150, [0, 70, 149])
    assert_like_the_tails(MCF.from_quotients([10**500, 3, 10**500, 2]), 4, range(4))
    assert_close(orbit((a for a in count(1)), 9), orbit(MCF.from_quotients(count(1)), 9))


def test_a_short_decimal_gives_only_what_it_proves():
    x = MCF.approximate("3.141592653589793")
    assert_close(orbit(x, 3), orbit(MCF("pi"), 3))
    assert len(x.take(9)) == 9
    with pytest.raises(InputExhausted):
        orbit(x, 9)


def test_a_stream_whose_cylinders_do_not_shrink_is_undecided():
    digits = iter(MCF("e, pi").using("poincare"))
    with budget(100), pytest.raises(Undecided):
        orbit(MCF.from_quotients(digits, algorithm="poincare"), 50)


def test_bad_arguments():
    with pytest.raises(MCFError, match="expected an MCF"):
        orbit("pi", 3)
    for n in -1, 2.5, Fraction(1, 2):
        with pytest.raises(MCFError, match="n must be"):
            orbit(MCF("pi"), n)


def test_only_the_call_needs_numpy():
    code = """
import sys
sys.modules["numpy"] = None
from mcf_streams import MCF, experiments
print("imported")
experiments.orbit(MCF("pi"), 3)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "imported" in done.stdout and "pip install numpy" in done.stderr


def test_the_cone_of_a_stream_holds_its_values_on_both_sides_of_a_convergent():
    stream = MCF.from_quotients([3, 7, 16], truncated=True, algorithm="nearest")
    stream.take(3)
    low, high = sorted(mpq(p, q) for p, q in zip(*orbits._cone_of(stream._expr)))
    assert low < mpq(355, 113) < high
