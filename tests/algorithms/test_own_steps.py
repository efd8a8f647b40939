"""A user's step in the base case, compiled or not. `.ci/run` runs this under the sanitizers too."""

import contextlib
import gc
import itertools
import math
import pickle
import random
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import gmpy2
import pytest
from gmpy2 import mpz

from mcf_streams import MCF, Algorithm, InputExhausted, MCFError, trace
from mcf_streams.algorithms import BUILT_IN, rule_of
from mcf_streams.kernel import extension, sparse
from mcf_streams.kernel.matrices import apply, identity, inverted, multiply
from mcf_streams.kernel.rules import MAX_ERROR

from ..kernel.vectors import awkward_vector
from . import plain
from .plain import nearest_jacobi_perron

X = MCF("1/cbrt(2), 1/pi")
LATE = 1500  # calls of a step, after which it is deep in a base case


def reals():
    return [1 / gmpy2.cbrt(2), 1 / gmpy2.const_pi()]


BRUN = plain.of_reals("brun", reals, 3000)


def as_own(name):
    return Algorithm("own", BUILT_IN[name].step, signed=name in plain.SIGNED)


@pytest.mark.parametrize("name", [*plain.NAMES, *plain.SIGNED])
def test_a_built_in_step_as_a_users_own_gives_the_built_in_digits(name):
    values = ["1/cbrt(2), 1/pi", "2/3 + pi/10^90, 1/3", "5/7, 3/7 - e/10^40", "1/sqrt(2), 1/2"]
    values += ["1/sqrt(2), 1/sqrt(2)", "10^40/(10^41 + 7), 10^20/(10^23 + 9)"]
    if name not in plain.PLANAR:
        values += ["cbrt(2), 0, cbrt(3), cbrt(5)", "pi, e, sqrt(2), sqrt(3), log(2), log(3)"]
    for value in values:
        x = MCF(value).component(0) if name in plain.SIGNED else MCF(value)
        expected = x.using(name).take(400 if name == "poincare" else 1200)
        # Where a built-in algorithm drops a zero or never ends, its step alone does neither.
        lengths = [len(a) == len(expected[0]) for a in expected]
        if name in ("jacobi-perron", "bernstein") and False in lengths:
            expected = expected[: lengths.index(False)]
        ours = x.using(as_own(name)).take(len(expected))
        assert ours == expected or (name == "reverse" and ours == expected[: len(ours)])


def everything(v):
    """It uses each operation that an entry has."""
    x, y, *rest = v
    k, r = divmod(-x, y)
    signs = x < y, x <= -y, abs(x) > 2 * abs(y), +y <= 0, x == y, x != 0, bool(x - x), x < x
    digit = k, (3 * x - y) // y, x // x, 0 // y, *signs
    return digit, [*rest, 0 - y * True, sum([r, (-x) % y]) - r * mpz(1)]


@pytest.mark.parametrize("loop", ["compiled_base_case", "python_base_case"])
@pytest.mark.parametrize("step", [everything, nearest_jacobi_perron, plain.brun, plain.podsypanin])
def test_a_base_case_gives_only_what_holds_for_every_vector_within_its_error(step, loop):
    if loop == "compiled_base_case" and not extension.IN_USE:
        pytest.skip("the compiled module is not in use")
    rng, rule, total = random.Random(1), rule_of(Algorithm("own", step)), 0
    for _ in range(400):
        v = awkward_vector(rng, n := rng.choice([2, 2, 3, 4, 9]))
        if not any(v):
            continue
        block = getattr(rule, loop)(v, limit := rng.choice([0, 1, 7, 100, 100]))
        count, total = len(block.tuples), total + len(block.tuples)
        assert count <= limit and block.end == apply(block.inverse, v)
        whole = rule.inverse_product(block.tuples, n - 1, n)
        assert block.inverse == [[c * bool(entry) for c, entry in zip(row, v)] for row in whole]
        for _ in range(4):
            corner = [c and c + rng.choice([-MAX_ERROR, MAX_ERROR]) for c in v]
            assert plain.step_loop(step, corner, count) == block.tuples
    assert total > 1000 or (step is everything and loop == "python_base_case")


