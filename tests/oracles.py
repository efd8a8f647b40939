"""Independent references: plain loops and the paper's algorithms, sharing no code with the library.

The benchmarks time these too, so they must stay as fast as plain Python allows.
"""

from fractions import Fraction
from itertools import chain, cycle, islice
from math import lcm

import gmpy2
from gmpy2 import mpz

SUM = [
    [[0, 0, 1], [0, 0, 0], [1, 0, 0]],
    [[0, 0, 0], [0, 0, 1], [0, 1, 0]],
    [[0, 0, 0], [0, 0, 0], [0, 0, 1]],
]
C3 = [[3, 5, 0], [5, 3, 0], [1, 0, 2]]


def take(stream, n):
    return list(islice(stream, n))


def repeating(preperiod, period):
    """A periodic stream as an opaque generator."""
    yield from chain(preperiod, cycle(period))


def opaque(tuples):
    yield from tuples


class Counted:
    """An iterator that counts what it has given up."""

    def __init__(self, tuples):
        self.tuples, self.reads = iter(tuples), 0

    def __iter__(self):
        return self

    def __next__(self):
        item = next(self.tuples)
        self.reads += 1
        return item


def orbit(vector, slack=0):
    """Jacobi–Perron on integers. A remainder within `slack` of 0 or the divisor counts as 0."""
    *top, last = vector
    while top:
        quotient = tuple(int((c + slack) // last) for c in top)
        rest = [c - a * last for c, a in zip(top, quotient)]
        vector = [last, *(r if r > slack else 0 for r in rest)]
        while not vector[-1]:
            vector.pop()
        *top, last = vector
        yield quotient


def of_rationals(values):
    scale = lcm(*(Fraction(v).denominator for v in values))
    return orbit([mpz(int(v * scale)) for v in values] + [mpz(scale)])


def of_reals(values, n, bits=0):
    """n tuples of values(), which computes with MPFR. Two precisions must agree."""
    results = []
    for p in 10 * n + 3000 + bits, 20 * n + 6000 + 2 * bits:
        with gmpy2.context(precision=p + 1000):
            vector = [mpz(gmpy2.mul_2exp(gmpy2.mpfr(v), p)) for v in values()]
        results.append(take(orbit([*vector, mpz(1) << p], mpz(1) << (p // 3)), n))
    assert results[0] == results[1]
    return results[0]


def evaluate(tuples):
    """The rational value of a finite stream, from the back."""
    vector = [1]
    for a in reversed(tuples):
        first, *rest = vector + [0] * (len(a) + 1 - len(vector))
        vector = [k * first + r for k, r in zip(a, rest)] + [first]
    return [Fraction(c, vector[-1]) for c in vector[:-1]]


def typical(m, n, rng):
    bits = 4 * n + 500
    return take(orbit([mpz(rng.getrandbits(bits)) for _ in range(m)] + [mpz(1) << bits]), n)


def point_loop_2(x, y, z, n):
    """What a user would write with gmpy2 for m = 2. It proves nothing."""
    found = []
    for _ in range(n):
        a, x = divmod(x, z)
        b, y = divmod(y, z)
        found.append((int(a), int(b)))
        x, y, z = z, x, y
    return found


def _floors(state):
    last = state[-1]
    if not (all(d > 0 for d in last) or all(d < 0 for d in last)):
        return None
    floors = []
    for form in state[:-1]:
        floor = form[0] // last[0]
        for c, d in zip(form, last):
            if c // d != floor:
                return None
        floors.append(floor)
    return floors


def _after_output(state, floors):
    last = state[-1]
    return [last] + [[c - b * d for c, d in zip(form, last)] for form, b in zip(state, floors)]


def literal_mobius(C, x):
    """Algorithm 3. It stops when x does."""
    state = [[mpz(c) for c in row] for row in C]
    for a in x:
        state = [[sum(c * k for c, k in zip(row, a)) + row[-1], *row[:-1]] for row in state]
        while (floors := _floors(state)) is not None:
            state = _after_output(state, floors)
            yield tuple(map(int, floors))


def literal_bilinear(Cs, x, y):
    """Algorithm 4, with its transposition. It stops when an operand does."""
    n = len(Cs[0])
    state = [[mpz(c) for row in C for c in row] for C in Cs]
    for t, side in enumerate(cycle([iter(x), iter(y)])):
        if (a := next(side, None)) is None:
            return
        swapped = []
        for form in state:
            flat = []
            for k in range(n):
                column = form[k::n]
                flat += [sum(c * q for c, q in zip(column, a)) + column[-1], *column[:-1]]
            swapped.append(flat)
        state = swapped
        while t and (floors := _floors(state)) is not None:
            state = _after_output(state, floors)
            yield tuple(map(int, floors))


def recurrence(tuples):
    """The integer convergents of Jacobi–Perron tuples of one length."""
    n = len(tuples[0]) + 1
    columns = [[int(i == j) for i in range(n)] for j in range(n)]  # the newest first
    for a in tuples:
        newest = [sum(k * c for k, c in zip((*a, 1), entries)) for entries in zip(*columns)]
        columns = [newest, *columns[:-1]]
        yield tuple(newest)
