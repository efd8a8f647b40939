"""Tamura and Yasutomi's algorithm, and a user's own with `algebraic=True`."""

import contextlib
import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import chain, cycle, islice

import pytest
from flint import fmpz_mat, fmpz_poly

from mcf_streams import MCF, Algorithm, MCFError, Undecided, mobius_node, stack, trace
from mcf_streams.cli import main
from mcf_streams.experiments import period_search

from ..interrupts import interrupt_at
from . import plain

NAME = "tamura-yasutomi"


def cubed(v):
    floors = [math.floor(c) for c in v[:-1]]
    rests = [c - a for c, a in zip(v, floors)]
    i = max(range(len(rests)), key=lambda j: rests[j] ** 3 / abs(rests[j].norm()))
    return (*floors, i + 1), [*rests[:i], 1, *rests[i + 1 :], rests[i]]


def own():
    return Algorithm("cubed", cubed, MCF(1).using(NAME).algorithm.matrix, algebraic=True)


def irreducible(rng, degree):
    while True:
        f = fmpz_poly([*[rng.randint(-7, 7) for _ in range(degree)], rng.choice([1, 1, 2, 3])])
        if f.factor() == (1, [(f, 1)]) and MCF.real_roots(f):
            return f


def first(digits, start, n):
    return list(islice(chain(digits, cycle(digits[start:] if start is not None else [])), n))


@pytest.mark.parametrize("degree", [2, 3, 4, 5])
@pytest.mark.parametrize("seed", range(5))
def test_against_a_plain_loop_at_every_real_root(degree, seed):
    rng = random.Random(f"{degree} {seed}")
    f = irreducible(rng, degree)
    basis = random_basis(rng, degree) if seed else [[0] * k + [1] for k in range(1, degree)]
    for index, t in enumerate(MCF.real_roots(f)):
        x = stack(*[sum(c * t**k for k, c in enumerate(row)) for row in basis])
        for algorithm, exponent in (NAME, None), (own(), 3):
            digits, start = plain.norm_driven(f.coeffs(), index, exponent, basis, 120)
            y = x.using(algorithm)
            assert y.take(120) == first(digits, start, 120)
            if start is not None:
                assert y.preperiod() + y.period() == digits and len(y.preperiod()) == start
                assert MCF.periodic(y.preperiod(), y.period(), algorithm=y.algorithm) == x


def random_basis(rng, degree):
    rows = [[rng.randint(-3, 3) for _ in range(degree)] for _ in range(degree - 1)]
    return rows if fmpz_mat([row[1:] for row in rows]).det() else random_basis(rng, degree)


@pytest.mark.parametrize("d", [12, 30030, Fraction(98, 15)])
def test_a_radicand_with_many_primes(d):
    digits, _ = plain.norm_driven([-Fraction(d).numerator, 0, 0, Fraction(d).denominator], limit=9)
    assert MCF(f"cbrt({d}), cbrt({d * d})").using(NAME).take(len(digits)) == digits


def test_one_algorithm_among_the_others(tmp_path, capsys):
    (t,) = MCF.real_roots("x^3 - 4")
    x = (t ** (1, 2)).using(NAME)
    assert len(x.period()) == 10 and x.take(5000)[-10:] in [x[k : k + 10] for k in range(10, 20)]
    assert x.matrix(7) @ x.tail(7) == x and x.tail(7).take(30) == x[7:37]
    assert all(abs(c - v) < 1e-12 for c, v in zip(x.convergent(60), x.n(20)))
    (unit,) = MCF(x.unit()).minpoly()
    assert unit.LC() == abs(unit.TC()) == 1 and x.period_matrix().det() ** 2 == 1
    assert pickle.loads(pickle.dumps(x)).take(20) == x.take(20)
    for name in "x.json", "x.csv":
        x.save(tmp_path / name, 30)
        assert MCF.load(tmp_path / name) == x and MCF.load(tmp_path / name).algorithm is x.algorithm
    assert MCF.parse(repr(x)) == x
    assert main(["expand", "cbrt(4), cbrt(16)", "--algorithm", NAME, "-n", "3"]) == 0
    heading, _, rows = capsys.readouterr().out.partition("\n")
    assert NAME in heading and rows.split() == [str(k) for a in x.take(3) for k in a]


