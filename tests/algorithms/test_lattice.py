"""The lattice algorithm: its digits, its theorem, and its place among the other algorithms."""

import contextlib
import json
import math
import pickle
import random
from fractions import Fraction

import mpmath
import pytest
import sympy
from flint import acb, ctx, fmpq_poly, fmpz_poly

from mcf_streams import MCF, InputExhausted, MCFError, Undecided, budget, stack, trace
from mcf_streams.algorithms.catalogue import lattice as module
from mcf_streams.algorithms.catalogue.matrix_digits import _has_a_pisot_root
from mcf_streams.cli import main
from mcf_streams.experiments import period_search
from mcf_streams.queries import complete_quotients, periods
from mcf_streams.reals.number_fields.embeddings import embeddings_of
from mcf_streams.reals.number_fields.numbers import NumberField
from mcf_streams.support import progress

from ..interrupts import interrupt_at
from . import naive_lattice

NAME = "lattice"
T = sympy.Symbol("t")
LEHMER = [1, 1, 0, -1, -1, -1, -1, -1, 0, 1, 1]
LONG = [3, -1, 4, 1, -5, 9, 1]  # its preperiod and period have some dozens of digits


def polynomial(coefficients):
    return sympy.Poly(coefficients[::-1], T, domain="QQ")


def power_basis(coefficients):
    return [[0] * k + [1] for k in range(1, len(coefficients) - 1)]


def vector(coefficients, index=-1, basis=None):
    """These polynomials at a real root of an irreducible one. Constant terms come first."""
    t = MCF.real_roots(fmpz_poly(coefficients))[index]
    rows = basis or power_basis(coefficients)
    return stack(*[sum(c * t**k for k, c in enumerate(row)) for row in rows]).using(NAME)


def random_case(degree, seed):
    """A polynomial that need not be monic, the index of a real root, and a basis."""
    rng = random.Random(f"{degree} {seed}")
    while True:
        f = [*[rng.randint(-9, 9) for _ in range(degree)], rng.choice([1, 1, 2, 3])]
        basis = [[rng.randint(-3, 3) for _ in range(degree)] for _ in range(degree - 1)]
        is_basis = sympy.Matrix(basis)[:, 1:].det() != 0
        if is_basis and polynomial(f).is_irreducible and (count := polynomial(f).count_roots()):
            return f, rng.randrange(count), basis if seed % 2 else power_basis(f)


def product(digits, n):
    return math.prod([sympy.Matrix(n, n, digit) for digit in digits], start=sympy.eye(n))


# The digits


@pytest.mark.parametrize(
    ("f", "index", "basis"),
    [
        *[random_case(degree, seed) for degree in (2, 3, 4, 5) for seed in range(4)],
        random_case(6, 0),
        ([-2, 0, 1], 1, [[0, Fraction(-1000, 7)]]),
        ([-2, 0, 1], 1, [[0, 10**30 + 1]]),  # the weight is squared several times
        ([-2, 0, 0, 1], 0, [[0, Fraction(1, 10**12)], [0, 0, 10**9]]),
        ([-1, -1, 0, 0, 0, 1], 0, power_basis(range(6))),  # many units, so equal norms
        ([1, 0, -10, 0, 1], 3, power_basis(range(5))),  # many exact halves and zeros
    ],
)
def test_the_digits_are_those_of_the_definition(f, index, basis):
    assert vector(f, index, basis).take(5) == naive_lattice.digits(f, index, basis, 5)


def test_the_digits_do_not_depend_on_the_first_precision(monkeypatch):
    cases = [random_case(degree, seed) for degree in (2, 3, 5, 6) for seed in (0, 1)]
    expected = [vector(*case).take(8) for case in cases]
    for bits in 1, 3, 7, 13, 500:
        monkeypatch.setattr(module, "_BITS_PER_ENTRY", bits)
        assert [vector(*case).take(8) for case in cases] == expected


def test_the_users_precision_is_neither_used_nor_changed():
    with ctx.workprec(3):
        digits = vector(LONG).take(5)
        assert ctx.prec == 3
    assert digits == vector(LONG).take(5)


