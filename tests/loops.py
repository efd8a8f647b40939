"""Loops that users write, with a question at each step, and an independent computation of each.

A loop takes the number of steps, and returns its answers.
"""

import math
from fractions import Fraction
from functools import partial
from itertools import count

import gmpy2

from mcf_streams import MCF
from mcf_streams.functions import sqrt

from .oracles import C3, evaluate, of_rationals, of_reals, repeating, take


def textbook(x, steps):
    digits = []
    for _ in range(steps):
        digits.append(a := math.floor(x))
        x = 1 / (x - a)
    return digits


def textbook_with_a_test(steps):
    x = start = MCF("sqrt(2) + 1")
    answers = []
    for _ in range(steps):
        a = math.floor(x)
        x = 1 / (x - a)
        answers.append((a, x == start))
    return answers


def jacobi_perron(x, y, steps):
    digits = []
    for _ in range(steps):
        p, q = math.floor(x), math.floor(y)
        x, y = 1 / (y - q), (x - p) / (y - q)
        digits.append((p, q))
    return digits


def brun(v, steps):
    """The answer of a step is the place to which the last difference has been sorted."""
    places = []
    for _ in range(steps):
        last = v[2]
        v.sort()
        places.append([c is last for c in v].index(True))
        v[2] = v[2] - v[1]
    return places


def logistic(x, steps):
    answers = []
    for _ in range(steps):
        x = 4 * x * (1 - x)
        answers.append(x < Fraction(1, 2))
    return answers


def running_sum(s, root, steps):
    floors = []
    for k in range(1, steps + 1):
        s = s + root(k)
        floors.append(math.floor(s))
    return floors


def tails(x, steps):
    digits = []
    for _ in range(steps):
        digits.append(x[0])
        x = x.tail(1)
    return digits


def tails_of_a_convergent(steps):
    """Random tuples need not be admissible, so only the first is sure to come back."""
    first, *rest = MCF.random(2, 10, seed=1).take(2 * steps + 200)
    return [first, *take(of_rationals(evaluate(rest)), steps - 1)]


def transforms(steps):
    x, answers = MCF.random(2, 10, seed=1), []
    for _ in range(steps):
        x = C3 @ x
        answers.append(x.take(3))
    return answers


def transforms_of_a_convergent(steps):
    v, answers = [*evaluate(MCF.random(2, 10, seed=1).take(4 * steps + 200)), 1], []
    for _ in range(steps):
        v = [sum(c * entry for c, entry in zip(row, v)) for row in C3]
        answers.append(take(of_rationals([c / v[-1] for c in v[:-1]]), 3))
    return answers


def beta_expansion(x, beta, steps):
    digits = []
    for _ in range(steps):
        digits.append(a := math.floor(x := beta * x))
        x = x - a
    return digits


def rotation(x, steps):
    answers = []
    for _ in range(steps):
        x = (x + Fraction(1, 7)) % 1
        answers.append(x < Fraction(1, 2))
    return answers


def doubling(x, steps):
    answers = []
    for _ in range(steps):
        x = (2 * x) % 1
        answers.append(x == Fraction(2, 7))
    return answers


def search_for_a_period(steps):
    """Jacobi–Perron by hand on (∛2, ∛4). An answer is whether the first tail has come again."""
    x, y, answers = MCF("cbrt(2)"), MCF("cbrt(4)"), []
    for step in range(steps):
        p, q = math.floor(x), math.floor(y)
        x, y = 1 / (y - q), (x - p) / (y - q)
        if step == 0:
            first = x, y
        answers.append((x, y) == first)
    return answers


def engel(x, steps):
    digits = []
    for _ in range(steps):
        digits.append(a := math.ceil(1 / x))
        x = x * a - 1
    return digits