@pytest.mark.parametrize("factor", [2**k + d for k in (9, 30, 31, 32, 61, 62, 64) for d in (0, -1)])
def test_long_multiples_and_coefficients_of_zeros_do_not_overflow(factor):
    def step(v):
        digit, (x, y) = plain.brun(v[1:])
        zero = v[0]
        return (*digit, factor * y > factor * x), [zero, x + zero * factor * 8, y]

    x = MCF("0, 1/pi").using(Algorithm("own", step))
    assert x.take(300) == plain.of_reals(step, lambda: [0, 1 / gmpy2.const_pi()], 300)
    column = [1, 0, 0]  # of the inverse matrix: the coefficients of the zero
    for less, greater, _ in x.take(300):
        column[greater] -= column[less]
        column[1] += 8 * factor
    assert list(x.matrix(300).inv()[:, 0]) == column


def misbehaving(late):
    """Brun's step, which from some call on lets `late` make its result of v and the right one."""
    calls = itertools.count()

    def step(v):
        result = plain.brun(v.copy())
        return late(v, result) if next(calls) > LATE else result

    return X.using(Algorithm("own", step))


def raising(error):
    def late(v, result):
        raise error

    return late


class Unruly:
    """An integer that raises, or a sequence that never ends."""

    def __index__(self):
        raise ArithmeticError

    def __iter__(self):
        return itertools.repeat(1)


