"""Best approximations, against a search through every denominator."""

import random
from fractions import Fraction
from itertools import islice, product, takewhile

import mpmath
import pytest
import sympy
from flint import fmpz_mat

from mcf_streams import MCF, InputExhausted, MCFError, Undecided, budget, stack
from mcf_streams.queries.lattice_searches import lattices
from mcf_streams.queries.lattice_searches.best_approximations import _RecordSearch
from mcf_streams.queries.lattice_searches.linear_forms import FormValues

from ...oracles import repeating

DISGUISE = MCF("sqrt(2)") ** 2 / 2


def searched(values, limit):
    """For rationals, in integers over their common denominator."""
    scale = sympy.ilcm(1, *[v.denominator for v in values])
    numerators, best, records = [int(v * int(scale)) for v in values], scale, []
    for q in range(1, limit):
        error = max(min(q * n % scale, -q * n % scale) for n in numerators)
        if error < best:
            best = error
            records.append((*[round(q * v) for v in values], q))
    return records


def below(x, limit):
    return list(takewhile(lambda record: record[-1] < limit, x.best_approximations()))


def close_to(formula):
    return Fraction(str(sympy.N(formula, 50)))


@pytest.mark.parametrize(
    "text",
    [
        "pi",
        "-sqrt(2)",
        "E, pi",
        "2**(1/3), 4**(1/3)",
        "log(2), -log(3), 100*log(5)",
        "sqrt(2), sqrt(3), sqrt(5), sqrt(7)",
        "pi, pi**2, pi**3, pi**4, pi**5, pi**6",
    ],
)
def test_independent_coordinates(text):
    assert below(MCF(text), 20_000) == searched(list(map(close_to, text.split(","))), 20_000)


@pytest.mark.parametrize("dim", [1, 2, 3, 4])
def test_rationals_end_with_the_value(dim):
    rng = random.Random(dim)
    for _ in range(30):
        scale = rng.choice([2, 6, 12, 60, rng.randint(1, 2000)])
        values = [Fraction(rng.randint(-3 * scale, 3 * scale), scale) for _ in range(dim)]
        x = MCF(*values)
        for form in x, x * DISGUISE, MCF.from_quotients(iter(list(x))):
            assert list(form.best_approximations()) == searched(values, scale + 1), values


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_dependent_coordinates_and_their_ties(dim):
    """Each is a + b t. A rational that is close to t has the same ties."""
    rng = random.Random(dim)
    for _ in range(15):
        formula = rng.choice(["pi", "sqrt(3)", "log(2)/1000"])
        t = rng.choice([MCF(formula), MCF.from_quotients(iter(MCF(formula)))])
        pairs = [
            (Fraction(rng.randint(-3, 3), rng.randint(1, 6)), rng.randint(-2, 2))
            for _ in range(dim - 1)
        ] + [(Fraction(0), 1)]
        x = ([[60 * b, int(60 * a)] for a, b in pairs] + [[0, 60]]) @ t
        values = [a + b * close_to(formula) for a, b in pairs]
        assert below(x, 2000) == searched(values, 2000), (formula, pairs)


def test_a_half_integer_goes_to_the_even_side():
    assert list(MCF("1/2, 3/2, -5/2").best_approximations()) == [(0, 2, -2, 1), (1, 3, -5, 2)]


def test_far_out_they_are_the_convergents_for_one_coordinate():
    x = MCF("pi")
    convergents = [(c.numerator, c.denominator) for (c,) in islice(x.convergents(), 200)]
    assert list(islice(x.best_approximations(), 200)) == convergents


def test_far_out_the_errors_fall_and_obey_minkowski():
    records = below(MCF("e, pi"), 10**100)
    with mpmath.workdps(300):
        errors = [max(abs(q * mpmath.e - a), abs(q * mpmath.pi - b)) for a, b, q in records]
        for error, smaller, (*_, q) in zip(errors, errors[1:], records[1:]):
            assert smaller < error and q * error**2 <= 1
    assert records[-1][-1] > 10**97


def test_a_huge_gap_is_crossed():
    n = 10**500
    assert list(MCF(Fraction(1, n), 0).best_approximations()) == [(0, 0, 1), (1, 0, n)]


@pytest.mark.parametrize("text", ["pi", "e, pi", "sqrt(2), sqrt(3), log(2)"])
def test_a_truncated_input_gives_what_it_can(text):
    x = MCF(text)
    for count in 12, 60:
        short, found = MCF.from_quotients(x.take(count), truncated=True), []
        with pytest.raises(InputExhausted):
            found.extend(short.best_approximations())
        assert found == list(islice(x.best_approximations(), len(found)))
    assert len(found) > 20


def test_a_stream_is_read_only_as_far_as_needed():
    read = []
    x = MCF.from_quotients(read.append(a) or a for a in MCF("e, pi"))
    records = x.best_approximations()
    assert len(read) == 1
    assert len(list(islice(records, 10))) == 10 and len(read) < 150


