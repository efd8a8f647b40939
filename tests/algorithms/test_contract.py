"""What every algorithm must do, against the plain loops. A user's own is one of them."""

import contextlib
import copy
import pickle
import random
from fractions import Fraction
from itertools import islice, product

import gmpy2
import pytest
import sympy

from mcf_streams import (
    MCF,
    Algorithm,
    InputExhausted,
    MCFError,
    Undecided,
    bilinear,
    bilinear_node,
    budget,
    mobius,
    mobius_node,
    trace,
)

from ..driving import drive, in_chunks
from ..interrupts import interrupt_at
from ..oracles import Counted, opaque
from . import plain
from .plain import NAMES, PLANAR, SIGNED, own_matrix

OWN = Algorithm("own", plain.cassaigne, own_matrix)
ALL = [*NAMES, "own"]
CONVERGING = [name for name in ALL if name != "poincare"]
every = pytest.mark.parametrize("name", ALL)
converging = pytest.mark.parametrize("name", CONVERGING)
every_dimension = pytest.mark.parametrize(
    ("name", "m"),
    [(a, m) for a in ALL for m in ([2] if a in (*PLANAR, "own") else [1, 2, 3, 5])]
    + [(a, 1) for a in SIGNED],
)

# This map keeps a point in the triangle map's domain, 1 ≥ x ≥ y > 0.
C = [[3, 1, 1], [1, 1, 0], [4, 2, 3]]
PRODUCT = [[[int(i == j == k) for k in range(3)] for j in range(3)] for i in range(3)]


def ours(name):
    return OWN if name == "own" else name


def theirs(name):
    return "cassaigne" if name == "own" else name


def read(name, digits, m=2, truncated=False):
    return MCF.from_quotients(digits, truncated, algorithm=ours(name), dim=m)


def point(rng, m, bits):
    """In every domain."""
    return sorted([Fraction(1 + rng.getrandbits(bits), 2**bits) for _ in range(m)], reverse=True)


def image(values):
    *top, last = [sum(c * v for c, v in zip(row, [*values, 1])) for row in C]
    return [c / last for c in top]


def cubic(a, b, c):
    """The real root of x³ + ax² + bx + c, by Newton's method."""
    x = gmpy2.mpfr(2)
    for _ in range(25):
        x -= (((x + a) * x + b) * x + c) / ((3 * x + 2 * a) * x + b)
    return x


@every_dimension
def test_irrational_vectors_whole_and_in_chunks(name, m):
    primes, n = [2, 3, 5, 7, 11][:m], 3000
    expected = plain.of_reals(theirs(name), lambda: [1 / gmpy2.cbrt(p) for p in primes], n)
    x = MCF(*[f"1/cbrt({p})" for p in primes])
    assert x.using(ours(name)).take(n) == expected
    assert in_chunks(x.using(ours(name)), n, random.Random(m)) == expected
    assert {type(k) for digit in x.using(ours(name)).take(n) for k in digit} == {int}


@every_dimension
def test_rationals_end_or_repeat_and_give_their_value_back(name, m):
    """Those with few bits are full of exact ties."""
    rng = random.Random(f"{name} {m}")
    for bits in 1, 2, 2, 3, 3, 4, 6, 9, 9, 11 if name == "poincare" else 200:
        values, n = point(rng, m, bits), 200_000
        x = MCF(*values).using(ours(name))
        disguised = (MCF(*values) * "sqrt(2)" / "sqrt(2)").using(ours(name))
        if name == "reverse":
            assert x.take(1500) == disguised.take(1500) == plain.of_rationals(name, values, 1500)
            back = MCF.periodic(x.preperiod(n), x.period(n), algorithm=name)
        else:
            assert list(x) == list(disguised) == plain.of_rationals(theirs(name), values, n)
            assert x.convergent(len(list(x)) - 1) == tuple(values)
            back = read(name, iter(x), m)
        assert back == tuple(values) and back.value() == tuple(values)
        assert list(back.using("jacobi-perron")) == list(MCF(*values))


