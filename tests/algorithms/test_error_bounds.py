"""The error terms and guards on which a digit rests, each at the edge of what it allows."""

import random
from itertools import product
from operator import add, lt, mul

import pytest
from gmpy2 import mpz

from mcf_streams import MCF, Algorithm
from mcf_streams.algorithms import JACOBI_PERRON, base_cases, rule_of
from mcf_streams.algorithms.catalogue.bernstein import BERNSTEIN
from mcf_streams.algorithms.entries import Call, Unsure, WithError, at_corners
from mcf_streams.algorithms.watching import Watched
from mcf_streams.kernel import extension
from mcf_streams.kernel.rules import MAX_ERROR

SMALL_BOUNDS = list(product(range(-9, 10), range(3)))  # each is a value and its error


def with_errors(*bounds):
    call = Call()
    return [WithError(mpz(value), mpz(error), 1, 1, call) for value, error in bounds]


def within(value, error):
    return range(value - error, value + error + 1)


def answer(operation, *entries):
    """Return the result of the operation, or None if the entries leave it open."""
    try:
        return operation(*entries)
    except Unsure:
        return None


def test_a_comparison_is_answered_exactly_when_all_errors_agree():
    for a, b in product(SMALL_BOUNDS, repeat=2):
        truths = {x < y for x in within(*a) for y in within(*b)}
        assert answer(lt, *with_errors(a, b)) == (truths.pop() if len(truths) == 1 else None)


def test_a_floor_and_its_remainder_hold_at_all_errors():
    answered = 0
    for a, b in product(SMALL_BOUNDS, repeat=2):
        if b != (0, 0) and (found := answer(divmod, *with_errors(a, b))):
            k, rest = found
            answered += 1
            for x, y in product(within(*a), within(*b)):
                assert x // y == k and abs(x % y - rest.value) <= rest.error
    assert answered > 500


def test_an_entry_is_clear_of_zero_only_beyond_its_error():
    for bounds in SMALL_BOUNDS:
        (entry,), is_clear = with_errors(bounds), 0 not in within(*bounds)
        assert entry.is_clear_of_zero() == is_clear
        assert bool(answer(bool, entry)) == is_clear


def test_errors_and_weights_add_up():
    x, y = with_errors((100, 1), (30, 2))
    results = [x + y, x - y, x * -5, x % y]
    expected = [(130, 3, 2), (70, 3, 2), (-500, 5, 5), (10, 7, 4)]
    assert [(c.value, c.error, c.weight) for c in results] == expected


def test_corners_answer_only_what_they_agree_on():
    for a, b in product(range(-4, 5), repeat=2):
        for operation in lt, lambda x, y: x // y:
            first, second = operation(a, 2), operation(b, 2)
            found = answer(operation, *at_corners([[a, b], [2, 2]]))
            assert found == (first if first == second else None)


def one_learnt_step(step, v, keeps_signs=False):
    return base_cases.learning_loop(step, lambda _: False, v, 1, {}, {}, keeps_signs)


@pytest.mark.parametrize("bits", range(28, 36))
def test_a_coefficient_that_fills_its_field_is_not_misread(bits):
    """Each loop has fields of 32 bits here. It may decline the step, but must not garble it."""

    def step(v):
        return (0,), [v[0] * 2**bits, v[1]]

    v = [mpz(2**40), mpz(2**31)]
    expected = ([(0,)], [[2**bits, 0], [0, 1]]) if bits < 31 else ([], [[1, 0], [0, 1]])
    assert base_cases.trusted_loop(step, lambda _: False, v, 1)[:2] == expected
    assert one_learnt_step(step, v)[:2] == expected


def test_a_base_case_stops_before_a_negative_entry_if_digits_can_be_read():
    def step(v):
        return (0,), [v[0] - v[1], v[1]]

    v = [mpz(1000), mpz(3000)]
    assert one_learnt_step(step, v).tuples == [(0,)]
    assert one_learnt_step(step, v, keeps_signs=True).tuples == []


def test_a_matrix_must_undo_the_step_with_a_positive_factor():
    negating = Algorithm("negating", lambda v: (0, [-c for c in v]), lambda *_: [[1, 0], [0, 1]])
    with pytest.raises(ValueError, match="does not match its matrix"):
        MCF("pi").using(negating).take(1)


def test_a_step_that_swallows_an_open_comparison_proves_nothing():
    def step(v):
        try:
            return int(v[0] < v[1]), v
        except Unsure:
            return 0, v

    with pytest.raises(Unsure):
        Watched("swallowing", step, None).run(at_corners([[1, 3], [2, 2]]))


def plain_tuples(v, count):
    """Return the first Jacobi–Perron tuples of v, or fewer if a divisor is zero."""
    tuples = []
    while len(tuples) < count and v[-1]:
        tuples.append(tuple(c // v[-1] for c in v[:-1]))
        v = [v[-1], *[c % v[-1] for c in v[:-1]]]
    return tuples


@pytest.mark.parametrize("n", [2, 3])
def test_a_block_holds_for_every_neighbour_of_a_vector_beside_a_wall(n, monkeypatch):
    monkeypatch.setattr(extension, "IN_USE", False)
    rng, total = random.Random(n), 0
    for _ in range(60):
        # A short expansion that ends, scaled up and moved by less than the error.
        small = sorted(rng.sample(range(1, 300), n), reverse=True)
        v = [mpz((c << 100) + rng.randint(-1, 1)) for c in small]
        tuples = rule_of(JACOBI_PERRON).base_case(v, 100).tuples
        total += len(tuples)
        for errors in product([-MAX_ERROR, MAX_ERROR], repeat=n):
            assert plain_tuples(list(map(add, v, errors)), len(tuples)) == tuples
    assert total > 60


def test_bernsteins_step_divides_by_the_first_remainder_and_its_matrix_undoes_it():
    v = [23, 47, 15, 10]
    digit, following = BERNSTEIN.step(v)
    assert (digit, following) == ((2, 4, 1), [7, 5, 10, 3])
    assert [sum(map(mul, row, following)) for row in BERNSTEIN.matrix(digit, 4)] == v