@pytest.mark.parametrize("text", ["cbrt(5), -cbrt(25)", "root(3, 4), sqrt(3), 1/root(3, 4)"])
@pytest.mark.parametrize("algorithm", [NAME, own()])
def test_its_digits_are_operands(text, algorithm):
    x = MCF(text)
    digits = MCF.from_quotients(iter(x.using(algorithm)), algorithm=algorithm)
    assert (digits * 3).take(60) == (x * 3).take(60)
    assert (digits * digits + x).take(60) == (x * x + x).take(60)
    assert trace((2 * x.using(algorithm)).using("jacobi-perron"), 9).quotients == (2 * x).take(9)
    assert (x.using(algorithm) + 1).algorithm.name == digits.algorithm.name


@pytest.mark.parametrize(
    "t",
    [
        MCF("2*cos(2*pi/7)"),
        MCF("CRootOf(x^3 + x^2 - 2x - 1, 2)"),
        MCF("((7 + 21*sqrt(-3))/2)^(1/3)/3 + ((7 - 21*sqrt(-3))/2)^(1/3)/3 - 1/3"),
        MCF("(2*sqrt(7)*cos(acos(1/sqrt(28))/3) - 1) / 3"),
        MCF("2*cos(2*pi/7) + sqrt(3 + 2*sqrt(2)) - log(4)/log(2)") - MCF.periodic([0], [2]),
    ],
)
def test_however_the_value_was_made(t):
    digits, start = plain.norm_driven([-1, -2, 1, 1])
    assert (t ** (1, 2)).using(NAME).period() == digits[start:]
    assert t.minpoly()[0].all_coeffs() == [1, 1, -2, -1]


def test_a_period_among_large_vectors():
    n = 10**400
    x = (MCF(f"cbrt({n}^3 + 1)") ** (1, 2)).using(NAME)
    digits, start = plain.norm_driven([-(n**3) - 1, 0, 0, 1])
    assert (x.preperiod(), x.period()) == (digits[:start], digits[start:])


def test_a_run_resumes_after_an_interrupt():
    expected = first(*plain.norm_driven([-6, 0, 0, 1]), 150)
    for line in range(1, 12_000, 397):
        x = MCF("cbrt(6), cbrt(36)").using(NAME)
        with contextlib.suppress(KeyboardInterrupt), interrupt_at(line):
            x.take(150)
        assert x.take(150) == expected


