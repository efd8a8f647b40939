"""The lattice algorithm word for word from docs/mathematics.md, in long floats.

It shares nothing with the library, not even FLINT. A number is the list of its n conjugates, with
its own value first. A basis vector is such a list, and its coordinates in the step's first basis.
"""

import math

import gmpy2
import mpmath
import sympy

BITS = 2_000  # a step loses a few dozen, and the tests take few steps


def roots(coefficients):
    """The real roots in increasing order, and then the others. The constant term comes first."""
    with mpmath.workprec(BITS), gmpy2.context(precision=BITS):
        found = mpmath.polyroots(coefficients[::-1], maxsteps=500, extraprec=100)
        found.sort(key=lambda z: (z.imag != 0, z.real))
        return [gmpy2.mpc(gmpy2.mpfr(str(z.real)), gmpy2.mpfr(str(z.imag))) for z in found]


def digits(coefficients, index, basis, count):
    """The first digits of a vector of polynomials in the real root with this index."""
    others = roots(coefficients)
    conjugates = [others.pop(index), *others]
    with gmpy2.context(precision=BITS):
        v = [[sum(c * t**k for k, c in enumerate(p)) for t in conjugates] for p in [*basis, [1]]]
        found = []
        for _ in range(count):
            digit, v = _step(v)
            found.append(digit)
    return found


def _step(v):
    n, delta = len(v), gmpy2.const_pi() ** 2 / 10
    b = [(v[i], [int(i == j) for j in range(n)]) for i in [n - 1, *range(n - 1)]]

    def is_divisor(z):
        return abs(z[0]) ** 2 < delta and all(abs(c) ** 2 > 1 / delta for c in z[1:])

    weight = 8**n
    _reduce(b, weight, delta)
    while not any(is_divisor(z) for z, _ in b):
        weight **= 2
        _reduce(b, weight, delta)
    b = [_minus(vector, 2, vector) if vector[0][0].real < 0 else vector for vector in b]
    norms = {i: abs(math.prod(z)) for i, (z, _) in enumerate(b) if is_divisor(z)}
    least = min(norms.values())
    b.append(b.pop(next(i for i in norms if norms[i] - least < least * 2.0**-200)))
    digit = sympy.Matrix([coordinates for _, coordinates in b]).inv()
    return tuple(map(int, digit)), [[c / mu for c, mu in zip(z, b[-1][0])] for z, _ in b]


def _minus(vector, k, other):
    return tuple([a - k * c for a, c in zip(mine, its)] for mine, its in zip(vector, other))


def _reduce(b, weight, delta):
    def product(y, z):
        terms = [(a * c.conjugate()).real for a, c in zip(y, z)]
        return weight**2 * terms[0] + sum(terms[1:])

    def r(k, j):
        return product(b[k][0], stars[j]) / d[j]

    while True:
        stars, d = [], []
        for k, (star, _) in enumerate(b):
            for j in range(k):
                coefficient = r(k, j)
                star = [a - coefficient * c for a, c in zip(star, stars[j])]
            stars.append(star)
            d.append(product(star, star))
        for k in range(1, len(b)):
            for j in reversed(range(k)):
                b[k] = _minus(b[k], int(gmpy2.floor(r(k, j) + delta / 2)), b[j])
        for k in range(1, len(b)):
            if d[k] + r(k, k - 1) ** 2 * d[k - 1] < delta * d[k - 1]:
                b[k - 1], b[k] = b[k], b[k - 1]
                break
        else:
            return