def in_floating_point(loop, bits_per_step=12):
    """The loop on MPFR numbers. Two precisions must agree."""

    def run(steps):
        results = []
        for factor in 1, 2:
            with gmpy2.context(precision=factor * (bits_per_step * steps + 500)):
                results.append(loop(steps))
        assert results[0] == results[1]
        return results[0]

    return run


def cube_roots():
    return [gmpy2.cbrt(4), gmpy2.cbrt(16)]


pi = gmpy2.const_pi

# Each loop, and what it must give.
SEVEN = {
    "the textbook's, on π": (
        lambda n: textbook(MCF("pi"), n),
        lambda n: [a for (a,) in of_reals(lambda: [pi()], n)],
    ),
    "Jacobi–Perron by hand": (
        lambda n: jacobi_perron(MCF("cbrt(4)"), MCF("cbrt(16)"), n),
        partial(of_reals, cube_roots),
    ),
    "Brun on a sorted list": (
        lambda n: brun([MCF("e"), MCF("pi"), MCF(1)], n),
        in_floating_point(lambda n: brun([gmpy2.exp(1), pi(), gmpy2.mpfr(1)], n)),
    ),
    "the logistic map": (
        lambda n: logistic(MCF("1/pi"), n),
        in_floating_point(lambda n: logistic(1 / pi(), n)),
    ),
    "a running sum": (
        lambda n: running_sum(MCF(0), lambda k: sqrt(MCF(k)), n),
        in_floating_point(lambda n: running_sum(0, gmpy2.sqrt, n), 0),
    ),
    "x = x.tail(1)": (
        lambda n: tails(MCF("cbrt(4), cbrt(16)"), n),
        partial(of_reals, cube_roots),
    ),
    "x = C @ x on a stream": (transforms, transforms_of_a_convergent),
}
WITH_A_TEST = {"the textbook's, with x == start": (textbook_with_a_test, lambda n: [(2, True)] * n)}
AT_TIES = {
    "a rotation by 1/7": (lambda n: rotation(MCF(0), n), partial(rotation, Fraction(0))),
    "doubling 2/7": (lambda n: doubling(MCF("2/7"), n), partial(doubling, Fraction(2, 7))),
    "1 in the golden base": (
        lambda n: beta_expansion(MCF(1), MCF("(1 + sqrt(5)) / 2"), n),
        lambda n: [1, 1] + [0] * (n - 2),  # since 1 = 1/β + 1/β²
    ),
    "a search for a period by hand": (
        search_for_a_period,
        lambda n: [step % 2 == 0 for step in range(n)],  # the period has length 2
    ),
}
OTHERS = {
    "the textbook's, on a generator": (
        lambda n: textbook(MCF.from_quotients(k % 9 + 1 for k in count()), n),
        lambda n: [k % 9 + 1 for k in range(n)],
    ),
    "the textbook's, on a truncated input": (
        lambda n: textbook(MCF.from_quotients([3] * (n + 9), truncated=True), n),
        lambda n: [3] * n,
    ),
    "x = x.tail(1) on a generator": (
        lambda n: tails(MCF.from_quotients(repeating([], [(3, 1), (2, 0)])), n),
        lambda n: take(repeating([], [(3, 1), (2, 0)]), n),
    ),
    "x = x.tail(1) on a random stream": (
        lambda n: tails(MCF.random(2, 10, seed=1), n),
        tails_of_a_convergent,
    ),
    "a β-expansion, β = 3/2": (
        lambda n: beta_expansion(MCF("1/pi"), Fraction(3, 2), n),
        in_floating_point(lambda n: beta_expansion(1 / pi(), gmpy2.mpq(3, 2), n)),
    ),
    "a β-expansion, β = e": (
        lambda n: beta_expansion(MCF("1/pi"), MCF("e"), n),
        in_floating_point(lambda n: beta_expansion(1 / pi(), gmpy2.exp(1), n)),
    ),
}
ENGEL = (
    lambda n: engel(MCF("pi - 3"), n),
    in_floating_point(lambda n: engel(pi() - 3, n), 400),
)
