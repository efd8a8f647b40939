"""Integer relations, against planted lattices and a search through every form."""

import itertools
import math
import pickle
import random
import re
import sys
from fractions import Fraction
from itertools import product
from operator import mul

import flint
import pytest
from flint import fmpz_mat

from mcf_streams import MCF, InputExhausted, MCFError, Undecided, budget, stack
from mcf_streams.queries.lattice_searches import lattices
from mcf_streams.support import progress

from ...oracles import repeating

# With 1, these are independent over the rationals, as far as anyone knows.
CONSTANTS = [
    "pi",
    "e",
    "log(2)",
    "log(3)",
    "sqrt(2)",
    "cbrt(3)",
    "zeta(3)",
    "EulerGamma",
    "sqrt(7)",
    "pi^2",
    "exp(2)",
    "sin(1)",
]
MACHIN = "pi, atan(1/5), atan(1/239)"
TRILOGARITHM = "zeta(3), polylog(3,1/2), log(2)^3, pi^2*log(2)"


def rank(forms):
    return fmpz_mat([list(form) for form in forms]).rank() if forms else 0


def lattice_of(forms):
    """Hermite's normal form, which two lists share just if they generate the same lattice."""
    return [row for row in fmpz_mat([list(form) for form in forms]).hnf().tolist() if any(row)]


def failure(x, *height, kind=InputExhausted):
    with pytest.raises(kind) as caught:
        x.relations(*height)
    return caught.value


def height_reached(error):
    found = re.search(r"up to the height (\d+)(?:\*10\*\*(\d+)|\*\*(\d+))?", str(error))
    return int(found[1]) ** int(found[3] or 1) * 10 ** int(found[2] or 0)


def planted(rng, dim, count):
    """A vector, and a basis of its relations.

    The rows of a unimodular matrix are a basis of all forms. The first `count` get the value 0, the
    last is the constant 1, and the others get independent constants.
    """
    forms = [[int(i == j) for j in range(dim + 1)] for i in range(dim + 1)]
    for _ in range(4 * dim):
        i, j, factor = rng.randrange(dim), rng.randrange(dim + 1), rng.choice([-2, -1, 1, 2, 3])
        if i != j:
            forms[i] = [a + factor * b for a, b in zip(forms[i], forms[j])]
    values = ["0"] * count + rng.sample(CONSTANTS, dim - count) + ["1"]
    inverse = fmpz_mat(forms).inv().tolist()
    coordinates = [" + ".join(f"({c})*({v})" for c, v in zip(row, values)) for row in inverse[:-1]]
    return MCF(*coordinates), forms[:count]


@pytest.mark.parametrize("dim", range(1, 13))
def test_planted_relations_are_found_and_no_others(dim):
    rng = random.Random(dim)
    for count in [*range(min(dim, 3) + 1)] * 2:
        x, basis = planted(rng, dim, count)
        found = x.relations()
        assert len(found) == count and lattice_of(found) == lattice_of(basis)
        assert all(next(filter(None, form)) > 0 for form in found)


def test_the_basis_has_every_integer_combination():
    """Twice (1, 1, -1, 0) is the sum of the two relations that are planted."""
    found = MCF("pi, e, pi + e, 2*pi + 2*e").relations()
    assert lattice_of(found) == lattice_of([(1, 1, -1, 0, 0), (0, 0, 2, -1, 0)])
    assert lattice_of(MCF("1/6, 1/10").relations()) == lattice_of([(3, 5, -1), (6, 0, -1)])


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_brute_force_agrees_at_every_small_height(dim):
    """Each coordinate is a + b π, so a form is a relation just if it is 0 on the a and the b."""
    rng, most = random.Random(dim), 12 if dim < 3 else 6
    for _ in range(25):
        a = [*[rng.randint(-9, 9) for _ in range(dim)], rng.randint(1, 9)]
        b = [*[rng.choice([0, rng.randint(-7, 7)]) for _ in range(dim)], 0]
        x = MCF(*[f"({p} + ({q})*pi) / {a[-1]}" for p, q in zip(a[:-1], b)])
        every = [
            form
            for form in product(range(-most, most + 1), repeat=dim + 1)
            if not sum(map(mul, form, a)) and not sum(map(mul, form, b))
        ]
        for height in range(1, most + 1):
            low, found = [f for f in every if max(map(abs, f)) <= height], x.relations(height)
            assert len(found) == rank(low), (a, b, height)
            assert lattice_of([*found, *low]) == lattice_of(found)
            assert not any(sum(map(mul, form, v)) for form in found for v in (a, b))