@pytest.mark.parametrize(
    ("late", "kind", "message"),
    [
        (lambda v, r: (r[0], [v[0] * v[1], *v[1:]]), MCFError, "not linear.*multiplies"),
        (lambda v, r: (r[0], [v[0] + 1, *v[1:]]), MCFError, "not linear.*with 1"),
        (lambda v, r: (r[0], [c / v[2] for c in v]), MCFError, "not linear.*write a // b"),
        (lambda v, r: (r[0], [c**2 for c in v]), MCFError, "not linear"),
        (lambda v, r: (int(v[0]), v), MCFError, "not linear"),
        (lambda v, r: (math.floor(v[0]), v), MCFError, "not linear"),
        (lambda v, r: (r[0], [c // 2 for c in v]), MCFError, "not linear.*divides"),
        (lambda v, r: (r[0], v), MCFError, r"two different things.*now \[\[1, 0, 0\], \[0, 1, 0\]"),
        (lambda v, r: ((9,), [v[0], v[0], v[2]]), MCFError, "cannot be undone"),
        (
            lambda v, r: ((9,), [v[0] - v[1], v[1] - v[2], v[2] - v[0]]),
            MCFError,
            "cannot be undone",
        ),
        (lambda v, r: (v[0] // (v[1] - v[1]), v), ZeroDivisionError, "exactly 0"),
        (lambda v, r: None, MCFError, "must return"),
        (lambda v, r: (*r, 1), MCFError, "must return"),
        (lambda v, r: ((), r[1]), MCFError, "must return"),
        (lambda v, r: ((0.5,), r[1]), MCFError, "must return"),
        (lambda v, r: (v, v), MCFError, "must return"),
        (lambda v, r: (r[0], r[1][:2]), MCFError, "must return"),
        (lambda v, r: (r[0], [None, "a", 2**70]), MCFError, "must return"),
        (lambda v, r: (r[0], itertools.cycle(v)), MCFError, "must return"),
        (lambda v, r: Unruly(), MCFError, "must return"),
        (lambda v, r: ((Unruly(),), v), ArithmeticError, "^$"),
        (lambda v, r: (r[0], [c * Unruly() for c in v]), ArithmeticError, "^$"),
        (raising(StopIteration), MCFError, "StopIteration"),
        (raising(KeyError("mine")), KeyError, "mine"),
        (raising(ReferenceError("mine")), ReferenceError, "mine"),
    ],
)
def test_a_late_mistake_is_an_error_after_the_digits_before_it(late, kind, message):
    x, found = misbehaving(late), []
    with pytest.raises(kind, match=message):
        found.extend(itertools.islice(x, 3000))
    assert len(found) > LATE // 3 and found == BRUN[: len(found)]


@pytest.mark.parametrize("misuse", [float, int, lambda c: c / c, lambda c: c**2, lambda c: 1 / c])
def test_a_late_mistake_is_no_type_error_that_the_step_could_catch(misuse):
    def late(v, result):
        with contextlib.suppress(TypeError):
            misuse(v[0])
        return result

    with pytest.raises(MCFError, match="not linear"):
        misbehaving(late).take(3000)


@pytest.mark.parametrize("error", [KeyboardInterrupt, SystemExit])
def test_an_exit_comes_out_at_once_and_the_run_can_go_on(error):
    errors = [error]

    def late(v, result):
        if errors:
            raise errors.pop()
        return result

    x = misbehaving(late)
    with pytest.raises(error):
        x.take(3000)
    assert x.take(3000) == BRUN


@pytest.mark.parametrize("first", [0, LATE])
@pytest.mark.parametrize(
    "use",
    [
        lambda old, v, r: (r[0], [old[0], *r[1][1:]]),
        lambda old, v, r: (r[0], [r[1][0] + old[0] - old[0], *r[1][1:]]),
        lambda old, v, r: ((*r[0], v[0] < old[1]), r[1]),
        lambda old, v, r: ((*r[0], old[0] < v[1]), r[1]),
        lambda old, v, r: ((*r[0], old[0] < old[1]), r[1]),
        lambda old, v, r: ((*r[0], old[0] // old[1]), r[1]),
        lambda old, v, r: ((*r[0], bool(old[0])), r[1]),
        lambda old, v, r: ((*r[0], 2 * old[0] > 0), r[1]),
    ],
)
def test_an_entry_that_was_kept_from_an_earlier_call(use, first):
    kept = []

    def step(v):
        kept.append(v)
        result = plain.brun(v)
        return use(kept[-2], v, result) if len(kept) > first + 1 else result

    x = X.using(Algorithm("own", step))
    with pytest.raises(ValueError, match="kept from an earlier call"):
        x.take(3000)
    assert x._expansion.tuples == BRUN[: len(x._expansion.tuples)]


def careless(v):
    """It catches everything, and then answers wrongly."""

    def is_less(a, b):
        try:
            return a < b
        except BaseException:
            return True

    order = sorted(range(3), key=lambda i: sum(is_less(c, v[i]) for c in v if c is not v[i]))
    v[order[2]] -= v[order[1]]
    return [i + 1 for i in order], v


def test_harmless_habits():
    hoard, pair = [], namedtuple("Pair", "digit vector")

    def hoarding(v):
        hoard.append([*v, v[0] + v[1]])
        return plain.brun(v)

    def emptying(v):
        result = plain.brun(v.copy())
        v.clear()
        return result

    def in_other_types(v):
        digit, following = plain.brun(v)
        return pair([mpz(c) for c in digit], (c for c in following))

    def calling_the_library(v):
        if len(hoard) % 200 == 0:
            assert X.using(Algorithm("inner", plain.brun)).take(300) == BRUN[:300]
            gc.collect(0)
        return hoarding(v)

    for step in hoarding, emptying, in_other_types, calling_the_library, careless:
        assert X.using(Algorithm("own", step)).take(3000) == BRUN
    for entries in hoard[::97]:
        assert repr(entries[0]) == "an entry"
        with pytest.raises(ReferenceError):
            bool(entries[0] < entries[3])


def test_threads_share_an_algorithm():
    own = Algorithm("own", nearest_jacobi_perron)
    values = [MCF(f"cbrt({p}), cbrt({p + 1}), pi") for p in (2, 4, 6, 2)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda x: x.using(own).take(4000), values))
    assert found == [x.using(Algorithm("own", own.step)).take(4000) for x in values]


def test_a_matrix_that_is_wrong_for_a_rare_digit():
    def matrix(digit, n):
        right = BUILT_IN["jacobi-perron"].matrix(digit, n)
        return right[::-1] if digit[0] > 3000 else right

    at = next(i for i, a in enumerate(X) if a[0] > 3000)
    x = X.using(Algorithm("own", BUILT_IN["jacobi-perron"].step, matrix))
    with pytest.raises(ValueError, match="does not match its matrix"):
        x.take(at + 2000)
    assert at > 50 and x._expansion.tuples == X.take(at)


# Steps whose entries turn negative


def sensitive(v):
    """The vectors v and -v get different digits."""
    digit, following = nearest_jacobi_perron(v)
    return (*digit, v[-1] < 0), following


@pytest.mark.parametrize("step", [nearest_jacobi_perron, sensitive])
@pytest.mark.parametrize("signed", [False, True])
def test_a_tail_goes_on_with_the_digits(step, signed):
    own = Algorithm("own", step, signed=signed)
    digits = plain.of_reals(step, lambda: [gmpy2.exp(1), gmpy2.const_pi()], 500)
    e, pi = (MCF.from_quotients(MCF(c).take(900), truncated=True) for c in ("e", "pi"))
    for x in MCF("e, pi"), MCF.from_quotients(iter(MCF("e, pi"))), MCF("x, y", x=e, y=pi):
        x = x.using(own)
        for n in range(1, 9):
            assert x.tail(n).take(300) == digits[n : n + 300]
            assert x.tail(n).tail(n).take(9) == digits[2 * n : 2 * n + 9]
            assert trace(x.tail(n), 3).quotients == digits[n : n + 3]
            assert x.matrix(n) @ x.tail(n) == x


def test_a_tail_of_a_truncated_input_and_of_a_pickle():
    digits = plain.of_reals(sensitive, lambda: [gmpy2.exp(1), gmpy2.const_pi()], 99)
    x = MCF.from_quotients(MCF("e, pi").take(60), truncated=True).using(Algorithm("own", sensitive))
    for n in range(1, 9):
        with pytest.raises(InputExhausted) as caught:
            pickle.loads(pickle.dumps(x.tail(n))).take(99)
        assert caught.value.quotients == digits[n : n + max(len(caught.value.quotients), 20)]


@pytest.mark.parametrize("m", [1, 3, 10])
def test_a_signed_algorithm_takes_any_vector(m):
    own = pickle.loads(pickle.dumps(Algorithm("own", nearest_jacobi_perron, signed=True)))
    primes = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29][:m]
    x = MCF(*[f"-cbrt({p})" for p in primes]).using(own)
    assert x.take(900) == plain.of_reals(own.step, lambda: [-gmpy2.cbrt(p) for p in primes], 900)
    error = max(abs(MCF(c) - x.component(i)) for i, c in enumerate(x.convergent(899)))
    assert error < Fraction(1, 10**100)
    with pytest.raises(ValueError, match=r"outside the domain.*signed=True"):
        x.using(Algorithm("own", own.step)).take(1)
    with pytest.raises(ValueError, match="signed algorithm has no matrix"):
        Algorithm("own", own.step, lambda digit, n: [], signed=True)


# Sparse matrices


def test_sparse_matrices_against_dense_ones():
    rng, inverses = random.Random(1), 0
    for _ in range(400):
        n, large = rng.choice([1, 2, 3, 6, 17]), 2 ** rng.choice([2, 2, 30, 57, 58, 61, 62, 64])
        pool = [0] * n + [1, -1, 1, -1, 2, large, -large, large - 1]
        factors = [
            [[mpz(rng.choice(pool)) for _ in range(n)] for _ in range(n)]
            for _ in range(rng.choice([0, 1, 2, 9]))
        ]
        texts, expected = list(map(sparse.from_dense, factors)), identity(n)
        for factor, text in zip(factors, texts):
            assert sparse.dense(text) == factor
            assert sparse.times(text, expected) == multiply(factor, expected)
            expected = multiply(expected, factor)
            with contextlib.suppress(ZeroDivisionError):
                exact = None
                exact = inverted(factor)
            assert sparse.is_invertible(text) == (exact is not None)
            if exact:
                assert sparse.dense(sparse.inverse(text)) == exact
                inverses += 1
        assert sparse.product(texts, n) == expected
    assert inverses > 300


@pytest.mark.skipif(not extension.IN_USE, reason="the compiled module is not in use")
@pytest.mark.parametrize(
    "text", [b"", b";", b"0+1,;", b"0+1,;2+1,;", b"0+1;1+1;", b"0+1,;1+1,;;", b"0"]
)
def test_the_compiled_product_declines_what_is_no_matrix(text):
    assert extension.loops.sparse_product((text,), 2) is None
