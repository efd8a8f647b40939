"""Seeded random trees, and questions to ask of them. One seed gives fresh, equal objects."""

import math
import random
from contextlib import nullcontext
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from mcf_streams import MCF, MCFError, budget, functions

from .oracles import Counted, typical

TUPLES = [typical(1, 3000, random.Random(seed)) for seed in range(3)]

# A step makes a node from two earlier ones and a small integer.
TRANSFORMS = [
    lambda x, y, k: x + y,
    lambda x, y, k: x * y / k,
    lambda x, y, k: k * x - y,
    lambda x, y, k: 1 / (x * x + k),
    lambda x, y, k: [[k, 1], [1, 0]] @ x,
    lambda x, y, k: x * 10**k - Fraction(1, k),
]
FUNCTIONS = [
    lambda x, y, k: functions.sin(x) + y,
    lambda x, y, k: abs(x) ** Fraction(1, 2),
    lambda x, y, k: (x * 1000**k) % 1,
    lambda x, y, k: (x + y) - x,
]
# These often land exactly on an integer, or on a simple fraction.
TIES = [
    lambda x, y, k: (x + y) - x,
    lambda x, y, k: (x + k) - x,
    lambda x, y, k: (x * x + 1) / (x * x + 1) / 3,
    lambda x, y, k: (x + Fraction(k, 6)) % 1,
    lambda x, y, k: (k * x) % 1,
    lambda x, y, k: x + y * k,
    lambda x, y, k: abs(x - y),
    lambda x, y, k: 1 / (x * x + 1),
]


def of_every_kind():
    return [
        *map(MCF, ["pi", "sqrt(2)", "7/3"]),
        MCF.from_quotients(TUPLES[2][:60], truncated=True),
        MCF.approximate("2." + "71" * 40),
        MCF.from_balls(lambda: arb(3).log()),
    ]


def exactly_known():
    ended = MCF.from_quotients(iter([0, 2, 3]))
    return [*map(MCF, ["phi", "cbrt(2)", "1/3", "sqrt(2) * sqrt(8)"]), ended]


class Kind(NamedTuple):
    """What a tree is made of, apart from its generators."""

    generators: int
    sources: object
    steps: list


ON_GENERATORS = Kind(2, list, TRANSFORMS)
KINDS = {
    "general": Kind(2, of_every_kind, TRANSFORMS + FUNCTIONS),
    "ties": Kind(1, exactly_known, TIES),
}


def random_tree(seed, size, kind):
    """Every node, each made mostly of the latest ones; and the generators that they read."""
    rng = random.Random(seed)
    generators = [Counted(tuples) for tuples in TUPLES[: kind.generators]]
    nodes = [*map(MCF.from_quotients, generators), *kind.sources()]
    rng.shuffle(nodes)
    while len(nodes) < size:
        x, y = rng.choice(nodes[-3:]), rng.choice(nodes)
        nodes.append(rng.choice(kind.steps)(x, y, rng.randint(1, 9)))
    return nodes, generators


QUESTIONS = [
    math.floor,
    round,
    float,
    bool,
    lambda x: math.floor(6 * x),
    lambda x: x < Fraction(1, 3),
    lambda x: x + 1 == 1 + x,
    lambda x: x.take(2),
    lambda x: x.take(25),
    lambda x: x.take(300),
    lambda x: x.tail(1).tail(1).take(3),
    lambda x: f"{x:.40f}",
    lambda x: x.n(30),
    lambda x: x.limit_denominator(10**20),
]
SIZE, REFUSED, NOTHING = 60, "refused", nullcontext()


class Asked(NamedTuple):
    """A question about the node at `index`, under a budget of `bits`, and a fresh tree's answer."""

    index: int
    question: object
    bits: int
    fresh: object = None

    def answer(self, nodes, within=NOTHING):
        """Ask it inside the context manager `within`."""
        try:
            with budget(self.bits), within:
                return self.question(nodes[self.index])
        except MCFError:
            return REFUSED

    def check(self, nodes):
        """A used tree may answer more than a fresh one, but never less, and never otherwise."""
        answer = self.answer(nodes)
        assert self.fresh == REFUSED or answer == self.fresh


def asked_at_random(seed, kind, budgets=(2000,), length=25):
    rng, asked = random.Random(seed), []
    for _ in range(length):
        one = Asked(rng.randrange(SIZE), rng.choice(QUESTIONS), rng.choice(budgets))
        asked.append(one._replace(fresh=one.answer(random_tree(seed, one.index + 1, kind)[0])))
    assert sum(one.fresh != REFUSED for one in asked) > length // 4
    return asked