DEPENDENT = {
    "1/sqrt(2), 1/sqrt(2)": lambda: [1 / gmpy2.sqrt(2)] * 2,
    "pi/4, 1 - pi/4": lambda: [gmpy2.const_pi() / 4, 1 - gmpy2.const_pi() / 4],
    "1, 1/e": lambda: [1, gmpy2.exp(-1)],
    "2/cbrt(9), 1/cbrt(9)": lambda: [2 / gmpy2.cbrt(9), 1 / gmpy2.cbrt(9)],
    "1/sqrt(3), 1/3": lambda: [1 / gmpy2.sqrt(3), gmpy2.mpq(1, 3)],
}


@every
@pytest.mark.parametrize("text", DEPENDENT)
def test_dependent_vectors(name, text):
    x = MCF(text).using(ours(name))
    assert x.take(600) == plain.of_reals(theirs(name), DEPENDENT[text], 600, dependent=True)
    # The digits of these two algorithms need not determine a vector with dependent entries.
    if name not in ("poincare", "selmer"):
        assert abs(read(name, iter(x)).n(12)[1] - x.n(12)[1]) < 1e-10


@pytest.mark.parametrize("name", ["brun", "selmer", "poincare", "arp", "podsypanin", "bernstein"])
def test_many_entries_that_tie_at_once(name):
    def values():
        r, s = gmpy2.sqrt(2), gmpy2.cbrt(3)
        return [r, s, r, 1, r, s]

    x = MCF("sqrt(2), cbrt(3), sqrt(2), 1, sqrt(2), cbrt(3)").using(name)
    assert x.take(400) == plain.of_reals(name, values, 400, dependent=True)


@every
def test_a_long_run_of_equal_digits(name):
    n = 10**5
    t, r = "TribonacciConstant", "CRootOf(x^3 + x - 1, 0)"
    fixed_points = {
        "jacobi-perron": (f"{t}, 1 + 1/{t}", lambda: [(c := cubic(-1, -1, -1)), 1 + 1 / c]),
        "bernstein": (f"1 + 1/{t}, {t}", lambda: [1 + 1 / (c := cubic(-1, -1, -1)), c]),
        "podsypanin": ("0, phi", lambda: [0, (1 + gmpy2.sqrt(5)) / 2]),
        "triangle": (f"{r}, {r}^2", lambda: [(c := cubic(0, 1, -1)), c * c]),
    }
    if name in fixed_points:
        text, values = fixed_points[name]
        x, expected = MCF(text), plain.of_reals(name, values, 50)[-1:] * (n + 500)
    else:
        values = [Fraction(1, 31_415_926), Fraction(1, 71_828_182)]
        if name == "poincare":
            values[1] /= 10**5
        x, expected = MCF(*values), plain.of_rationals(theirs(name), values, n + 500)
    assert x.using(ours(name)).take(n + 500) == expected
    assert len(set(expected[10 : n + 10])) == 1


@every
def test_a_run_without_end_does_not_keep_us(name):
    values = [Fraction(3, 10**60), Fraction(2, 10**60 + 1)]
    x = MCF(*values).using(ours(name))
    assert x.take(300) == plain.of_rationals(theirs(name), values, 300)


@pytest.mark.parametrize(("source", "target"), list(product(CONVERGING, ALL)))
def test_every_pair_in_both_nodes(source, target):
    rng = random.Random(f"{source} {target}")
    u, v = point(rng, 2, 9000), point(rng, 2, 9000)
    a, b = (plain.of_rationals(theirs(source), w, 2500) for w in (u, v))
    n = 1000 if target in ("selmer", "cassaigne", "brun", "own") else 90
    n = min(n, 300) if source in ("selmer", "cassaigne", "own", "reverse", "brun") else n
    options = {"algorithm": ours(target), "inputs": ours(source)}
    for values, build, node in [
        (image(u), lambda x, y: mobius(C, x), drive(mobius_node(C, **options), opaque(a))),
        (
            [p * q for p, q in zip(u, v)],
            lambda x, y: x * y,
            drive(bilinear_node(PRODUCT, **options), opaque(a), opaque(b)),
        ),
    ]:
        expected = plain.of_rationals(theirs(target), values, n)
        z = build(read(source, opaque(a), 2, True), read(source, opaque(b), 2, True))
        assert z.using(ours(target)).take(n) == expected
        assert trace(z.using(ours(target)), 30).quotients == expected[:30]
        assert list(islice(node, 30)) == expected[:30]


