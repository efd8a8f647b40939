"""Each error bound of the compiled base cases, at the worst case that it must cover."""

import random
from itertools import product

import pytest
from gmpy2 import mpz

from mcf_streams import Algorithm
from mcf_streams.algorithms import BUILT_IN, JACOBI_PERRON, rule_of
from mcf_streams.kernel.rules import MAX_ERROR

from ..algorithms import plain
from ..marks import needs_c


def all_corners_agree(step, v, digits):
    errors = product([-MAX_ERROR, MAX_ERROR], repeat=len(v))
    corners = ([c and c + e for c, e in zip(v, error)] for error in errors)
    return all(plain.step_loop(step, corner, len(digits)) == digits for corner in corners)


def floors(v):
    return tuple(c // v[-1] for c in v[:-1]), [v[-1], *[c % v[-1] for c in v[:-1]]]


def by_signs(v):
    """Its digit asks for the sign of an entry that may be small, and compares with zero."""
    digit, following = plain.nearest_jacobi_perron(v)
    return (*digit, abs(following[1]) == following[1], bool(following[-1])), following


@needs_c
@pytest.mark.parametrize(
    ("algorithm", "step"),
    [
        (JACOBI_PERRON, floors),
        (BUILT_IN["brun"], plain.brun),
        *[(Algorithm("own", step), step) for step in (floors, plain.brun, by_signs)],
    ],
)
def test_a_compiled_base_case_goes_to_the_limit_of_its_error_and_no_further(algorithm, step):
    """With every corner tried, a bound that is one bit too small lets a wrong digit through."""
    rng, total = random.Random(1), 0
    for _ in range(700):
        bits = rng.choice([4, 6, 9, 14, 14, 20, 20, 130, 140])
        v = [mpz(rng.getrandbits(bits) + 3) for _ in range(rng.choice([2, 2, 3, 4]))]
        digits = rule_of(algorithm).compiled_base_case(v, 300).tuples
        assert all_corners_agree(step, v, digits)
        total += len(digits)
    assert total > 3000


@needs_c
def test_a_users_step_is_not_called_once_the_vector_may_have_ended():
    rule = rule_of(Algorithm("own", lambda v: ((0,), [v[0] + v[1], v[1]])))
    assert len(rule.compiled_base_case([mpz(1000), mpz(99)], 5).tuples) == 5
    assert not rule.compiled_base_case([mpz(1000), mpz(2)], 5).tuples


@needs_c
@pytest.mark.parametrize(
    "times", [lambda c: c * 2**13, lambda c: c * 2**40, lambda c: sum([c] * 2**13)]
)
def test_a_value_that_outgrows_its_words_is_not_compared(times):
    def step(v):
        return (times(v[0]) > v[1], times(v[1]) > 0), v

    rng = random.Random(1)
    for _ in range(20):
        v = [mpz(rng.getrandbits(300)) for _ in range(2)]
        assert set(rule_of(Algorithm("own", step)).compiled_base_case(v, 1).tuples) <= {(1, 1)}


def leading(*values):
    """A vector whose leading bits are these, as a user's step gets them, each with the error 2."""
    return [mpz(c) << 200 for c in values]


@needs_c
@pytest.mark.parametrize(
    ("question", "inside", "outside"),
    [
        (lambda x, y: x > y, (1 << 115 | 4, 1 << 115), (1 << 115 | 5, 1 << 115)),
        (lambda x, y: x // y, (2**116 - 8, 2**115 - 1), (2**116 - 9, 2**115 - 1)),
        (lambda x, y: (x - y) // (x - y), (1 << 115 | 4, 1 << 115), (1 << 115 | 5, 1 << 115)),
    ],
)
def test_the_exact_edge_of_what_compiled_entries_answer(question, inside, outside):
    rule = rule_of(Algorithm("own", lambda v: (question(*v), v)))
    assert not rule.compiled_base_case(leading(*inside), 1).tuples
    assert rule.compiled_base_case(leading(*outside), 1).tuples == [(1,)]


@needs_c
def test_the_exact_edge_of_a_built_in_comparison():
    rule, least = rule_of(BUILT_IN["brun"]), 1 << 100
    assert not rule.compiled_base_case(leading(least, least + 4, 1 << 123), 1).tuples
    assert rule.compiled_base_case(leading(least, least + 5, 1 << 123), 1).tuples == [(1, 2, 3)]


@needs_c
def test_the_coefficient_of_an_exact_zero_does_not_overflow():
    """It has no error to show that, and its value stays 0."""
    rule = rule_of(Algorithm("own", lambda v: ((0,), [v[0], v[1] + v[0] * 2**40 * 2**40, v[2]])))
    assert not rule.compiled_base_case(leading(0, 5, 7), 1).tuples
