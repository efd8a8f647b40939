"""Chains with a user's generator between each two stages, and streams that feed themselves."""

import random
from fractions import Fraction
from itertools import count, islice, pairwise
from typing import NamedTuple

from mcf_streams import MCF, bilinear_node, drive, functions, mobius_node

MAPS = {1: [[2, 1], [1, 3]], 2: [[2, 1, 0], [0, 3, 1], [1, 0, 2]]}


def uniform(m, seed=0):
    """Endless tuples whose first entries are uniform in 1…9."""
    rng = random.Random(seed)
    while True:
        first = rng.randint(1, 9)
        yield (first, *[rng.randint(0, first) for _ in range(m - 1)])


def passed_on(x):
    return MCF.from_quotients((t for t in x), algorithm=x.algorithm, dim=x.dim)


def two_at_a_time(x):
    """It takes a tuple of x that no item needs yet, as a filter does."""
    tuples = iter(x)
    return MCF.from_quotients(t for pair in zip(tuples, tuples) for t in pair)


def by_index(x):
    return MCF.from_quotients(x[i] for i in count())


def as_pairs(x):
    return MCF.generalized(x[0][0], ((1, a) for (a,) in islice(x, 1, None)))


def as_intervals(x):
    ends = (Fraction(p, q) for p, q in x.integer_convergents())
    return MCF.from_intervals(map(sorted, pairwise(ends)))


def bare_map(x, m, k):
    return drive(mobius_node(MAPS[m]), x)


def bare_sum(x, m, k):
    return drive(bilinear_node("+", dim=m), x, uniform(m, k + 1))


class Kind(NamedTuple):
    """Stage number k in dimension m, and bare nodes that give the same value."""

    stage: object
    bare: object = bare_map
    dimensions: tuple = (1, 2)


KINDS = {
    "mobius": Kind(lambda x, m, k: passed_on(MAPS[m] @ x)),
    "bilinear": Kind(lambda x, m, k: passed_on(x + uniform(m, k + 1)), bare_sum),
    "bilinear, of two chains": Kind(
        lambda x, m, k: passed_on(passed_on(MCF.from_quotients(uniform(m, k + 1)) + 0) + x),
        bare_sum,
    ),
    "function": Kind(lambda x, m, k: passed_on(functions.exp(functions.log(MAPS[m] @ x)))),
    "bernstein": Kind(lambda x, m, k: passed_on((MAPS[m] @ x).using("bernstein"))),
    "brun": Kind(lambda x, m, k: passed_on((MAPS[m] @ x).using("brun"))),
    "filter": Kind(lambda x, m, k: two_at_a_time(MAPS[m] @ x)),
    "index": Kind(lambda x, m, k: by_index(MAPS[m] @ x)),
    "bare node": Kind(lambda x, m, k: MCF.from_quotients(bare_map(x + 0, m, k))),
    "generalized": Kind(lambda x, m, k: as_pairs(MAPS[m] @ x), dimensions=(1,)),
    "intervals": Kind(lambda x, m, k: as_intervals(MAPS[m] @ x), dimensions=(1,)),
}


def chain_of(kind, source, m, stages):
    x = MCF.from_quotients(source)
    for k in range(stages):
        x = KINDS[kind].stage(x, m, k)
    return x.using("jacobi-perron")


def bare_chain_of(kind, source, m, stages):
    for k in range(stages):
        source = KINDS[kind].bare(source, m, k)
    return source


def fed_back(start, transform):
    """A stream y of the tuples `start`, and then of the rest of z = transform(y). Returns both."""

    def tuples():
        yield from start
        yield from islice(z, len(start), None)

    y = MCF.from_quotients(tuples())
    z = transform(y)
    return y, z


def root_two():
    return fed_back([1, 2, 2], lambda y: [[99, 140], [70, 99]] @ y)
