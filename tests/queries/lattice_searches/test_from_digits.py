"""Relations and polynomials from digits, whose last ones may be wrong."""

import math
import random
import re
from unittest import mock

import flint
import mpmath
import pytest
from mpmath import mp

from mcf_streams import MCF, InputExhausted, MCFError, stack
from mcf_streams.queries.lattice_searches import lifting

ZETA = (93555, -1, 0)
SURDS = [
    (a, q) for a in range(1, 21) for q in range(1, 12) if math.isqrt(a * a + q) ** 2 != a * a + q
]


def failure(x, *height):
    with pytest.raises(InputExhausted) as caught:
        x.relations(*height)
    return caught.value


def candidates(x, *height):
    try:
        return x.relations(*height)
    except InputExhausted as error:
        return error.candidates


def guess(x, *arguments):
    return [p and p.all_coeffs() for p in x.guess_minpoly(*arguments)]


def spoiled(formula, right, length):
    """The decimal text of a number, with random digits after so many places."""
    rng = random.Random(formula)
    return f"{MCF(formula):.{right}f}" + "".join(rng.choices("123456789", k=length - right))


@pytest.mark.parametrize("digits", range(50, 301, 10))
def test_the_values_of_mpmath_give_their_relations(digits):
    with mp.workdps(digits):
        zeta = MCF.approximate(mp.zeta(10), mp.pi**10)
        sums = [sum(mp.mpf(16) ** -k / (8 * k + j) for k in range(digits)) for j in (1, 4, 5, 6)]
        bbp = MCF.approximate([+mp.pi, *sums])
    assert failure(zeta).candidates == [ZETA]
    assert failure(bbp).candidates == [(1, -4, 2, 1, 1, 0)]


def test_doubles_that_have_lost_bits_by_cancellation():
    for a, q in SURDS:
        x = MCF.approximate(math.sqrt(a * a + q) - a)
        for height in 100, 10**6:
            assert failure(x ** (2, 1), height).candidates == [(1, 2 * a, -q)]
        assert guess(x, 2) == guess(x, 4) == [[1, 2 * a, -q]]


@pytest.mark.parametrize("height", [10**5, 10**6, 10**30, 10**100, 10**1000], ids=math.log10)
@pytest.mark.parametrize("right", [30, 150, 297])
def test_a_near_miss_is_a_candidate_and_the_advice_works(right, height):
    digits = spoiled("zeta(10)", right, 300), spoiled("pi^10", 300, 300)
    error = failure(MCF.approximate(*digits), height)
    places = int(re.search(r"holds to (\d+) decimal places.*digits=", str(error))[1])
    assert error.candidates == [ZETA] and right - 6 <= places <= right
    error = failure(MCF.approximate(*digits, digits=places), height)
    assert error.candidates == [ZETA] and "wrong" not in str(error)


def test_a_near_miss_in_the_last_digit_or_in_a_difference():
    t = MCF.approximate("2.70997594667669698935310887254")
    assert failure(t ** (3, 2, 1)).candidates == [(1, -3, 3, -6)]
    assert failure(MCF.approximate(spoiled("pi", 20, 40)) - MCF("pi")).candidates == [(1, 0)]


def test_near_misses_come_with_each_other_and_with_what_holds():
    t = MCF.approximate(spoiled("sqrt(2)", 60, 100))
    assert failure(t ** (3, 2, 1)).candidates == [(0, 1, 0, -2), (1, 0, -2, 0)]
    assert failure(stack(t**2, MCF("e, 3*e"))).candidates == [(1, 0, 0, -2), (0, 3, -1, 0)]
    apart = stack(MCF.approximate(spoiled("pi", 30, 60)), MCF.approximate(spoiled("2*pi", 30, 60)))
    assert failure(apart).candidates == [(2, -1, 0)]


def test_digits_that_are_vouched_for_rule_a_near_miss_out():
    digits = spoiled("zeta(10)", 150, 300), spoiled("pi^10", 300, 300)
    assert MCF.approximate(*digits, digits=300).relations() == []
    with flint.ctx.workprec(1100):
        balls = [flint.arb(text, "1e-299") for text in digits]
    assert MCF.approximate(*balls).relations() == []
    assert MCF.approximate(*digits).relations(93554) == []


def test_a_form_that_is_small_whatever_the_late_digits_is_no_near_miss():
    assert (MCF.approximate(spoiled("1.0001", 4, 200)) ** range(8, 0, -1)).relations() == []
    assert MCF.approximate(spoiled("pi/10^40", 99, 99), spoiled("e", 99, 99)).relations() == []
    assert MCF.approximate(spoiled("e", 99, 99), "1 + 10^-60").relations() == []


