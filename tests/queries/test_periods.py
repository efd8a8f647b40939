"""Periods, and exact values."""

import math
import random
from itertools import repeat

import pytest
import sympy
from sympy import Rational, cbrt, pi, sqrt

from mcf_streams import MCF, Algorithm, InputExhausted, Undecided, budget
from mcf_streams.queries import periods

from ..oracles import evaluate, opaque, repeating
from ..streams import stream


def test_the_cube_roots_of_two():
    x = MCF(cbrt(2), cbrt(4))
    assert (x.preperiod(), x.period()) == ([(1, 1)], [(1, 0), (2, 1)])
    assert x.period_matrix() == sympy.Matrix([[3, 1, 1], [1, 0, 0], [2, 1, 0]])
    assert x.period_polynomial().all_coeffs() == [1, -3, -3, -1]
    assert x.unit() == 1 + cbrt(2) + cbrt(4)


@pytest.mark.parametrize(
    ("a", "b", "lengths"), [(2, 4, (1, 2)), (3, 9, (6, 17)), (289, 17, (32, 61))]
)
def test_lengths_and_values(a, b, lengths):
    x = MCF(cbrt(a), cbrt(b))
    assert (len(x.preperiod()), len(x.period())) == lengths
    rebuilt = MCF.periodic(x.preperiod(), x.period())
    assert rebuilt.value() == (cbrt(a), cbrt(b))
    assert rebuilt == x and rebuilt.take(300) == x.take(300)
    assert len(MCF(cbrt(a), cbrt(b)).period(max_steps=sum(lengths))) == lengths[1]
    with pytest.raises(Undecided, match="does not show"):
        MCF(cbrt(a), cbrt(b)).period(max_steps=sum(lengths) - 1)


def test_quadratic_periods_against_sympy():
    for d in range(2, 30):
        *head, last = sympy.continued_fraction_periodic(3, 7, d)
        head, period = (head, last) if isinstance(last, list) else ([*head, last], [])
        x = (MCF(sqrt(d)) + 3) / 7
        assert (x.preperiod(), x.period()) == (list(zip(head)), list(zip(period)))


def test_a_period_after_an_interruption():
    x = MCF(3, sqrt(2))
    assert (x.preperiod(), x.period()) == ([(3, 1), (2, 0)], [(2,)])
    assert MCF.periodic(x.preperiod(), x.period()).value() == (3, sqrt(2))


def test_a_long_repetition_is_not_taken_for_the_period():
    x = MCF.periodic([1], [2] * 300 + [3]) + 0
    assert (x.preperiod(), x.period()) == ([(1,)], [(2,)] * 300 + [(3,)])
    with pytest.raises(Undecided):
        MCF("sqrt(2) + cbrt(2)/10^3000").period(max_steps=100)
    with budget(1_000), pytest.raises(Undecided):
        (MCF.from_quotients(repeating([1], [2])) + 0).period()


def test_a_periodic_source_is_shortened():
    x = MCF.periodic([5, 1, 2, 1], [2, 1, 2, 1])
    assert (x.preperiod(), x.period()) == ([(5,)], [(1,), (2,)])


@pytest.mark.parametrize("kind", ["bounded", "inadmissible"])
@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_the_value_of_a_periodic_stream_is_the_limit_of_its_convergents(m, kind):
    tuples = stream(kind, m, 9, random.Random(m))
    x = MCF.periodic(tuples[:2], tuples[2:])
    for value, near in zip(x.value(), evaluate(tuples + tuples[2:] * 100)):
        assert abs(value.n(40) - Rational(near)) < 1e-30
    assert MCF(*x.value()) == x


def test_values_are_readable():
    x, golden = MCF.periodic([1], [2]), MCF.periodic([], [1])
    assert golden.value() == (Rational(1, 2) + sqrt(5) / 2,)
    assert ((x + 1) * (x - 1)).value() == (1,)
    assert ((x + 1) ** 2).value()[0].equals(3 + 2 * sqrt(2))
    assert (x * pi + MCF.from_quotients(opaque([3, 7]))).value() == (
        sqrt(2) * pi + Rational(22, 7),
    )
    assert MCF("sqrt(3 + 2*sqrt(2)) - sqrt(2), cbrt(-2), sin(1)").value() == (
        1,
        -cbrt(2),
        sympy.sin(1),
    )
    assert MCF.periodic([], [(1, 1)]).value()[0] == sympy.CRootOf("x**3 - x**2 - x - 1", 0)


