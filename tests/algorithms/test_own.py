"""A user's own algorithm, and bad input for any."""

import random
from decimal import Decimal
from fractions import Fraction

import gmpy2
import pytest
import sympy

from mcf_streams import MCF, Algorithm, MCFError, mobius_node, stack

from . import plain

X = MCF("1/cbrt(2), 1/pi")


def reals():
    return [1 / gmpy2.cbrt(2), 1 / gmpy2.const_pi()]


def fully_subtractive(v):
    least = min(v)
    i = v.index(least)
    return (i + 1,), [c if j == i else c - least for j, c in enumerate(v)]


def floors(v):
    *top, d = v
    return tuple(c // d for c in top), [d, *[c % d for c in top]]


def floors_matrix(digit, n):
    return [[a, *[int(j == i) for j in range(n - 1)]] for i, a in enumerate((*digit, 1))]


def nearest(v):
    x, y = v
    k = (2 * x + y) // (2 * y)
    return (k,), [y, x - k * y]


def test_an_algorithm_whose_entries_grow_apart():
    expected = plain.of_reals(fully_subtractive, reals, 4000)
    assert X.using(Algorithm("fully subtractive", fully_subtractive)).take(4000) == expected


def test_floors_and_remainders():
    own = Algorithm("floors", floors, floors_matrix)
    assert X.using(own).take(3000) == X.take(3000)
    digits = MCF.from_quotients(iter(X), algorithm=own, dim=2)
    assert (digits * 3).take(500) == (X * 3).take(500)
    euclid = list(MCF("355/113").using(own))
    assert euclid == [(3,), (7,), (16,)]
    assert MCF.from_quotients(euclid, algorithm=own, dim=1) == Fraction(355, 113)


def test_entries_may_turn_negative():
    expected = plain.of_reals(nearest, lambda: [gmpy2.const_pi()], 2000)
    assert MCF("pi").using(Algorithm("nearest", nearest)).take(2000) == expected
    assert min(expected) < (0,)


def test_a_fault_comes_after_the_digits_before_it():
    x = MCF("3, sqrt(2)").using(Algorithm("floors", floors))
    assert x.take(2) == [(3, 1), (2, 0)]
    with pytest.raises(ZeroDivisionError, match="what a zero does"):
        x.take(3)


def test_a_step_that_goes_wrong_late_gives_no_wrong_digit():
    def sloppy(v):
        digit, following = floors(v)
        return ((1, 0) if digit[0] > 300 else digit), following

    at = next(i for i, a in enumerate(X) if a[0] > 300)
    x = X.using(Algorithm("sloppy", sloppy))
    with pytest.raises(ValueError, match="two different things"):
        x.take(at + 2000)
    assert x.take(at) == X.take(at)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda v: ((1,), [v[0] * v[1], v[1], v[2]]), "not linear.*multiplies"),
        (lambda v: ((1,), [v[0] + 1, v[1], v[2]]), "not linear.*with 1"),
        (lambda v: ((int(v[0] > 5),), v), "not linear.*with 5"),
        (lambda v: ((1,), [c // 2 for c in v]), "not linear.*divides"),
        (lambda v: ((1,), [c / v[-1] for c in v]), "not linear"),
        (lambda v: ((int(v[0]),), v), "not linear"),
        (lambda v: ((1,), [c * 0.5 for c in v]), "not linear"),
        (lambda v: ((1,), [c >> 1 for c in v]), "not linear"),
        (lambda v: ((1,), v[:2]), "list of 3 entries"),
        (lambda v: ((1,), [1, 2, 3]), "list of 3 entries"),
        (lambda v: ("a", v), "tuple of integers"),
        (lambda v: None, "must return"),
        (lambda v: ((1,), [v[0], v[0], v[2]]), "cannot be undone"),
    ],
)
def test_a_bad_step(step, message):
    with pytest.raises(MCFError, match=message):
        X.using(Algorithm("bad", step)).take(5)


@pytest.mark.parametrize(
    ("scaled", "cure"),
    [
        (lambda c: c * Fraction(3, 2), "Clear the denominator"),
        (lambda c: Fraction(3, 2) * c, "Clear the denominator"),
        (lambda c: 1.5 * c, "Clear the denominator"),
        (lambda c: 3 * c / 2, "Clear the denominator"),
        (lambda c: Decimal("1.5") * c, "Clear the denominator"),
        (lambda c: sympy.Rational(3, 2) * c, "Clear the denominator"),
        (lambda c: c * sympy.sqrt(2), "cannot be an MCF or irrational"),
        (lambda c: c + MCF("phi"), "cannot be an MCF"),
        (lambda c: MCF("phi"), "cannot be an MCF"),
        (lambda c: c * MCF("phi"), "cannot be an MCF"),
        (lambda c: MCF("phi") * c, "cannot be an MCF"),
        (lambda c: c / MCF("phi"), "cannot be an MCF"),
        (lambda c: c * c, "algebraic=True"),
        (lambda c: c.norm() * c, "algebraic=True"),
    ],
)
def test_a_factor_that_is_no_integer_gets_the_cure_that_fits_it(scaled, cure):
    with pytest.raises(MCFError, match=cure) as caught:
        X.using(Algorithm("bad", lambda v: ((v[0] < scaled(v[1]),), v))).take(5)
    assert "AtCorners" not in str(caught.value)
    assert ("algebraic" in str(caught.value)) == ("algebraic" in cure)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (lambda d, n: [[1, 0, 0], [0, 1, 0], [0, 1, 1]], "does not match its matrix"),
        (lambda d, n: list(zip(*floors_matrix(d, n))), "does not match its matrix"),
        (lambda d, n: [[1, 0], [0, 1]], "3 rows"),
        (lambda d, n: [[-1, 0, 0], [0, 1, 0], [0, 0, 1]], "non-negative"),
    ],
)
def test_a_bad_matrix_is_refused_as_output_and_as_input(matrix, message):
    with pytest.raises(ValueError, match=message):
        X.using(Algorithm("bad", floors, matrix)).take(9)
    with pytest.raises(ValueError, match=message):
        MCF.from_quotients(X.take(9), algorithm=Algorithm("bad", floors, matrix), dim=2).take(9)