@pytest.mark.parametrize("dim", [1, 2, 5, 12])
@pytest.mark.parametrize("height", [7, 10**6, 10**25])
def test_a_relation_near_a_corner_of_the_cube_is_found_at_its_own_height(dim, height):
    form = (height, *[height - 1 + i % 2 for i in range(dim)])
    others = CONSTANTS[: dim - 1]
    first = " + ".join(f"{a}*{c}" for a, c in zip(form[1:], [*others, "1"]))
    x = MCF(f"-({first}) / {height}", *others)
    assert x.relations(height) == [form] and x.relations(height - 1) == []


def test_a_relation_that_only_the_ends_of_the_intervals_have_is_not_ruled_out():
    rng = random.Random(0)
    for height in 3, 10, 1000, 10**9:
        for _ in range(10):
            x2 = Fraction(rng.getrandbits(200), 2**200)
            x1 = -((height - 1) * x2 + height) / height
            radius = Fraction(1, 2 ** rng.randint(100, 150))
            with flint.ctx.workprec(400):
                balls = [
                    flint.arb(flint.fmpq(*(c + radius * 255 / 256).as_integer_ratio()))
                    + flint.arb(0, float(radius))
                    for c in (x1, x2)
                ]
            error = failure(MCF.approximate(*balls), height)
            assert error.candidates in ([], [(height, height - 1, height)])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (MACHIN, [(1, -16, 4, 0)]),
        ("0", [(1, 0)]),
        ("0, e, 0", [(0, 0, 1, 0), (1, 0, 0, 0)]),
        ("pi, pi", [(1, -1, 0)]),
        ("-22/7", [(7, 22)]),
        ("10^30", []),
        ("10^1000*pi, e, 10^1000*pi + 1", [(1, 0, -1, 1)]),
        ("exp(-100000), pi", []),
        ("exp(-100000), 3*exp(-100000), polylog(3, 1/3)", [(3, -1, 0, 0)]),
        ("10^-5000, 1/3", [(0, 3, -1)]),
        ("pi, pi + 10^-3000", []),
        ("pi, pi + exp(-1000)", []),
    ],
)
def test_coordinates_that_are_zero_equal_rational_or_far_apart_in_size(text, expected):
    assert MCF(text).relations() == expected


def test_a_minimal_polynomial_of_degree_25():
    t = MCF("3^(1/5) - 2^(1/5)")
    expected = tuple(t.minpoly()[0].all_coeffs())
    assert (t ** tuple(range(25, 0, -1))).relations(10**9) == [expected]


def test_the_greatest_height():
    assert MCF("e, pi, EulerGamma").relations(10**1000) == []


def test_the_answer_does_not_depend_on_what_was_asked_before():
    def built():
        t = MCF.from_quotients(iter(MCF("pi")))
        return stack(t, t, t, 2 * t + 1, t - 1, MCF(1))

    used = built()
    used.interval(500)
    assert used.relations() == built().relations() == built().relations(10**40)


# What cannot be proved


def test_an_identity_beyond_the_exact_test_is_a_candidate():
    error = failure(MCF(TRILOGARITHM), kind=Undecided)
    assert error.candidates == pickle.loads(pickle.dumps(error)).candidates == [(21, -24, 4, -2, 0)]
    places = re.match(r"21\*x1 - 24\*x2 \+ 4\*x3 - 2\*x4 = 0 holds to (\d+) dec", str(error))[1]
    assert 600 < int(places) < 1000
    assert MCF(TRILOGARITHM).relations(23) == []


