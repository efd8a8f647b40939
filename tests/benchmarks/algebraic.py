"""Periods and minimal polynomials in number fields."""

import time
from functools import partial
from itertools import product

from mcf_streams import MCF

from ..algorithms import plain
from .timing import Timed, faster, within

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


def far_minimal_polynomials():
    return MCF("cbrt(4), cbrt(16)").tail(40_000).minpoly()


def change_sign_at_the_tail(polynomials):
    bounds = MCF("cbrt(4), cbrt(16)").tail(40_000).interval(20)
    return all(p.degree() == 3 and p(a) * p(b) < 0 for p, (a, b) in zip(polynomials, bounds))


def rows():
    yield "the 990 periods of (∛d, ∛d²), tamura-yasutomi", cube_roots
    yield (
        "`minpoly` after 40,000 tuples of (∛4, ∛16)",
        partial(within, far_minimal_polynomials, 5, change_sign_at_the_tail),
    )
