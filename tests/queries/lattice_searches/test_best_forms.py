"""Best linear forms, against a search through every form."""

import math
import random
from fractions import Fraction
from itertools import islice, product, takewhile
from operator import mul

import mpmath
import pytest
import sympy
from flint import acb, ctx

from mcf_streams import MCF, InputExhausted, MCFError, Undecided, budget, functions, stack
from mcf_streams.queries.lattice_searches.best_forms import _RecordSearch
from mcf_streams.queries.lattice_searches.linear_forms import FormValues, is_slow

DISGUISE = MCF("sqrt(2)") ** 2 / 2
HEIGHTS = {1: 300, 2: 30, 3: 8, 4: 4, 7: 1}  # to which brute force is quick, by dimension


def height(form):
    return max(map(abs, form[:-1]))


def searched(values):
    """For rationals, in integers over their common denominator."""
    scale, most = math.lcm(*[v.denominator for v in values]), HEIGHTS[len(values)]
    numerators, best = [int(v * scale) for v in values], {}
    for a in product(range(-most, most + 1), repeat=len(values)):
        if a > (0,) * len(a):
            whole, rest = divmod(sum(map(mul, a, numerators)), scale)
            entry = min((rest, (*a, -whole)), (scale - rest, (*a, -whole - 1)))
            best[height(entry[1])] = min(entry, best.get(height(entry[1]), entry))
    records = []
    for _, (error, form) in sorted(best.items()):
        if not records or error < records[-1][0]:
            records.append((error, form))
    return [form for _, form in records]


def up_to(x, most):
    return list(takewhile(lambda form: height(form) <= most, x.best_forms()))


def close_to(formula):
    return Fraction(str(sympy.N(formula, 60)))


@pytest.mark.parametrize(
    "text",
    [
        "pi",
        "-sqrt(2)",
        "E, pi",
        "2**(1/3), 4**(1/3)",
        "10**20*pi, E/10**20",
        "log(2), -log(3), 100*log(5)",
        "pi/1000, E/1000, sqrt(2)",
        "sqrt(2), sqrt(3), sqrt(5), sqrt(7)",
        "pi, pi**2, pi**3, pi**4, pi**5, pi**6, pi**7",
    ],
)
def test_independent_coordinates(text):
    x = MCF(text)
    assert up_to(x, HEIGHTS[x.dim]) == searched(list(map(close_to, text.split(","))))


@pytest.mark.parametrize("dim", [1, 2, 3, 4])
def test_rationals_and_their_ties(dim):
    rng = random.Random(dim)
    for _ in range(25):
        scale = rng.choice([2, 12, 60, rng.randint(1, 300), rng.randint(1, 5000)])
        values = [Fraction(rng.randint(-3 * scale, 3 * scale), scale) for _ in range(dim)]
        x, expected = MCF(*values), searched(values)
        for same in x, x * DISGUISE, MCF.from_quotients(iter(list(x))):
            assert up_to(same, HEIGHTS[dim]) == expected, values
        assert sum(map(mul, list(x.best_forms())[-1], [*values, 1])) == 0


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_dependent_coordinates_and_their_ties(dim):
    """Each is a + b t. A rational that is close to t has the same ties."""
    rng = random.Random(dim)
    for _ in range(15):
        formula = rng.choice(["pi", "sqrt(3)", "log(2)/1000"])
        t = rng.choice([MCF(formula), MCF.from_quotients(iter(MCF(formula)))])
        pairs = [(Fraction(rng.randint(-60, 60), 60), rng.randint(-9, 9)) for _ in range(dim)]
        x = ([[60 * b, int(60 * a)] for a, b in pairs] + [[0, 60]]) @ t
        values = [a + b * close_to(formula) for a, b in pairs]
        assert up_to(x, HEIGHTS[dim]) == searched(values), (formula, pairs)


def test_far_out_they_are_the_convergents_for_one_coordinate():
    x = MCF("pi")
    convergents = [(c.denominator, -c.numerator) for (c,) in islice(x.convergents(), 200)]
    assert list(islice(x.best_forms(), 200)) == convergents


def test_far_out_the_errors_fall_and_obey_minkowski():
    records = up_to(MCF("e, pi"), 10**50)
    with mpmath.workdps(300):
        errors = [abs(a * mpmath.e + b * mpmath.pi + c) for a, b, c in records]
        for error, smaller, form in zip(errors, errors[1:], records[1:]):
            assert smaller < error and error * height(form) ** 2 <= 1
    assert height(records[-1]) > 10**48