def test_proved_relations_are_among_the_candidates():
    error = failure(MCF("LambertW(e), pi, 2*pi"), kind=Undecided)
    assert error.candidates == [(1, 0, 0, -1), (0, 2, -1, 0)]


def test_a_greater_budget_refutes_a_near_miss():
    x = MCF("LambertW(e) + 10^-1000")
    bits = re.search(r"budget\((\d+)\)", str(failure(x, kind=Undecided)))[1]
    with budget(int(bits)):
        assert x.relations() == []


def test_other_errors_have_no_candidates():
    with pytest.raises(InputExhausted) as caught:
        MCF.approximate("3.14").take(9)
    assert caught.value.candidates == []


# Streams and balls


def test_streams():
    root = MCF.from_quotients(repeating([1], [2]))
    assert stack(root, 3 * root - 1, MCF("pi")).relations(10**40) == [(3, -1, 0, -1)]
    assert MCF.from_quotients(iter(MCF("pi, 2*pi"))).relations() == [(2, -1, 0)]
    assert MCF.from_quotients(iter(MCF("355/113"))).relations() == [(113, -355)]
    assert (MCF.periodic([1], [2]) ** (2, 1)).relations() == [(1, 0, -2)]
    assert failure(root ** (2, 1), kind=Undecided).candidates == [(1, 0, -2)]


def test_an_error_of_the_users_iterable_comes_out():
    def terms():
        yield from [3, 7, 15]
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        MCF.from_quotients(terms()).relations()


def test_an_input_that_gives_up_is_not_asked_again_for_each_height():
    def intervals_read(ask):
        k = itertools.count(1)
        x = MCF.from_intervals((0, Fraction(1, j)) for j in k)
        with budget(300), pytest.raises(Undecided, match="not closing in"):
            ask(x)
        return next(k)

    once = intervals_read(lambda x: x.interval(50))
    assert intervals_read(MCF.relations) < 2 * once
    assert intervals_read(lambda x: stack(x, MCF("pi")).relations()) < 2 * once
    assert intervals_read(lambda x: x.guess_minpoly(9)) < 2 * once


def test_balls():
    def zeta_and_a_power_of_pi(s):
        return MCF.from_balls(lambda: (flint.arb(s).zeta(), flint.arb.pi() ** s))

    assert zeta_and_a_power_of_pi(3).relations(10**50) == []
    assert failure(zeta_and_a_power_of_pi(4), kind=Undecided).candidates == [(90, -1, 0)]
    assert MCF.from_balls(lambda: flint.arb(0.75)).relations() == [(4, -3)]
    stuck = MCF.from_balls(lambda: flint.arb("3.14159 +/- 1e-5"))
    error = failure(stuck, kind=Undecided)
    assert "do not narrow" in str(error) and stuck.relations(height_reached(error)) == []


# Truncated inputs


def test_floats_of_three_constants_give_no_candidate():
    x = MCF.approximate(math.pi, math.e, math.log(2), digits=17)
    error = failure(x)
    assert error.candidates == [] and 1000 < height_reached(error) < 20_000
    assert x.relations(height_reached(error)) == []


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.random(),
        lambda rng: 1 + rng.random() * 1e-12,
        lambda rng: rng.random() * 10.0 ** rng.randint(-20, 20),
    ],
    ids=["typical", "clustered", "of all sizes"],
)
def test_chance_gives_no_candidate_and_the_height_in_the_message_works(draw):
    rng = random.Random(1)
    for dim in [1, 2, 3, 4, 8] * 3:
        x = MCF.approximate(*[draw(rng) for _ in range(dim)], digits=17)
        error = failure(x, 10**60)
        assert error.candidates == []
        assert "even the height 1" in str(error) or x.relations(height_reached(error)) == []