def test_what_cannot_be_proved_is_undecided():
    two = MCF.from_quotients(repeating([1], [2])) * repeating([1], [2])
    # For `two` we cannot prove that the records end, and for `two / 3` that q = 2 is a tie.
    for x, first in (two, (2, 1)), (two / 3, (1, 1)):
        records = x.best_approximations()
        assert next(records) == first
        with budget(500), pytest.raises(Undecided):
            next(records)


def test_too_many_coordinates_are_refused():
    with pytest.raises(MCFError, match="at most 16, not 17"):
        MCF(*range(17)).best_approximations()


def test_the_enumeration_misses_no_vector_of_a_ball():
    rng = random.Random(1)
    for _ in range(20):
        basis = fmpz_mat([[rng.randint(-3, 3) + 9 * (i == j) for j in range(3)] for i in range(3)])
        rows, bound = lattices.integer_rows(basis), rng.randint(50, 300)
        inside = {
            c
            for c in product(range(-6, 7), repeat=3)
            if 0 < sum(sum(k * e for k, e in zip(c, col)) ** 2 for col in zip(*rows)) <= bound
        }
        found = list(lattices.in_ball(basis, bound))
        assert inside <= {tuple(s * k for k in c) for c in found for s in (1, -1)}
        assert len(found) <= len(inside) // 2 + 3


ONE = MCF("sqrt(2)") ** 2 / 2


TINY = Fraction(1, 10**60)


def twice(x):
    """The records of (x, x), from the lattice search, as those of x."""
    return (record[1:] for record in stack(x, x).best_approximations())


BOTH_WAYS = pytest.mark.parametrize("records", [MCF.best_approximations, twice])


def test_the_value_of_a_form_includes_the_radii():
    value = FormValues(MCF.approximate("10", "2e1")._expr).value([3, -2, 16])
    assert value.contains(3 * 9 - 2 * 30 + 16) and value.contains(3 * 11 - 2 * 10 + 16)


@BOTH_WAYS
def test_a_record_that_wins_by_less_than_the_radius_of_the_balls(records):
    found = islice(records(MCF("1/12 + pi/10^60")), 3)
    assert list(found) == [(0, 1), (1, 11), (1, 12)]


@BOTH_WAYS
@pytest.mark.parametrize("q", [5, 7, 12, 13])
def test_records_beside_a_fraction_against_a_plain_search(q, records):
    for p, offset in product([1, 2, q - 1], [-TINY, 0, TINY]):
        value, expected, least = Fraction(p, q) + offset, [], 1
        for k in range(1, q + 1):
            if (error := abs(k * value - round(k * value))) < least:
                expected, least = [*expected, (round(k * value), k)], error
        assert list(islice(records(value * ONE), len(expected))) == expected


def test_an_equal_error_is_not_less():
    search = _RecordSearch(FormValues(MCF("1/4")._expr))
    assert not search._is_less((1, 3), (0, 1))
    assert search._is_less((1, 4), (0, 1))


def test_an_error_that_the_input_cannot_tell_from_zero_is_not_zero():
    with pytest.raises(InputExhausted):
        FormValues(MCF.approximate("0.25000")._expr).vanish([(4, -1)])


def test_a_tiny_error_is_not_zero_and_gets_tighter_balls():
    values = FormValues((ONE * (Fraction(1, 3) + TINY))._expr)
    assert not values.vanish([(3, -1)])
    assert 2e-60 < values.size((3, -1)) < 4e-60


def test_balls_that_are_too_wide_for_the_next_record_stop_the_search():
    with pytest.raises(InputExhausted):
        _RecordSearch(FormValues(MCF.approximate("0.25002")._expr)).record_after((1, 4))


def test_one_number_takes_no_lattice_and_gives_the_same_records(monkeypatch):
    for x in MCF("pi"), MCF("-5/2"), MCF("2/3"), MCF("e").using("nearest"), MCF.periodic([], [1]):
        assert list(islice(x.best_approximations(), 40)) == list(islice(twice(x), 40))
    calls, reduction = [], lattices.reduction
    monkeypatch.setattr(lattices, "reduction", lambda basis: calls.append(1) or reduction(basis))
    p, q = next(islice(MCF("pi").best_approximations(), 3000, None))
    assert next(islice(MCF("pi").best_forms(), 3000, None)) == (q, -p)
    assert Fraction(p, q) == MCF("pi").convergent(3000)[0] and len(calls) <= 1


def test_the_records_before_a_fault_in_the_input_come_first():
    def tuples():
        yield from MCF("e, pi").take(20)
        raise KeyError("mine")

    found = []
    with pytest.raises(KeyError, match="mine"):
        found.extend(MCF.from_quotients(tuples()).best_approximations())
    assert len(found) > 4


def test_records_stop_where_the_input_does():
    found = []
    with pytest.raises(InputExhausted):
        found.extend(MCF.approximate("2.718281828", "3.141592654").best_approximations())
    assert len(found) > 4
    assert found == list(islice(MCF("e, pi").best_approximations(), len(found)))