def random_number(rng, kind):
    size = rng.choice([0, 0, 0, rng.randint(-12, 12)])
    if kind is float:
        return rng.uniform(-3, 3) * 10.0**size
    text = f"{rng.randint(1, 9)}.{rng.randrange(10**40):040}e{size}"
    with mp.workdps(40):
        return kind(text)


@pytest.mark.parametrize("seed", range(10))
def test_random_digits_give_no_candidate_and_no_polynomial(seed):
    rng = random.Random(seed)
    for _ in range(100):
        kind = rng.choice([float, str, mpmath.mpf])
        x = MCF.approximate([random_number(rng, kind) for _ in range(rng.randint(1, 4))])
        assert candidates(x, rng.choice([100, 10**6, 10**20])) == []
        assert x.component(0).guess_minpoly(rng.randint(1, 5)) == (None,)


def test_a_short_mpf_is_named_and_digits_cures_it():
    with mp.workdps(50):
        values = [+mp.pi, mp.sqrt(9), 3 * mp.pi - 7]
    assert re.search(r"coordinate 1, mpf\('3.0'\).*digits=", str(failure(MCF.approximate(values))))
    assert failure(MCF.approximate(values, digits=48)).candidates[0] == (0, 1, 0, -3)


# Polynomials

SEXTIC = [1, 0, -6, -6, 12, -36, 1]


@pytest.mark.parametrize("degree", [6, 7, 12, 40, 128])
def test_a_degree_that_is_too_high_gives_the_one_irreducible_polynomial(degree):
    assert guess(MCF.approximate(f"{MCF('sqrt(2) + cbrt(3)'):.30f}"), degree) == [SEXTIC]


def test_the_degree_and_the_height_are_limits():
    t = MCF.approximate(f"{MCF('sqrt(2) + cbrt(3)'):.100f}")
    assert guess(t, 5) == guess(t, 6, 35) == [None] and guess(t, 6, 36) == [SEXTIC]


def test_the_default_height_is_what_the_digits_allow():
    t, expected = MCF("sqrt(10^40 + 1) / 3^30"), [[3**60, 0, -(10**40) - 1]]
    assert guess(MCF.approximate(f"{t:.200f}"), 3) == guess(t, 3, 10**41) == expected
    assert guess(MCF.from_quotients(MCF("cbrt(10^20 + 7)").take(300), truncated=True), 4) == [
        [1, 0, 0, -(10**20) - 7]
    ]
    assert guess(t, 3) == [None]


def test_values_that_have_no_last_digit():
    x = MCF("2*cos(2*pi/7), pi, LambertW(e), 0, -22/7, 1 + 10^-100, 10^-30")
    assert guess(x, 4) == [[1, 1, -2, -1], None, [1, -1], [1, 0], [7, 22], None, None]
    assert guess(MCF.from_quotients(iter(MCF("cbrt(2)"))), 5) == [[1, 0, 0, -2]]
    assert guess(MCF.approximate(0.0, 0.75, "1 + 10^-100"), 2) == [[1, 0], [4, -3], None]


def test_a_polynomial_may_be_a_near_miss_unless_the_digits_are_vouched_for():
    text = spoiled("sqrt(2) + cbrt(3)", 150, 300)
    assert (
        guess(MCF.approximate(text), 8) == guess(MCF.approximate(text, digits=150), 8) == [SEXTIC]
    )
    assert guess(MCF.approximate(text, digits=152), 8) == [None]


def test_a_polynomial_that_holds_throughout_beats_a_near_miss():
    t = MCF.approximate(f"{MCF('1 + sqrt(2)/10^15'):.200f}")
    assert guess(t, 2) == [[5 * 10**29, -(10**30), 5 * 10**29 - 1]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((0,), "at least 1"), ((129,), "at most 128"), ((2.0,), "integer"), ((2, 0), "height")],
)
def test_what_is_refused(arguments, message):
    with pytest.raises(MCFError, match=message):
        MCF("pi").guess_minpoly(*arguments)


def test_the_work_of_a_long_search_is_done_by_blocks(monkeypatch):
    monkeypatch.setattr(lifting, "_MOST_ROWS_AT_ONCE", 16)
    monkeypatch.setattr(lifting, "_BLOCK_ROWS", 12)
    monkeypatch.setattr(lifting, "_MOST_NEW_BITS", 30)
    by_blocks = mock.Mock(wraps=lifting._by_blocks)
    monkeypatch.setattr(lifting, "_by_blocks", by_blocks)
    t = MCF("3^(1/5) - 2^(1/5)")
    assert MCF.approximate(f"{t:.200f}", digits=190).guess_minpoly(25) == t.minpoly()
    assert by_blocks.call_count > 2


def test_a_range_of_exponents_is_a_tuple():
    t = MCF("cbrt(2)")
    assert t ** range(1, 4) == t ** (1, 2, 3)
    with pytest.raises(ValueError, match="dimension"):
        t ** range(10**30)
