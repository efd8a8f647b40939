"""The least common denominator within a tolerance, for m > 1."""

import random
from fractions import Fraction
from itertools import count
from math import isqrt

import pytest

from mcf_streams import MCF, InputExhausted, MCFError, Undecided, budget
from mcf_streams.queries.lattice_searches import least_denominator


def brute_force(values, tolerance):
    for q in count(1):
        point = tuple(Fraction(round(q * c), q) for c in values)
        if all(abs(p - c) <= tolerance for p, c in zip(point, values)):
            return point


def awkward_values(rng, m, tolerance):
    """At random, or on or near a plane with small coefficients, or just at the tolerance."""
    values = [Fraction(rng.randint(-(10**9), 10**9), 10**9 + 7) for _ in range(m)]
    offset = tolerance * rng.choice([0, 1, -1, 2, 3, Fraction(199, 100), Fraction(201, 100), 9])
    simple = Fraction(rng.randint(-4, 4), rng.randint(1, 5))
    match rng.randrange(4):
        case 0:
            values[0] = simple + offset
        case 1:
            values[0] = values[1] + simple + offset
        case 2:
            q = rng.randint(1, 60)
            values = [Fraction(round(c * q), q) + rng.choice([1, -1]) * tolerance for c in values]
    return values


@pytest.mark.parametrize("m", [2, 3, 4])
@pytest.mark.parametrize("listed_bits", [6, -9])
def test_against_brute_force(m, listed_bits, monkeypatch):
    """With few points listed at a time, small cases take the way that hard ones do."""
    monkeypatch.setattr(least_denominator, "_LISTED_BITS", listed_bits)
    monkeypatch.setattr(least_denominator, "_HOPELESS_BITS", -5 - m)  # leave it to the lattice
    rng, root = random.Random(m), MCF("sqrt(2)")
    for _ in range(60 if listed_bits > 0 else 15):
        tolerance = Fraction(1, rng.choice([1, 2, 3, 10, 100, 3000 if listed_bits > 0 else 200]))
        values = awkward_values(rng, m, tolerance)
        x = MCF(*values) + root - root  # so that only the exact test can see a tie
        assert x.rationalize(tolerance) == brute_force(values, tolerance)


@pytest.mark.parametrize("m", [2, 3, 8, 16])
def test_small_denominators_against_brute_force(m):
    rng = random.Random(m)
    for _ in range(20):
        tolerance = Fraction(rng.randint(1, 9), rng.choice([10, 20, 100, 1000, 3000]))
        values = awkward_values(rng, m, tolerance)
        assert MCF(*values).rationalize(tolerance) == brute_force(values, tolerance)


@pytest.mark.parametrize("q", [255, 256, 257, 258])
def test_no_denominator_is_lost_where_trying_gives_way_to_the_lattice(q):
    values, tolerance = [Fraction(101, q), Fraction(173, q)], Fraction(1, 30_000)
    assert MCF(*values).rationalize(tolerance) == brute_force(values, tolerance) == tuple(values)


@pytest.mark.parametrize(("tolerance", "q"), [("0.4", 2), ("0.01", 47), ("0.0001", 3202)])
def test_a_small_denominator_in_many_dimensions_needs_no_search(tolerance, q):
    primes = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53]
    roots = [Fraction(isqrt(p * 10**60), 10**30) for p in primes]
    with budget(100):
        point = MCF(*[f"sqrt({p})" for p in primes]).rationalize(Fraction(tolerance))
    assert point == brute_force(roots, Fraction(tolerance))
    assert max(c.denominator for c in point) == q


def test_a_point_just_outside_the_tolerance_is_passed_over():
    tolerance, tiny = Fraction(1, 1000), Fraction(1, 10**80)
    for sign in 1, -1:
        values = [Fraction(2, 7) + sign * (tolerance + tiny), Fraction(3, 7)]
        assert MCF(*values).rationalize(tolerance) == brute_force(values, tolerance)