@pytest.mark.parametrize(
    "text",
    [
        "2*cos(2*pi/7), 2 + 2*cos(4*pi/7)",
        "CRootOf(x^3 + x^2 - 2x - 1, 2), CRootOf(x^3 - 5x^2 + 6x - 1, 1)",
        "(CRootOf(x^3 - 21x - 7, 2) - 1) / 3, (CRootOf(x^3 - 21x - 7, 2) - 1)^2 / 9",
        "2*cos(2*pi/7) + sqrt(3 + 2*sqrt(2)) - sqrt(2) - 1, 4*cos(2*pi/7)^2",
    ],
)
def test_the_digits_do_not_depend_on_how_the_value_was_written(text):
    expected = naive_lattice.digits([-1, -2, 1, 1], 2, [[0, 1], [0, 0, 1]], 4)
    assert MCF(text).using(NAME).take(4) == expected


def test_a_step_keeps_nothing_from_the_one_before():
    x = vector(LONG)
    assert x.matrix(7) == product(x.take(7), 6)
    assert x.matrix(7) @ x.tail(7) == x
    assert x.tail(7).take(9) == MCF(*x.tail(7).value()).using(NAME).take(9) == x[7:16]


# The theorem


@pytest.mark.parametrize(
    ("f", "index", "basis"),
    [
        *[random_case(degree, seed) for degree in (2, 3, 4) for seed in range(4)],
        *[random_case(degree, seed) for degree in (5, 6) for seed in (0, 2)],
        ([-5, 2, -3, 0, 0, 7], 0, None),
        ([-2, 0, 0, 0, 0, 0, 0, 1], 0, None),
        (LEHMER, 1, None),
    ],
)
def test_the_period_fixes_the_vector_and_gives_a_pisot_unit(f, index, basis):
    x, n, modulus = vector(f, index, basis), len(f) - 1, polynomial(f)
    before, turn = product(x.preperiod(), n), product(x.period(), n)
    assert turn == x.period_matrix()

    # P u = λ u, where u is the vector at the start of the period, and λ a polynomial in t.
    rows = [[*row, *[0] * (n - len(row))] for row in [*(basis or power_basis(f)), [1]]]
    start = before.inv() * sympy.Matrix(rows)
    u, image = ([polynomial(row) for row in rows.tolist()] for rows in (start, turn * start))
    eigenvalue = image[-1] * u[-1].invert(modulus) % modulus
    assert image == [eigenvalue * c % modulus for c in u]

    minimal = turn.charpoly(T).as_poly(T)
    assert minimal.is_irreducible and abs(minimal.TC()) == 1
    assert minimal.all_coeffs() == x.period_polynomial().all_coeffs()
    with mpmath.workprec(naive_lattice.BITS):
        conjugates = [mpmath.mpc(str(t.real), str(t.imag)) for t in naive_lattice.roots(f)]
        sizes = [mpmath.polyval([*map(mpmath.mpf, eigenvalue.all_coeffs())], t) for t in conjugates]
        own = sizes.pop(index).real
        assert own > 1 > max(map(abs, sizes))
        assert abs(mpmath.mpf(x.unit().evalf(40)) / own - 1) < 1e-35

    assert MCF.periodic(x.preperiod(), x.period(), algorithm=NAME) == x


def test_a_basis_with_sixty_digit_coefficients():
    rng, n = random.Random(60), 4
    lower, upper = (
        sympy.Matrix(n, n, lambda i, j: rng.randrange(10**60) if i > j else int(i == j))
        for _ in range(2)
    )
    x = (lower * upper.T).tolist() @ vector([-1, -1, 0, 0, 1])
    assert x.algorithm.name == NAME
    assert MCF.periodic(x.preperiod(), x.period(), algorithm=NAME) == x


def test_convergents_approach_the_value_and_never_divide_by_zero():
    x = MCF("-1000*sqrt(2)/7").using(NAME)
    assert x[0] == (-202, -1, 1, 0) and x.convergent(0) == (-202,)
    assert abs(x.convergent(40)[0] ** 2 - Fraction(2 * 10**6, 49)) < 1e-30