def test_what_a_step_is_given():
    def step(v):
        t, square, one = v
        assert one == 1 and t * t == square == t**2 == 2 / t != t and t**-7 * t**7 == one
        assert (t.norm(), (t + 1).norm(), (t + Fraction(1, 2)).trace()) == (2, 3, Fraction(3, 2))
        assert {type(t.norm()), type(t.trace())} == {Fraction}
        assert (10 * t // 1, -t // one, 5 // t, math.ceil(t), t % 1) == (12, -2, 3, 2, t - 1)
        assert abs(1 - t) == t - 1 and Fraction(5, 4) < t <= t < square and not t - t
        assert 0 < (t - 1) ** 200 < Fraction(1, 10**117) and len({t, +t, one, 1}) == 2
        return (1,), [one, t - 1, square - 1]

    assert MCF("cbrt(2), cbrt(4)").using(Algorithm("a", step, algebraic=True)).take(1) == [(1,)]


def with_step(step):
    return MCF("cbrt(2), cbrt(4)").using(Algorithm("bad", step, algebraic=True)).take(5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MCF("cbrt(2), pi").using(NAME).take(1), "pi is transcendental"),
        (lambda: MCF.random(2, 9, 1).using(NAME).period(), "not known to be algebraic.*random"),
        (lambda: MCF.approximate("1.41").minpoly(), "not known to be algebraic"),
        (lambda: MCF("sqrt(2), sqrt(3)").using(NAME).take(1), "no basis.*3 entries.*degree 4"),
        (lambda: MCF("cbrt(2), 2*cbrt(2) + 1").using(NAME).take(1), "no basis.*dependent"),
        (lambda: MCF("1/2").using(NAME).take(1), "no basis.*degree 1"),
        (lambda: MCF("root(2, 13) + root(3, 11)").minpoly(), "degree up to 143: the limit is 128"),
        (lambda: with_step(lambda v: ((1,), [c / v[0] for c in v])), "not linear"),
        (lambda: with_step(lambda v: ((1,), [v[0] * v[1], *v[1:]])), "not linear"),
        (lambda: with_step(lambda v: ((1,), [v[0] * v[0], v[0], 1])), "not linear"),
        (lambda: with_step(lambda v: ((int(v[0] > 0.5),), v)), "combines an entry with 0.5"),
        (lambda: with_step(lambda v: ((1,), v[:2])), "list of 3 entries"),
        (lambda: MCF("e").using(Algorithm("a", lambda v: v[0].norm())).take(1), "algebraic=True"),
        (lambda: trace(MCF("sqrt(2)").using(NAME), 1), "needs the exact value"),
        (lambda: mobius_node([[1, 0], [0, 1]], algorithm=NAME), "needs the exact value"),
        (lambda: MCF.periodic([], [(1, 0, 2)], algorithm=NAME), "must be positive"),
        (lambda: MCF.periodic([], [(-1, 1, 2)], algorithm=own()), "can only come first"),
        (lambda: period_search(MCF("pi")), "iterable of MCFs"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(MCFError, match=message):
        call()


def test_giving_up_names_the_algorithm_to_try():
    for text, is_named in ("cbrt(5), cbrt(25)", True), ("cbrt(5), pi", False), ("cbrt(5)", False):
        with pytest.raises(Undecided) as caught:
            MCF(text).period()
        assert ('using("lattice")' in str(caught.value)) == is_named
        assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    with pytest.raises(Undecided, match="within 3 steps"):
        MCF("cbrt(6), cbrt(36)").using(NAME).period(3)


def test_a_search_of_an_iterable_under_several_algorithms():
    family = (MCF(f"cbrt({d})") ** (1, 2) for d in (2, 5, 8))
    with ThreadPoolExecutor(2) as pool, pytest.warns(UserWarning, match="member 2.*no basis"):
        table = period_search(family, algorithm=["bernstein", NAME], executor=pool)
    digits, start = plain.norm_driven([-5, 0, 0, 1])
    assert [*table.rows[3].values()] == [1, NAME, start, len(digits) - start]
    assert len(table.rows) == 5 and [item for item, _ in table.failures] == [(2, NAME)]


@pytest.mark.parametrize(("polynomial", "length"), [("x^5 - 3", 366), ("x^5 - x - 1", 14)])
def test_the_variant_with_characteristic_polynomials_in_degree_five(polynomial, length):
    (t,) = MCF.real_roots(polynomial)
    x = (t ** (1, 2, 3, 4)).using(Algorithm("by derivative", plain.by_derivative, algebraic=True))
    assert len(x.period()) == length


def test_characteristic_polynomials():
    seen = []

    def step(v):
        seen.extend([v[0].charpoly(), (v[1] / 2).charpoly(), (3 * v[3]).charpoly()])
        return (0,), v

    MCF("2^(1/4), sqrt(2), 2^(3/4)").using(Algorithm("own", step, algebraic=True)).take(1)
    assert seen == [[-2, 0, 0, 0, 1], [Fraction(1, 4), 0, -1, 0, 1], [81, -108, 54, -12, 1]]
    assert {type(c) for coefficients in seen for c in coefficients} == {Fraction}
