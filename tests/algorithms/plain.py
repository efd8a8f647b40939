"""Plain loops for each algorithm, sharing no code with the library.

The benchmarks time these too, so they must stay as fast as plain Python allows.
"""

from fractions import Fraction
from itertools import count
from math import lcm

import gmpy2
from flint import arb, ctx, fmpq_poly, fmpz_poly
from gmpy2 import mpz

from ..oracles import orbit, take


def ranked(v):
    order = sorted(range(len(v)), key=v.__getitem__)
    return order if v[order[0]] else [i for i in order if v[i]]


def label(order):
    return tuple([i + 1 for i in order])


def brun(v):
    order = ranked(v)
    v[order[-1]] -= v[order[-2]]
    return label(order), v


def selmer(v):
    order = ranked(v)
    v[order[-1]] -= v[order[0]]
    return label(order), v


def poincare(v):
    order = ranked(v)
    for rank in range(len(order) - 1, 0, -1):
        v[order[rank]] -= v[order[rank - 1]]
    return label(order), v


def dominant(v):
    greatest = max(v)
    if (excess := 2 * greatest - sum(v)) > 0:
        k = v.index(greatest)
        v[k] = excess
        return (k + 1,), v


def arp(v):
    return dominant(v) or poincare(v)


def reverse(v):
    return dominant(v) or ((4,), [sum(v) - 2 * c for c in v])


def cassaigne(v):
    return ((1,), [v[0] - v[2], v[2], v[1]]) if v[0] >= v[2] else ((2,), [v[1], v[0], v[2] - v[0]])