def digits(name, *tuples, **options):
    return MCF.from_quotients(tuples, algorithm=name, **options).take(9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: X.using("brown"), "unknown algorithm 'brown'.*jacobi-perron.*brun.*triangle"),
        (lambda: X.using(floors), "name of an algorithm or an Algorithm"),
        (lambda: MCF("pi").using("cassaigne"), "dimension 2 only, not 1"),
        (lambda: (-X).using("brun").take(1), "brun, which needs every coordinate to be at least 0"),
        (lambda: (X - X).using("selmer").take(1), "domain of selmer"),
        (lambda: MCF("1/3, 1/2").using("triangle").take(1), "triangle, which needs 1 ≥ x ≥ y > 0"),
        (lambda: (1 / (X - X)).using("brun").take(1), "division by zero"),
        (lambda: digits("brun", (1, 2, 3), (1, 2, 3), (1, 1, 3)), r"tuple 2 is \(1, 1, 3\).*brun"),
        (lambda: digits("brun", (1, 2, 3), (1, 2, 4)), "tuple 1"),
        (lambda: digits("brun", (1, 2, 3), (1, 2), (3, 1)), "tuple 2.*position 3.*dropped out"),
        (lambda: digits("arp", (2,), (1, 2, 3)), "pass dim="),
        (lambda: digits("arp", (2,), (4,), dim=2), "tuple 1"),
        (lambda: digits("cassaigne", 1, 2, 1, 3), "tuple 3"),
        (lambda: digits("reverse", 4, 5), "tuple 1"),
        (lambda: digits("reverse", 4, dim=3), "dimension 2 only"),
        (lambda: digits("triangle", 0, -1), "tuple 1"),
        (lambda: digits("triangle", (0,), (2, 0), (1,)), "tuple 2.*dropped out"),
        (lambda: digits("podsypanin", (-1, 4, 2), (3, 1, 2)), "tuple 1.*after one that ends in 2"),
        (lambda: digits("bernstein", (1, 1), (1, -1)), "tuple 1.*negative"),
        (lambda: digits("jacobi-perron", (1, 1), dim=3), "tuple 0 has 2 entries"),
        (lambda: digits(Algorithm("f", floors), (1, 1), dim=2), "pass matrix="),
        (lambda: digits(Algorithm("f", floors, floors_matrix), (1, 1)), "pass dim="),
        (lambda: digits(Algorithm("f", floors, floors_matrix), (1, 1), (1,), dim=2), "tuple 1"),
        (lambda: MCF.periodic([], [(1, 2, 3), (1, 2)], algorithm="brun"), "dropped out"),
        (lambda: mobius_node([[1, 0], [0, 1]], algorithm="triangle"), "dimension 2 only"),
        (lambda: Algorithm(floors, floors), "name"),
        (lambda: MCF("22/7").tail(2), "ends after 2"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(MCFError, match=message):
        call()


def test_arithmetic_keeps_the_algorithm_that_its_operands_share():
    b, c = X.using("Brun"), X.using("cassaigne")
    kept = [b + b, 2 * b, b / (1, 2), b**3, 1 / b, stack(b, b), b.tail(3), b + iter(X)]
    assert {y.algorithm.name for y in kept} == {"brun"}
    lost = [X, b + X, b * c, stack(c, c), b.component(0), [[1, 0, 0], [0, 0, 1]] @ c]
    assert {y.algorithm.name for y in lost} == {"jacobi-perron"}
    assert isinstance(X.algorithm, Algorithm) and b == c == X
    assert X.using(b.algorithm).take(9) == b.take(9)


def test_a_zero_coordinate_drops_out_at_once():
    assert list(MCF("0, 2/3").using("brun")) == [(2, 3), (3, 2), (2, 3)]
    assert MCF.from_quotients([(2, 3), (3, 2), (2, 3)], algorithm="brun") == (0, Fraction(2, 3))


@pytest.mark.parametrize("name", ["brun", "selmer", "poincare", "arp", "podsypanin", "bernstein"])
def test_a_stream_that_has_shown_a_zero_keeps_its_relation(name):
    values = [Fraction(random.Random(1).getrandbits(11), 2**10), Fraction(3), Fraction(-0)]
    x = MCF.from_quotients(iter(MCF(*values).using(name)), algorithm=name, dim=3)
    assert list((x * x).component(1)) == [(9,)]


def nearest_integer(v):
    x, y = v
    k = (2 * x + y) // (2 * y)
    return (k,), [y, x - k * y]


def test_a_step_with_a_matrix_may_not_make_an_entry_negative():
    """Its digits would be read back as another value."""
    digits = MCF("pi").using(Algorithm("nearest", nearest_integer)).take(5)
    assert digits == [(3,), (7,), (16,), (-294,), (3,)]
    own = Algorithm("nearest", nearest_integer, lambda digit, n: [[digit[0], 1], [1, 0]])
    with pytest.raises(ValueError, match=r"makes an entry negative at the digit \(16,\)"):
        MCF("pi").using(own).take(5)
    # The digits change only after 2,000 steps, by when the step is running inside a base case.
    late = MCF.from_quotients([0, *[3] * 2000, 2, 1, 5, 7]).using(own)
    assert late.take(2001) == [(0,), *[(3,)] * 2000]
    with pytest.raises(ValueError, match="makes an entry negative"):
        late.take(2002)


def test_a_step_that_catches_everything_still_gives_proved_digits():
    def careless(v):
        try:
            is_greater = v[0] >= v[1]
        except BaseException:
            is_greater = False
        return ((1,), [v[0] - v[1], v[1]]) if is_greater else ((0,), [v[0], v[1] - v[0]])

    runs = [[(1 - i % 2,)] * a for i, (a,) in enumerate(MCF("pi").take(900))]
    expected = [digit for run in runs for digit in run][:5000]
    assert MCF("pi").using(Algorithm("careless", careless)).take(5000) == expected


def test_a_step_cannot_end_the_stream_by_raising():
    with pytest.raises(ValueError, match="raised StopIteration"):
        MCF("pi").using(Algorithm("stops", lambda v: next(iter([])))).take(1)


def test_ties_among_negative_entries_are_decided_early():
    def flipping(v):
        digit, following = plain.brun([abs(c) for c in v])
        return (*digit, 0, *[int(c < 0) for c in v]), [-c for c in following]

    root, point = MCF("sqrt(2)"), MCF("1/3, 1/5, 1/7, 1/11, 1/13")
    x = (point + root - root).using(Algorithm("flipping", flipping))
    assert [a[: a.index(0)] for a in x] == list(point.using("brun"))
    assert x._expansion._stage.position < 10_000  # bits


def test_convergents_and_units_of_a_step_with_negative_entries():
    own = Algorithm("nearest", nearest)
    convergents = [c for (c,) in MCF("4/7").using(own).convergents()]
    assert convergents == [1, Fraction(1, 2), Fraction(4, 7)]
    assert MCF("pi").using(own).convergent(3) == (Fraction(104348, 33215),)
    for d, unit in (7, "8 + 3*sqrt(7)"), (3, "7 + 4*sqrt(3)"), (2, "1 + sqrt(2)"):
        assert abs(MCF(MCF(f"sqrt({d})").using(own).unit())).equals(unit)


@pytest.mark.parametrize("share", [2, 10**9])
def test_digits_whose_step_can_turn_negative_are_not_read(share):
    def step(v):
        x, y = v
        k = (share * x + y) // (share * y)
        return (k,), [y, x - k * y]

    own = Algorithm("rounding", step, lambda digit, n: [[digit[0], 1], [1, 0]])
    with pytest.raises(ValueError, match="makes an entry negative"):
        MCF.from_quotients([3, 7, 16], truncated=True, algorithm=own, dim=1).interval(3)


def test_a_vector_that_returns_with_the_other_sign_is_no_period():
    def step(v):
        """Euclid's, which turns the vector round at the quotient 4, and then tells its sign."""
        x, y = v
        k, rest = divmod(x, y)
        sign = -1 if k == 4 else 1
        return (k, int(k == 4 and y < 0)), [sign * y, sign * rest]

    x = MCF.periodic([], [*[1] * 150, 4]).using(Algorithm("turning", step))
    assert x.period(200 + 110) == x.take(302) and x[150] != x[301]
    with pytest.raises(MCFError, match="no period"):
        MCF.periodic([], [*[1] * 150, 4]).using(x.algorithm).period(200)