@every
def test_poincare_as_an_input_gives_what_its_cylinders_prove(name):
    rng = random.Random(name)
    u = point(rng, 2, 12)
    digits = plain.of_rationals("poincare", u, 10**5)
    expected = plain.of_rationals(theirs(name), image(u), 100)
    assert mobius(C, read("poincare", opaque(digits))).using(ours(name)).take(100) == expected
    endless = read("poincare", iter(MCF("1/cbrt(2), 1/pi").using("poincare")))
    with budget(200), pytest.raises(Undecided, match="not converge"):
        endless.using("jacobi-perron").take(200)


@converging
def test_laziness_against_the_stepwise_node(name):
    digits = plain.of_rationals(theirs(name), point(random.Random(1), 2, 9000), 2500)
    for n in 1, 10, 150:
        for build in lambda x: mobius(C, x), lambda x: bilinear(PRODUCT, x, x):
            single, block = Counted(digits), Counted(digits)
            assert build(read(name, block)).take(n) == trace(build(read(name, single)), n).quotients
            assert block.reads <= 2 * single.reads + 32


@converging
def test_a_truncated_input_gives_what_the_stepwise_node_gets_and_nothing_false(name):
    u = point(random.Random(2), 2, 900)
    x = read(name, plain.of_rationals(theirs(name), u, 150), truncated=True)
    for z, values in (mobius(C, x), image(u)), (x * x, [c * c for c in u]):
        with pytest.raises(InputExhausted) as block:
            z.take(10**4)
        with pytest.raises(InputExhausted) as single:
            trace(z, 10**4)
        proved = block.value.quotients
        assert len(proved) >= len(single.value.quotients) > 20
        assert proved == plain.of_rationals(theirs(name), values, len(proved))


@converging
def test_ties_of_opaque_streams_are_decided_or_undecided(name):
    def stream():
        return read(name, iter(MCF("1/cbrt(2), 1/pi").using(ours(name))))

    x = stream()
    halves = [Fraction(1, 2)] * 2
    assert (x / x / 2).take(9) == plain.of_rationals(theirs(name), halves, 9)
    with budget(300), pytest.raises(Undecided, match="cannot decide tuple"):
        (x / stream() / 2).take(9)


@every
@pytest.mark.parametrize("text", ["1/cbrt(2), 1/pi", "1/sqrt(2), 1/sqrt(2)", "1, 1/e"])
def test_tails_matrices_and_convergents(name, text):
    x = MCF(text).using(ours(name))
    for n in 0, 1, 2, 7, 60:
        assert x.matrix(n) @ x.tail(n) == x
        if "pi" in text:
            alone = copy.copy(x.tail(n))  # a copy shares no tuples with x
            assert alone.take(40) == x.tail(n).take(40) == x[n : n + 40]
    assert list(islice(x.convergents(), 80)) == [x.convergent(n) for n in range(80)]
    if name != "poincare":
        assert all(abs(c - v) < 1e-12 for c, v in zip(x.convergent(3000), x.n(20)))