def test_no_value_without_an_end():
    x = MCF.random(1, 10, 1)
    assert (x - x).value() == (0,)
    for y in x, x + 1, MCF.from_quotients([1, 2], truncated=True), MCF.approximate(1.5):
        with budget(1_000), pytest.raises(Undecided, match="no exact value"):
            y.value()
    with pytest.raises(ValueError, match="rational"):
        MCF("1/3").unit()


def test_a_value_is_finite_even_where_sympy_errs():
    """sympy 1.14 evaluates this logarithm to zoo."""
    x = MCF("im(log(atanh(tanh(-8)) * ((pi*I)^E)^(1/4)))")
    try:
        assert abs(x.value()[0] - x.n()[0]).n() < 1e-9
    except Undecided as error:
        assert "sympy takes" in str(error)


def pell(d):
    """The period of √d, and the least solution of x² - d y² = ±1, by the textbook recurrence."""
    root = math.isqrt(d)
    p, q, a, period = 0, 1, root, []
    x, y, x_before, y_before = root, 1, 1, 0
    while True:
        p = a * q - p
        q = (d - p * p) // q
        a = (root + p) // q
        period.append((a,))
        if q == 1:
            return period, x, y
        x, y, x_before, y_before = a * x + x_before, a * y + y_before, x, y


@pytest.mark.parametrize("d", [2, 8, 13, 61, 2879, 4 * 2879, 1000099, 1000000007])
def test_pell(d):
    period, x, y = pell(d)
    root = MCF(f"sqrt({d})")
    assert root.period() == period
    rebuilt = MCF.periodic(root.preperiod(), period)
    assert root.unit() == rebuilt.unit() == x + y * sqrt(d)
    assert rebuilt.value() == (sqrt(d),)
    assert (rebuilt * rebuilt).take(2) == [(d,)]


def test_the_cattle_of_archimedes():
    d = 410286423278424
    root = MCF(f"sqrt({d})")
    x, multiple = root.unit().as_coeff_Add()
    y, radical = (multiple / 9314).as_coeff_Mul()
    assert (len(root.period()), radical) == (203254, sqrt(4729494))
    assert x**2 - d * y**2 == 1 and 10**103272 < x < 10**103273


@pytest.mark.parametrize(
    "x",
    [
        MCF("(3 + sqrt(1000099)) / 5"),
        MCF("1 / (sqrt(2) * sqrt(500057) - 7)"),
        MCF("sqrt(4000396) - 3 * sqrt(1000099)"),
        MCF("sqrt(1000099)") / (MCF.periodic([1], [2]) ** 2 + 1),
        MCF("sqrt(1000099)") + MCF.from_quotients([3, 7]),
        MCF("CRootOf(3*x^2 - x - 10000019, 0)"),
        MCF("20011 * 2*cos(pi/5)"),
        MCF("sqrt(3 + 2*sqrt(2)) / 10007"),
        MCF("(sqrt(2) + sqrt(500057))^2 + pi - pi"),
    ],
)
def test_a_quadratic_irrational_is_followed_to_its_period(x):
    with pytest.raises(Undecided, match="so it has a period") as caught:
        x.period(max_steps=3)
    assert caught.value.quotients == x.take(3)
    tuples = x.preperiod() + x.period() * 2
    assert x.take(len(tuples)) == tuples
    assert MCF.periodic(x.preperiod(), x.period()) == x


def test_surds_against_sympy_at_the_exact_reach():
    rng = random.Random(0)
    for _ in range(25):
        p, q = rng.randint(-30, 30), rng.choice([-7, -2, -1, 1, 3, 4])
        d, s = rng.choice([2, 5, 12, 19]), rng.choice([-1, 1])
        text = f"({p} + {s}*sqrt({d})) / {q}"
        *head, period = sympy.continued_fraction_periodic(p, q, d, s)
        x, steps = MCF(text), len(head) + len(period)
        assert (x.preperiod(steps), x.period()) == (list(zip(head)), list(zip(period)))
        with pytest.raises(Undecided):
            MCF(text).period(steps - 1)


def test_a_near_miss_is_no_quadratic_irrational():
    with pytest.raises(Undecided, match="does not show"):
        MCF("sqrt(1000099) + pi/10^4000").period()


def test_the_default_reach_is_less_for_a_huge_radicand():
    with pytest.raises(Undecided, match="so it has a period"):
        MCF("sqrt(3^200001 + 2)").period()


@pytest.mark.parametrize("d", [3, 17, 55, 1000**3 + 1])
def test_a_cubic_unit_is_written_over_the_small_radicand(d):
    x = MCF(f"cbrt({d * d})", f"cbrt({d})")
    unit = x.unit()
    assert all(d % radical.base == 0 for radical in unit.atoms(sympy.Pow))
    assert sympy.expand(x.period_polynomial().as_expr().subs("x", unit)) == 0
    assert MCF.periodic(x.preperiod(), x.period()).value() == (cbrt(d * d), cbrt(d))