def test_a_huge_gap_is_crossed():
    assert list(MCF("10^-500").best_forms()) == [(1, 0), (10**500, -1)]


def test_millions_of_ties_are_not_listed():
    assert list(MCF(*["pi"] * 16).best_forms()) == [(*[0] * 14, 1, -1, 0)]
    tiny = MCF(*[f"sqrt({p})/10^30" for p in sympy.primerange(54)])
    assert height(next(tiny.best_forms())) == 1


def test_a_truncated_input_gives_what_it_can():
    for text, short in [
        ("e, pi", MCF.approximate(math.e, math.pi)),
        ("e, pi/10^30", MCF.approximate(math.e, math.pi / 1e30)),
        ("e, pi, log(2)", MCF.from_quotients(MCF("e, pi, log(2)").take(40), truncated=True)),
    ]:
        found = []
        with pytest.raises(InputExhausted):
            found.extend(short.best_forms())
        assert found and found == list(islice(MCF(text).best_forms(), len(found)))


def test_a_relation_that_cannot_be_proved_is_the_candidate():
    for text, last, candidate in [
        ("LambertW(e), pi", (1, 0, -1), (1, 0, -1)),  # whether it ends
        ("LambertW(e)/3", (1, 0), (3, -1)),  # whether the height 2 ties
    ]:
        found = []
        with pytest.raises(Undecided) as caught:
            found.extend(MCF(text).best_forms())
        assert (found[-1], caught.value.candidates) == (last, [candidate])


@pytest.mark.parametrize("others", [[], ["pi"]])
def test_a_form_is_pursued_as_far_as_a_comparison_is(others):
    """erf(40) is within 10^-696 of 1."""
    forms = MCF("erf(40)", *others).best_forms()
    assert next(forms) == (1, *[0] * len(others), -1)
    assert height(next(forms)) > 10 ** (690 // (1 + len(others)))


def test_only_a_slow_value_is_given_up_early():
    """erf(60) is within 2^-5,000 of 1."""
    forms = MCF("erf(60)").best_forms()
    assert next(forms) == (1, -1) and height(next(forms)) > 2**5000
    assert not FormValues(MCF("erf(60), zeta(3)")._expr).vanish([(1, 0, -1)])
    for text in "polylog(3, 1/3)", "1 + zeta(1/2)", "gamma(pi)", "sqrt(Khinchin)", "Glaisher":
        assert is_slow(MCF(text)._expr)
    assert is_slow(functions.factorial(MCF("pi"))._expr)
    assert not is_slow(MCF("erf(60), zeta(3), gamma(1/3)")._expr)


@pytest.mark.parametrize("records", [MCF.best_forms, MCF.best_approximations])
@pytest.mark.parametrize("others", [[], ["1/7"]])
def test_a_slow_identity_is_given_up_at_a_low_precision(records, others):
    def third():
        assert ctx.prec < 20_000
        return acb(0.5).polylog(1).real / acb(8).log().real

    identity = "(24*polylog(3,1/2) - 4*log(2)^3 + 2*pi^2*log(2)) / (63*zeta(3))"
    for x in MCF.from_balls(third), MCF(identity):
        with pytest.raises(Undecided, match=r"holds? to 1,\d\d\d decimal") as caught:
            list(records(stack(x, *map(MCF, others))))
        assert caught.value.candidates


def test_a_greater_budget_pursues_a_slow_value_further():
    x = MCF("1/3 + polylog(2, 1/3) / 2^5000")
    with pytest.raises(Undecided, match=r"budget\(262144\)"):
        list(islice(x.best_forms(), 3))
    with budget(262144):
        assert height(list(islice(x.best_forms(), 4))[-1]) > 2**4990


@pytest.mark.parametrize("text", ["0.3112", "0.7071", "0.1416", "0.61803"])
def test_the_search_skips_no_record_of_any_point_of_an_interval(text):
    """A form may gain on the record by the errors of both."""
    search = _RecordSearch(FormValues(MCF.approximate(text)._expr))
    found = [search.first_record()]
    with pytest.raises(InputExhausted):
        found.extend(search.records_after(found[0]))
    for side in "+-":
        end = MCF(f"{text} {side} 10^-{len(text) - 2}")
        assert found == list(islice(end.best_forms(), len(found)))


def test_too_many_coordinates_are_refused():
    with pytest.raises(MCFError, match="at most 16, not 17"):
        MCF(*range(17)).best_forms()