def test_a_long_unit_is_evaluated_at_once():
    x = vector(LONG)
    y = MCF.periodic([], x.period() * 12 + x.period()[:1], algorithm=NAME)
    assert y.unit() > 10**1000
    assert abs(y.unit().evalf(30) / y.period_matrix().trace() - 1) < 1e-25


@pytest.mark.parametrize(
    ("coefficients", "expected"),
    [
        ([-1, -1, 1], True),
        ([-1, -1, 0, 1], True),  # the least Pisot number
        # Three conjugates near 0.99, which only many squarings tell from 1.
        ([-1, 970_299 * 10**9, -29_403 * 10**11, 297 * 10**13, -(10**15), 1], True),
        ([-1, 1, 1], False),  # the large root is negative
        ([1, -2, 1], False),
        ([1, -1, -1, -1, 1], False),  # a Salem number
        ([1, -3, 2, -3, 1], False),  # (x² - 3x + 1)(x² + 1)
        ([1, 3, -2, -3, 1], False),
        ([1, -(10**50), -1, 1], False),  # two large roots
    ],
)
def test_the_test_for_a_pisot_root(coefficients, expected):
    assert _has_a_pisot_root(fmpz_poly(coefficients)) is expected


# Digits as input


def test_a_period_is_an_operand_like_any_other():
    x = MCF("cbrt(4), cbrt(16)")
    y = MCF.periodic(x.using(NAME).preperiod(), x.using(NAME).period(), algorithm=NAME)
    assert y.value() == x.value() and y.minpoly() == x.minpoly() and y.n(30) == x.n(30)
    assert y.using("brun").take(50) == x.using("brun").take(50)
    assert (y * MCF("e, pi")).take(50) == (x * MCF("e, pi")).take(50)
    assert (y * y + 1).take(5) == (x * x + 1).using(NAME).take(5)
    assert y.tail(3) == x.using(NAME).tail(3) and y.unit() == x.using(NAME).unit()
    assert trace((2 * y).using("jacobi-perron"), 9).quotients == (2 * x).take(9)


@pytest.mark.parametrize("name", ["x.json", "x.csv"])
def test_a_file_holds_the_value_if_it_holds_the_period(tmp_path, name):
    x, path = vector(LONG), tmp_path / name
    length = len(x.preperiod()) + len(x.period())
    vector(LONG).save(path, length)
    loaded = MCF.load(path)
    assert loaded == x and loaded.algorithm is x.algorithm and loaded.period() == x.period()

    x.save(path, length - 1)
    assert MCF.load(path).take(length - 1) == x.take(length - 1)
    with pytest.raises(InputExhausted):
        MCF.load(path).take(length)
    with pytest.raises(ValueError, match="bound no value unless they have a period"):
        MCF.load(path).n(3)