def test_an_empty_period_has_no_matrix():
    with pytest.raises(ValueError, match="has no period"):
        periods.period_matrix(MCF("2/7")._expr, [])


def test_a_search_that_is_cut_short_gives_no_period():
    with pytest.raises(Undecided, match="does not end within 3 steps"):
        MCF("sqrt(94)").period(3)
    with pytest.raises(Undecided, match="within 3 steps"):
        MCF("sqrt(94)").using("tamura-yasutomi").period(3)


def test_a_long_repetition_is_no_period():
    near = MCF("cbrt(2) + 10^-300, cbrt(4)")
    with pytest.raises(Undecided, match="no period is proved"):
        near.period(64)
    with budget(100), pytest.raises(Undecided, match="go in a cycle"):
        MCF("cbrt(2) + 10^-300, cbrt(4)").period(64)


def test_a_repetition_of_a_generator_is_not_proved():
    with budget(200), pytest.raises(Undecided, match="seem to repeat"):
        (MCF.from_quotients(repeat(2)) + 1).period()


def test_a_match_that_straddles_two_words_is_no_repetition():
    """Eight zero bytes, the word of the index 0, also occur across the words of 255 and 256."""
    tuples = [(k,) for k in range(300)]
    words = periods._as_words(tuples)
    assert words.count(words[:8]) > 1
    assert periods._earlier(tuples, 299, 1) is None
    assert periods._earlier([(7,), (8,), (9,), (8,)], 3, 1) == 1


def test_a_vector_whose_last_entry_has_become_zero_is_no_repeat():
    def step(v):
        return (0,), [v[0], v[2], v[1] - v[2]]

    x = MCF("pi, 1").using(Algorithm("to zero", step, signed=True))
    assert not periods._returns(x._expansion, 0, 1)


def test_a_period_with_a_last_entry_that_stays_zero():
    def step(v):
        x, y, z = v
        if z:
            return (0,), [x, z, y]
        return (x // y,), [y, x % y, z]

    assert MCF("sqrt(2), 0").using(Algorithm("without z", step)).period() == [(2,)]


def test_a_negative_multiple_is_a_repeat_only_if_the_tuples_repeat_too():
    def step(v):
        return (int(v[-1] < 0),), [-c for c in v]

    x = MCF("pi").using(Algorithm("negating", step, signed=True))
    assert not periods._returns(x._expansion, 0, 1)
    assert periods._returns(x._expansion, 0, 2)


@pytest.mark.parametrize(
    ("x", "why"),
    [
        (MCF("cbrt(2), cbrt(3)"), "the field of the value has degree 9.*m . 1 = 3"),
        (MCF("sqrt(2), sqrt(3)").using("brun"), "the field of the value has degree 4"),
        ((MCF("cbrt(2), cbrt(3)") + 1).tail(5), "the field of the value has degree 9"),
        (MCF("cbrt(2)").using("nearest"), "the field of the value has degree 3.*m . 1 = 2"),
        (MCF("root(2, 13), root(3, 11)"), "a coordinate has degree 13"),
        (MCF("pi, root(2, 5)"), "a coordinate has degree 5"),
    ],
)
def test_a_degree_above_the_length_of_the_vector_rules_a_period_out(x, why):
    for question in x.period, x.preperiod, x.unit:
        with pytest.raises(Undecided, match=f"there is none: {why}") as caught:
            question(50)
        assert "max_steps" not in str(caught.value)


@pytest.mark.parametrize("text", ["cbrt(5), cbrt(25)", "cbrt(2), 1/3", "sqrt(1000099), 1"])
def test_a_degree_up_to_that_length_does_not(text):
    with pytest.raises(Undecided, match=r"does not show that there is none\. Raise max_steps"):
        MCF(text).period(50)


@pytest.mark.parametrize(
    "x",
    [
        MCF.from_quotients([1, 2, 2, 2], truncated=True),
        MCF.from_quotients([1] + [2] * 5_000, truncated=True),
        MCF.from_quotients([1] + [2] * 5_000, truncated=True) + 1,
        MCF.from_quotients([1] + [2] * 200, truncated=True) + 1,
        MCF.approximate("1.41421356"),
        MCF.approximate("1.41421356").using("brun"),
    ],
)
def test_more_of_a_truncated_input_would_not_prove_a_period(x):
    with pytest.raises((InputExhausted, Undecided), match=r"can prove a period.*MCF") as caught:
        x.period()
    assert "supply more" not in str(caught.value).lower()
