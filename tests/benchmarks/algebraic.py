"""Periods and minimal polynomials in number fields."""

import time
from functools import partial
from itertools import product
from math import prod

from flint import fmpq_poly, fmpz_mat

from mcf_streams import MCF

from ..algorithms import plain
from .lattice_periods import powers
from .plain_lattice import lattice_loop, random_fields
from .timing import Timed, at_most, faster, within

RADICANDS = [d for d in range(2, 1000) if round(d ** (1 / 3)) ** 3 != d]


def cube_roots():
    """The sides take turns at each pair, since the machine's speed drifts within a whole pass."""

    def ours(d):
        x = MCF(f"cbrt({d}), cbrt({d * d})").using("tamura-yasutomi")
        return x.preperiod() + x.period(), len(x.preperiod())

    def theirs(d):
        return plain.norm_driven([-d, 0, 0, 1])

    seconds, results = {ours: 0, theirs: 0}, {ours: [], theirs: []}
    for d, side in product(RADICANDS, seconds):
        start = time.perf_counter()
        results[side].append(side(d))
        seconds[side] += time.perf_counter() - start
    sides = [partial(Timed, seconds[side], results[side]) for side in seconds]
    return faster("a plain loop in python-flint", *sides, 1)


def lattice_periods():
    """The two sides have different digits, so each period is checked by itself."""
    fields, n = random_fields(8, 30), 8

    def ours():
        vectors = (powers(coefficients).using("lattice") for coefficients in fields)
        return [(x.preperiod(), x.period()) for x in vectors]

    def theirs():
        return [lattice_loop(coefficients) for coefficients in fields]

    def are_periods(mine, others):
        matrices = [[[fmpz_mat(n, n, a) for a in part] for part in cycle] for cycle in mine]
        matrices += [[map(fmpz_mat, part) for part in cycle] for cycle in others]
        return all(is_a_period(f, *cycle) for f, cycle in zip(fields * 2, matrices, strict=True))

    return faster("a plain loop in python-flint", ours, theirs, 1, are_periods)


def is_a_period(coefficients, preperiod, period):
    """Whether (t, t², …, 1) is an eigenvector of B P B⁻¹, for the products B and P of the two."""
    n = len(coefficients) - 1
    one = fmpz_mat(n, n, [int(i == j) for i in range(n) for j in range(n)])
    before, turn = prod(preperiod, start=one), prod(period, start=one)
    image = [fmpq_poly([row[-1], *row[:-1]]) for row in (before * turn * before.inv()).tolist()]
    gaps = [image[k - 1] - image[-1].left_shift(k) for k in range(1, n)]
    return turn != one and all(gap % fmpq_poly(coefficients) == 0 for gap in gaps)


def far_minimal_polynomials():
    return MCF("cbrt(4), cbrt(16)").tail(40_000).minpoly()


def change_sign_at_the_tail(polynomials):
    bounds = MCF("cbrt(4), cbrt(16)").tail(40_000).interval(20)
    return all(p.degree() == 3 and p(a) * p(b) < 0 for p, (a, b) in zip(polynomials, bounds))


def tails(algorithm):
    def loop(steps):
        x = MCF("cbrt(5), cbrt(25)").using(algorithm)
        for _ in range(steps):
            x = x.tail(1)
        return x[0]

    def check(late, early):
        digits = MCF("cbrt(5), cbrt(25)").using(algorithm).take(201)
        return (late, early) == (digits[200], digits[20])

    return at_most("20 steps", partial(loop, 200), partial(loop, 20), 20, check)


def long_display():
    return repr(MCF("10^30000*sqrt(2)").using("lattice"))


def rows():
    for name in "lattice", "tamura-yasutomi":
        yield f"200 steps of `x = x.tail(1)`, {name}", partial(tails, name)
    yield (
        "`repr` of 10³⁰⁰⁰⁰ √2, lattice",
        partial(within, long_display, 1, lambda text: "(141421…" in text),
    )
    yield "the 990 periods of (∛d, ∛d²), tamura-yasutomi", cube_roots
    yield "the periods of 30 random fields of degree 8, lattice", lattice_periods
    yield (
        "`minpoly` after 40,000 tuples of (∛4, ∛16)",
        partial(within, far_minimal_polynomials, 5, change_sign_at_the_tail),
    )