def triangle(v):
    x, y, d = v
    if y == 0:
        return (int(d // x), 0), [d % x, y, x]
    k = (d - x) // y
    return (int(k),), [y, d - x - k * y, x]


def podsypanin(v):
    d = v.pop()
    floors, rests = [int(c // d) for c in v], [c % d for c in v]
    *_, i = max((r, c != 0, i) for i, (r, c) in enumerate(zip(rests, v)))
    rests.append(rests[i])
    rests[i] = d
    return (*floors, i + 1), rests


def nearest(v):
    x, y = v
    a = (x + x + y) // (y + y)
    return (int(a),), [y, x - a * y]


def hirzebruch_jung(v):
    x, y = v
    a = (x + y - 1) // y
    return (int(a),), [y, a * y - x]


SIGNED = {"nearest": nearest, "hirzebruch-jung": hirzebruch_jung}  # for m = 1 only
STEPS = {
    f.__name__: f for f in (brun, selmer, poincare, arp, reverse, cassaigne, triangle, podsypanin)
}
NAMES = ["jacobi-perron", "bernstein", *STEPS]
PLANAR = ["reverse", "cassaigne", "triangle"]


def step_loop(step, v, n):
    """What a user would write. It proves nothing."""
    found = []
    for _ in range(n):
        digit, v = step(v)
        found.append(digit)
    return found


def digits(name, vector, n, slack=0):
    """Up to n digits of an integer vector. Entries that are within `slack` of a tie are made to
    tie, for a vector that stands for dependent real numbers."""
    if name == "jacobi-perron":
        return take(orbit(vector, slack), n)
    if name == "bernstein":
        return [a[::-1] for a in take(orbit([*vector[-2::-1], vector[-1]], slack), n)]
    v, found = [Fuzzy(c, slack) for c in vector] if slack else list(vector), []
    step = (STEPS | SIGNED).get(name, name)
    while len(found) < n and (name == "reverse" or not found or sum(map(bool, v)) > 1):
        digit, v = step(v)
        found.append(digit)
    return found


class Fuzzy:
    """An integer in which anything within `slack` of zero is zero."""

    def __init__(self, value, slack):
        self.value, self.slack = value if abs(value) > slack else 0, slack

    def __add__(self, other):
        return Fuzzy(self.value + getattr(other, "value", other), self.slack)

    def __mul__(self, k):
        return Fuzzy(self.value * k, self.slack)

    def __sub__(self, other):
        return self + other * -1

    def __floordiv__(self, other):
        return (self.value + self.slack) // other.value

    def __mod__(self, other):
        return self - other * (self // other)

    def __lt__(self, other):
        return (self - other).value < 0

    def __gt__(self, other):
        return (self - other).value > 0

    def __ge__(self, other):
        return not self < other

    def __eq__(self, other):
        return not self - other

    def __bool__(self):
        return self.value != 0

    __radd__, __rmul__ = __add__, __mul__


def of_rationals(name, values, n):
    scale = lcm(*[Fraction(v).denominator for v in values])
    return digits(name, [*[mpz(int(v * scale)) for v in values], mpz(scale)], n)


def of_reals(name, values, n, dependent=False):
    """n digits of values(), which computes with MPFR. Two precisions must agree."""
    results = []
    for bits in 12 * n + 3000, 20 * n + 6000:
        with gmpy2.context(precision=bits + 1000):
            v = [mpz(gmpy2.mul_2exp(gmpy2.mpfr(c), bits)) for c in [*values(), 1]]
        results.append(digits(name, v, n, mpz(1) << bits // 3 if dependent else 0))
    assert results[0] == results[1]
    return results[0]


def norm_driven(coefficients, root=-1, exponent=None, basis=None, limit=100_000):
    """Tamura and Yasutomi's digits, and the index at which their period starts, or None.

    The coefficients run from the constant term, and `root` counts the real roots from the least.
    `basis` has the coefficients of each coordinate, by default those of t, t², …
    """
    f, roots = fmpq_poly(coefficients) / coefficients[-1], {}
    m = f.degree() - 1

    def settled(a, answer):
        for bits in (128 << k for k in count()):
            with ctx.workprec(bits):
                if bits not in roots:
                    real = [
                        z.real for z, _ in fmpz_poly(coefficients).complex_roots() if z.imag == 0
                    ]
                    roots[bits] = sorted(real, key=float)[root]
                value = arb(0)
                for c in a.numer().coeffs()[::-1]:
                    value = value * roots[bits] + c
                if (result := answer(value / a.denom())) is not None:
                    return result

    x = list(map(fmpq_poly, basis or [[0] * k + [1] for k in range(1, m + 1)]))
    seen, found = {}, []
    while len(found) < limit:
        if (start := seen.setdefault(str(x), len(found))) < len(found):
            return found, start
        floors = [int(settled(c, lambda v: v.floor().unique_fmpz())) for c in x]
        rests = [c - a for c, a in zip(x, floors)]
        scores, best = [r ** (exponent or m) % f / abs(f.resultant(r)) for r in rests], 0
        for i in range(1, m):
            lead = scores[i] - scores[best]
            if lead != 0 and settled(lead, lambda v: None if v.contains(0) else v > 0):
                best = i
        inverse = rests[best].xgcd(f)[1]
        x = [inverse if i == best else r * inverse % f for i, r in enumerate(rests)]
        found.append((*floors, best + 1))
    return found, None


def by_derivative(v):
    """Tamura and Yasutomi's step for an algebraic `Algorithm`, with |χ′(r)| in place of |N(r)|."""

    def cost(r):
        slope = 0
        for k, c in reversed(list(enumerate(r.charpoly()))[1:]):
            slope = slope * r + k * c
        return abs(slope) / r ** (len(v) - 1)

    floors = [c // v[-1] for c in v[:-1]]
    r = [c - a for c, a in zip(v, floors)]
    i = min(range(len(r)), key=lambda j: cost(r[j]))
    return (*floors, i + 1), [*r[:i], v[-1], *r[i + 1 :], r[i]]


def nearest_jacobi_perron(v):
    a = [(2 * c + v[-1]) // (2 * v[-1]) for c in v[:-1]]
    return tuple(a), [v[-1]] + [c - k * v[-1] for c, k in zip(v, a)]


def own_matrix(digit, n):
    return [[1, 1, 0], [0, 0, 1], [0, 1, 0]] if digit == (1,) else [[0, 1, 0], [1, 0, 0], [0, 1, 1]]