def test_a_fine_tolerance_against_the_best_approximations():
    x, tolerance = MCF("e, pi, sqrt(2)"), Fraction(1, 10**60)
    point = x.rationalize(tolerance)
    assert all(abs(x.component(i) - c) <= tolerance for i, c in enumerate(point))
    q = max(c.denominator for c in point)
    for *numerators, earlier in x.best_approximations():
        if earlier >= q:
            break
        errors = [abs(x.component(i) - Fraction(p, earlier)) for i, p in enumerate(numerators)]
        assert max(errors) > tolerance


def test_a_coordinate_just_too_far_from_a_simple_fraction():
    """A dense plane of the lattice passes close by. The other coordinate is then no constraint."""
    tolerance = Fraction(1, 10**30)
    near = Fraction(1, 3) + 2 * tolerance
    point = MCF("pi", near).rationalize(tolerance)
    alone = MCF(near).rationalize(tolerance).denominator
    assert abs(point[1] - near) <= tolerance and abs(MCF("pi") - point[0]) <= tolerance
    assert alone <= max(c.denominator for c in point) < alone + 100


def test_floats_zero_and_truncated_inputs():
    assert MCF("1/10").rationalize(0.1) == 0 and MCF("3/10, 0").rationalize(0.3) == (0, 0)
    assert MCF("e, pi").rationalize(1e-3) == (Fraction(174, 64), Fraction(201, 64))
    assert (MCF("1/3, 2/7") + 1).rationalize(0) == (Fraction(4, 3), Fraction(9, 7))
    rough = MCF.approximate("2.718281", "3.141592")
    assert rough.rationalize(1e-3) == MCF("e, pi").rationalize(1e-3)
    with pytest.raises(InputExhausted):
        rough.rationalize(1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MCF("e, pi").rationalize(float("nan")), "^the tolerance: "),
        (lambda: MCF("e, pi").rationalize(-0.1), "not negative"),
        (lambda: MCF(*range(17)).rationalize(1), "at most 16, not 17"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(MCFError, match=message):
        call()


def test_the_search_counts_against_the_budget():
    with budget(10), pytest.raises(Undecided, match="least denominator"):
        MCF("e, pi, sqrt(2)").rationalize(1e-30)


ONE = MCF("sqrt(2)") ** 2 / 2


TINY = Fraction(1, 10**60)


def test_the_least_denominator_may_lie_on_a_side_of_the_box():
    rng = random.Random(0)
    for _ in range(40):
        lows = [rng.randrange(60) for _ in range(2)]
        highs = [low + rng.randint(1, 4) for low in lows]
        expected = next(
            q for q in count(1) if all(q * b // 60 * 60 >= q * a for a, b in zip(lows, highs))
        )
        assert least_denominator.least_denominator(lows, highs, 60, 1) == expected


def test_a_fraction_just_beyond_the_tolerance_is_passed_over():
    """The interval is 1/3 + TINY to 7/15 + TINY, where 2/5 is the simplest."""
    assert (ONE * (Fraction(2, 5) + TINY)).rationalize(Fraction(1, 15)) == Fraction(2, 5)


@pytest.mark.parametrize("text", ["pi", "e, pi"])
def test_a_tiny_tolerance_is_not_held_against_the_budget(text):
    x, tolerance = MCF(text), Fraction(1, 10**700)
    expected = x.rationalize(tolerance)
    with budget(200):
        assert x.rationalize(tolerance) == x.rationalize(MCF("LambertW(e)") * tolerance) == expected


def test_a_tolerance_of_21000_digits():
    found, tolerance = MCF("pi").rationalize(Fraction(1, 10**21000)), Fraction(1, 10**21000)
    ((pi, _),) = MCF("pi").interval(21100)
    assert abs(found - pi) < tolerance < abs(pi.limit_denominator(found.denominator - 1) - pi)