@pytest.mark.parametrize(
    "question",
    [
        lambda y: y.n(3),
        lambda y: y.interval(3),
        lambda y: y.value(),
        lambda y: y.minpoly(),
        lambda y: y.period(),
        lambda y: y.unit(),
        lambda y: y == MCF("1, 2"),
        lambda y: y.component(0) < 2,
        lambda y: (y + 1).take(1),
        lambda y: (y * MCF("e, pi")).take(1),
        lambda y: y.using("brun").take(1),
        lambda y: y.tail(1).take(1),
        lambda y: y.relations(),
        lambda y: next(y.best_approximations()),
    ],
)
@pytest.mark.parametrize("kind", ["list", "truncated", "endless"])
def test_digits_without_a_period_are_only_given_back(kind, question):
    x = MCF("cbrt(5), cbrt(25)").using(NAME)
    digits = iter(x) if kind == "endless" else x.take(4)
    y = MCF.from_quotients(digits, algorithm=NAME, truncated=kind == "truncated")
    with pytest.raises(ValueError, match="bound no value unless they have a period"):
        question(y)
    assert y.take(4) == x.take(4) and y.matrix(3) == x.matrix(3)
    assert y.convergent(2) == x.convergent(2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MCF("sqrt(2), sqrt(3)").using(NAME).take(1), "no basis.*3 entries.*degree 4"),
        (lambda: MCF("cbrt(2), 1 - cbrt(2)").using(NAME).period(), "no basis.*dependent"),
        (lambda: MCF("1/2").using(NAME).period(), "no basis.*degree 1"),
        (lambda: MCF("cbrt(2), pi").using(NAME).take(1), "pi is transcendental"),
        (lambda: trace(MCF("sqrt(2)").using(NAME), 1), "needs the exact value"),
        (lambda: MCF.periodic([], [(2, 1, 2, 1)], algorithm=NAME), "determinant ±1"),
        (lambda: MCF.periodic([], [(2, 1, 1)], algorithm=NAME), "no digit of lattice"),
        (lambda: MCF.periodic([], [(1, 1, 0, 1)], algorithm=NAME), "must have a Pisot unit"),
        (lambda: MCF.periodic([], [(-2, -1, -1, -1)], algorithm=NAME), "must have a Pisot unit"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(MCFError, match=message):
        call()


# Its place among the other algorithms


def test_pickles():
    x = vector(LONG)
    x.take(3)
    for y in x, x.tail(2), MCF.periodic(x.preperiod(), x.period(), algorithm=NAME):
        copy = pickle.loads(pickle.dumps(y))
        assert copy.algorithm is x.algorithm and copy.take(5) == y.take(5) and copy == y


def test_a_search_of_a_family():
    family = [MCF(f"{d}^(1/5)") ** (1, 2, 3, 4) for d in (2, 5, 6)]
    rows = period_search(family, algorithm=NAME).rows
    lengths = [(len(x.using(NAME).preperiod()), len(x.using(NAME).period())) for x in family]
    assert [(row["preperiod"], row["period"]) for row in rows] == lengths


def test_the_command_line(tmp_path, capsys):
    text, path = "cbrt(5), cbrt(25)", tmp_path / "period.txt"
    x = MCF(text).using(NAME)
    assert main(["expand", text, "--algorithm", NAME, "-n", "3", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["quotients"] == [*map(list, x.take(3))]

    assert main(["period", text, "--algorithm", NAME]) == 0
    path.write_text(capsys.readouterr().out, encoding="utf-8")
    assert MCF.load(path).period() == x.period()
    assert main(["expand", "2*x", f"x=@{path}", "--algorithm", "jacobi-perron", "-n", "9"]) == 0
    expected = (2 * MCF(text)).take(9)
    assert capsys.readouterr().out.split() == [str(c) for a in expected for c in a]

    assert main(["period", "sqrt(2), sqrt(3)", "--algorithm", NAME]) != 0
    assert "no basis" in capsys.readouterr().err


def test_a_digit_shows_as_a_matrix():
    x = MCF("cbrt(4), cbrt(16)").using(NAME)
    assert x.period() == [(73, 104, -12, 104, 148, -17, 12, 17, -2)]
    rows = r"73 & 104 & -12 \\ 104 & 148 & -17 \\ 12 & 17 & -2"
    assert rf"\overline{{\left(\begin{{array}}{{rrr}} {rows} \end{{array}}" in x._repr_latex_()
    assert MCF.parse(repr(x)) == x


def test_a_long_period_shows_in_short():
    x = vector(LONG)
    note = f"preperiod {len(x.preperiod())}, period {len(x.period())}"
    assert len(x.period()) > 5
    for shown in repr(x), x._repr_latex_():
        assert note in shown and len(shown) < 600


def test_running_out_of_steps_says_that_there_is_a_period(monkeypatch):
    length = len(vector(LONG).preperiod()) + len(vector(LONG).period())
    x = vector(LONG)
    message = f"has a period, but the first one does not end within {length - 1} steps"
    with pytest.raises(Undecided, match=message) as caught:
        x.period(length - 1)
    assert caught.value.quotients == x.take(length - 1)
    assert x.period(length) == vector(LONG).period()

    monkeypatch.setattr(periods, "_EFFORT_FOR_A_SURE_PERIOD", 1)
    with pytest.raises(Undecided, match=r"has a period, but.*Raise max_steps"):
        vector(LONG).period()
    assert vector(LONG).period(max_steps=length) == x.period()


@pytest.mark.parametrize("algorithm", ["jacobi-perron", "brun", "podsypanin", "tamura-yasutomi"])
def test_an_algorithm_that_finds_no_period_points_here(algorithm):
    with pytest.raises(Undecided, match=r'sure to repeat with using\("lattice"\)'):
        (MCF("3^(1/5)") ** (1, 2, 3, 4)).using(algorithm).period(30)


def test_a_search_shows_progress(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_DELAY", 0)
    vector(LONG).period(progress=True)
    assert "/100" in capsys.readouterr().err


def test_a_search_resumes_after_an_interrupt_at_any_line():
    f = [-7, 0, 0, 1]
    with interrupt_at(math.inf) as lines:
        expected = vector(f).period()
    for line in range(1, lines[0], lines[0] // 60):
        x = vector(f)
        with contextlib.suppress(KeyboardInterrupt), interrupt_at(line):
            x.period()
        assert x.period() == expected


@pytest.mark.parametrize(
    ("a", "b", "is_a_divisor"),
    [
        (100, -70, False),  # 1.0050 and 199: its square is below 1/δ, but not below δ
        (-98, 70, False),  # 0.9949 and -197: its square is below 1, but not below δ
        (42, -29, True),  # 0.9878 and 83
    ],
)
def test_a_divisor_is_smaller_than_the_root_of_delta(a, b, is_a_divisor):
    """The number is a + b√2, and its conjugate is large."""
    field = NumberField(fmpq_poly([-2, 0, 1]), lambda: acb(2).sqrt())
    embeddings, basis = embeddings_of(field, 80), [fmpz_poly([a, b]), fmpz_poly([0, 9])]
    following = module._with_divisor_last(embeddings, basis, 1)
    assert following == (basis[::-1] if is_a_divisor else None)


def test_the_generator_is_told_from_its_conjugate_though_its_first_balls_hold_neither_alone():
    blurred = MCF("(10^60 + sqrt(2))*sqrt(3) - 10^60*sqrt(3)").using(NAME)
    assert blurred.take(3) == MCF("sqrt(6)").using(NAME).take(3)
    field = NumberField(
        fmpq_poly([-6, 0, 1]), lambda: acb(6).sqrt() + 10**60 / acb(3) - 10**60 / acb(3)
    )
    assert embeddings_of(field, 64).images([fmpz_poly([0, 1]), fmpz_poly([1])])[0, 0] > 0


@pytest.mark.parametrize(
    ("t", "degree"),
    [
        ("1 + sqrt(2)*sqrt(3)/10^1000", 2),
        ("1 + cbrt(2)*cbrt(3)/10^1000", 3),
        ("CRootOf(x^3 - 2*(10^300*x - 1)^2, 1)", 3),
        ("CRootOf(x^3 + 2*(10^150*x - 1)^2, 0)", 3),
        ("CRootOf(x^3 - 10^1000*x^2 - 1, 0)", 3),
    ],
)
def test_conjugates_that_nearly_meet(t, degree):
    x = (MCF(t) ** tuple(range(1, degree))).using(NAME)
    assert abs(x.matrix(1).det()) == 1 and x.matrix(1) @ x.tail(1) == x


def test_conjugates_that_are_too_close_for_the_budget():
    x = (MCF("CRootOf(x^3 + 2*(10^99*x - 1)^2, 0)") ** (1, 2)).using(NAME)
    with budget(200), pytest.raises(Undecided, match="roots"):
        x.take(1)
    assert len(x.take(1)) == 1


def test_a_display_takes_no_step_on_very_long_numbers():
    x = MCF("10^100000*sqrt(2)").using(NAME)
    assert "at a glance" in repr(x)
    assert x[0][0] - math.isqrt(2 * 10**200000) in (0, 1)


@pytest.mark.parametrize("name", [NAME, "tamura-yasutomi"])
def test_a_loop_of_tails_reduces_each_tail_once(name, monkeypatch):
    calls, reduced = [], complete_quotients.reduced_ratios
    monkeypatch.setattr(
        complete_quotients, "reduced_ratios", lambda *both: calls.append(1) or reduced(*both)
    )
    x = whole = MCF("cbrt(5), cbrt(25)").using(name)
    for _ in range(30):
        x = x.tail(1)
    assert x.take(3) == whole.take(33)[30:] and len(calls) <= 30