@converging
def test_periods_values_and_units(name):
    for seed in range(99):
        period = plain.of_rationals(theirs(name), point(random.Random(seed), 2, 400), 40)[-12:]
        with contextlib.suppress(MCFError):  # not every cycle of digits is an orbit
            x = MCF.periodic([], period, algorithm=ours(name), dim=2)
            y = MCF(*x.value()).using(ours(name))
            if y.take(60) == period * 5 and len(set(period)) > 2 - (name in ("cassaigne", "own")):
                break
    assert y.preperiod() == [] and y.period() * (12 // len(y.period())) == period
    matrix, (u, v) = y.period_matrix(), y.n(30)
    assert (
        matrix @ sympy.Matrix([u, v, 1]) - y.unit().n(30) * sympy.Matrix([u, v, 1])
    ).norm() < 1e-15
    assert y.period_polynomial().all_coeffs() == matrix.charpoly().all_coeffs()


@every
def test_pickles_keep_the_algorithm(name):
    x = MCF("1/cbrt(2), 1/pi").using(ours(name))
    for y in x, x / 2, read(name, x.take(200), truncated=True):
        for twin in copy.deepcopy(y), pickle.loads(pickle.dumps(y)):
            assert twin.algorithm.name == name and twin.take(20) == y.take(20)


@converging
def test_a_run_resumes_after_an_interrupt(name):
    digits = plain.of_rationals(theirs(name), point(random.Random(3), 2, 4000), 1200)

    def tree():
        x = read(name, iter(digits))
        return [mobius(C, x), x * x]

    with interrupt_at(10**9) as seen:
        expected = [z.take(200) for z in tree()]
    for line in range(1, seen[0], seen[0] // 8):
        values = tree()
        with contextlib.suppress(KeyboardInterrupt), interrupt_at(line):
            [z.take(200) for z in values]
        assert [z.take(200) for z in values] == expected


@every
def test_a_trace_shows_states_that_hold_the_value(name):
    x = MCF("1/sqrt(2), 1/pi" if name == "reverse" else "1/2, 1/3").using(ours(name))
    run = trace(mobius(C, x), 12, partial=True)
    assert run.quotients == mobius(C, x).take(12)
    inputs = [step.quotient for step in run.steps if step.move == "input" and step.quotient]
    assert inputs == x.take(len(inputs)) and "output" in repr(run)


# The same contract for the algorithms of dimension 1, which take values of either sign.

signed = pytest.mark.parametrize("name", SIGNED)
D = [[3, -7], [2, 5]]


def number(rng, bits):
    return Fraction(rng.getrandbits(bits + 2) - 2 ** (bits + 1), 1 + rng.getrandbits(bits))


def test_published_signed_fractions():
    assert MCF("sqrt(3)").using("nearest").take(5) == [(2,), (-4,), (4,), (-4,), (4,)]
    assert MCF("pi").using("nearest").take(4) == [(3,), (7,), (16,), (-294,)]
    assert list(MCF("7/5").using("hirzebruch-jung")) == [(2,), (2,), (3,)]
    assert MCF("pi").using("Hirzebruch–Jung").take(4) == [(4,), (2,), (2,), (2,)]


@signed
def test_signed_rationals_ties_and_giant_quotients(name):
    rng = random.Random(name)
    values = [Fraction(k, 2) for k in range(-5, 6)] + [
        number(rng, rng.randint(1, 9)) for _ in range(99)
    ]
    values += [
        a + 1 / (b + Fraction(c, 10**100 + 1)) for a in (0, -3) for b in (2, -7) for c in (3, -3)
    ]
    for value in values:
        expected = plain.of_rationals(name, [value], 300)
        x, disguised = MCF(value).using(name), (MCF(value) * "pi" / "pi").using(name)
        assert x.take(300) == disguised.take(300) == expected
        if len(expected) < 300:
            assert read(name, expected, 1) == value == x.convergent(len(expected) - 1)[0]
            assert (-read(name, iter(expected), 1)).take(300) == plain.of_rationals(
                name, [-value], 300
            )


@pytest.mark.parametrize(("source", "target"), list(product([*SIGNED, "jacobi-perron"], repeat=2)))
def test_signed_pairs_in_both_nodes(source, target):
    rng = random.Random(f"{source} {target}")
    u, v = number(rng, 6000), number(rng, 6000)
    a, b = (plain.of_rationals(source, [w], 30_000) for w in (u, v))
    options = {"algorithm": target, "inputs": source}
    for value, build, node in [
        (
            (3 * u - 7) / (2 * u + 5),
            lambda x, y: D @ x,
            drive(mobius_node(D, **options), opaque(a)),
        ),
        (
            u * v,
            lambda x, y: x * y,
            drive(bilinear_node("*", dim=1, **options), opaque(a), opaque(b)),
        ),
    ]:
        expected = plain.of_rationals(target, [value], 1000)
        z = build(read(source, opaque(a), 1), read(source, opaque(b), 1)).using(target)
        assert z.take(1000) == expected and list(islice(node, 30)) == expected[:30]
        assert trace(z, 30, partial=True).quotients == expected[:30]


@pytest.mark.parametrize(("source", "target"), list(product(SIGNED, ["brun", "podsypanin"])))
def test_signed_digits_into_an_algorithm_that_compares_entries(source, target):
    x = read(source, iter(MCF("-pi").using(source)), 1)
    assert (x + 4).using(target).take(900) == MCF("4 - pi").using(target).take(900)


@signed
def test_a_truncated_signed_input_holds_every_continuation(name):
    rng = random.Random(name)
    for _ in range(60):
        value = number(rng, 60)
        digits = plain.of_rationals(name, [value], rng.randint(1, 12))
        with pytest.raises(InputExhausted) as caught:
            (2 * read(name, digits, 1, truncated=True)).using("jacobi-perron").take(99)
        proved = caught.value.quotients
        assert proved == plain.of_rationals("jacobi-perron", [2 * value], len(proved))
    digits = MCF("e").using(name).take(200)
    single, block = Counted(digits), Counted(digits)
    assert (D @ read(name, block, 1)).take(9) == trace(D @ read(name, single, 1), 9).quotients
    assert block.reads <= 2 * single.reads + 32


@signed
@pytest.mark.parametrize(
    "text", ["sqrt(2)", "-phi", "sqrt(7)", "(5 - sqrt(13))/3", "sqrt(94)", "1 + sqrt(2)"]
)
def test_signed_periods_units_tails_and_files(name, text, tmp_path):
    x = MCF(text).using(name)
    back = MCF.periodic(x.preperiod(), x.period(), algorithm=name)
    assert back == x and back.take(300) == x.take(300) and MCF(*back.value()) == x
    (unit,) = MCF(x.unit()).minpoly()
    assert unit.LC() == abs(unit.TC()) == 1 and abs(x.unit()) > 1
    assert x.matrix(5) @ x.tail(5) == x and x.tail(5).take(20) == x[5:25]
    assert list(islice(x.convergents(), 40)) == [x.convergent(n) for n in range(40)]
    assert pickle.loads(pickle.dumps(back * 2)).take(9) == (x * 2).take(9)
    assert MCF.parse(repr(MCF("-e").using(name))).take(10) == MCF("-e").using(name).take(10)
    for path in tmp_path / "x.csv", tmp_path / "x.json":
        x.save(path, 700)
        assert MCF.load(path) == x and MCF.load(path).algorithm.name == name


def test_signed_digits_that_no_number_has():
    assert MCF.periodic([5], [2], algorithm="hirzebruch-jung") == 4
    for name, digits in [
        ("nearest", [0, 3, 1]),
        ("nearest", [0, 2, -3]),
        ("nearest", [2, -2, 5]),
        ("hirzebruch-jung", [0, 2, 1]),
        ("hirzebruch-jung", [0, 2, -2]),
    ]:
        with pytest.raises(ValueError, match=f"tuple 2 .* no digit of {name}"):
            read(name, digits, 1).take(3)
    with pytest.raises(ValueError, match="dimension 1 only"):
        MCF("e, pi").using("nearest")