def test_few_digits_exclude_just_what_brute_force_does():
    rng = random.Random(2)
    for _ in range(20):
        centres = [rng.randint(-3000, 3000) for _ in range(2)]  # thousandths, each good to one
        x = MCF.approximate(*[f"{c / 1000:.3f}" for c in centres])
        least = min(
            max(abs(a), abs(b), abs(c))
            for a, b in product(range(-20, 21), repeat=2)
            for c in [-round((a * centres[0] + b * centres[1]) / 1000)]
            if (a or b) and abs(a * centres[0] + b * centres[1] + 1000 * c) <= abs(a) + abs(b)
        )
        failure(x, least)
        assert least == 1 or height_reached(failure(x)) == least - 1


def test_floats_with_a_relation_give_it_as_a_candidate():
    x = MCF.approximate(math.pi, math.atan(1 / 5), math.atan(1 / 239))
    for height in 16, 100, 10**6, 10**100:
        assert failure(x, height).candidates == [(1, -16, 4, 0)]
    assert x.relations(15) == []


def test_a_minimal_polynomial_from_100_digits():
    t = MCF.approximate(f"{MCF('sqrt(2) + cbrt(3)'):.100f}")
    assert (t ** (5, 4, 3, 2, 1)).relations() == []
    assert failure(t ** (6, 5, 4, 3, 2, 1)).candidates == [(1, 0, -6, -6, 12, -36, 1)]


def test_a_coarse_coordinate_does_not_hold_back_forms_that_leave_it_out():
    assert MCF.approximate(math.pi * 1e-30, math.e, digits=16).relations() == []
    assert MCF.approximate(math.pi * 1e30, math.e, digits=16).relations() == []
    assert stack(MCF.approximate(math.e, digits=16), MCF("1 + 10^-200")).relations() == []
    assert failure(MCF.approximate(0.0, math.e)).candidates == [(1, 0, 0)]


def test_every_digit_of_a_long_input_is_used():
    assert MCF.approximate("1." + "0" * 3000 + "1234", digits=3005).relations() == []
    terms = MCF("sqrt(2)").take(3000)
    error = failure(MCF.from_quotients(terms, truncated=True) ** (2, 1))
    assert error.candidates == [(1, 0, -2)] and "holds to 2,29" in str(error)


def test_a_relation_that_holds_whatever_the_digits_is_proved():
    t = MCF.approximate(math.pi, digits=16)
    assert stack(t, 2 * t + 1).relations() == [(2, -1, 1)]


def test_a_proved_relation_is_a_candidate_however_few_the_digits_of_another_coordinate():
    x = stack(MCF.approximate("3.14159"), MCF("e, 2*e"))
    error = failure(x)
    assert error.candidates == x.relations(height_reached(error)) == [(0, 2, -1, 0)]
    assert height_reached(error) > 10


# Arguments and progress


@pytest.mark.parametrize(
    ("dim", "height", "message"),
    [
        (1, 0, "at least 1"),
        (1, 1e6, "must be an integer"),
        (1, 10**1000 + 1, r"at most 10\^1000"),
        (129, 1, "at most 128, not 129"),
    ],
    ids=range(4),
)
def test_what_is_refused(dim, height, message):
    with pytest.raises(MCFError, match=message):
        MCF(*range(dim)).relations(height)


def test_a_long_search_shows_its_progress(monkeypatch, capsys):
    shares, reach = [], progress.Progress.reach
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)  # other tests load it
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setattr(
        progress.Progress, "reach", lambda bar, n: (shares.append(n / bar.total), reach(bar, n))
    )
    x = MCF(*CONSTANTS)
    assert x.relations(10**20) == [] and not shares
    assert x.relations(10**20, progress=True) == [] and "bit" in capsys.readouterr().err
    assert len(shares) > 5 and 0.8 < shares[-1] < 1.2


def test_a_poor_reduction_costs_only_time(monkeypatch):
    def poor(basis, *_):
        return basis.lll(transform=True, delta=0.3)[1]

    monkeypatch.setattr(lattices, "reduction", poor)
    x, basis = planted(random.Random(0), 9, 2)
    assert lattice_of(x.relations()) == lattice_of(basis)
