"""Constants given by balls, by intervals and by signed pairs, with their values by MPFR."""

from fractions import Fraction
from itertools import count

import gmpy2
from flint import arb

from mcf_streams import MCF


def gauss():
    return 1 / arb(2).sqrt().agm()


def kempner(kind=Fraction):
    total = kind(0)
    for n in count():
        total += kind(2, 2**2**n)
        yield total, total + kind(4, 2**2 ** (n + 1))


def apery():
    return ((-(n**6), 34 * n**3 + 51 * n**2 + 27 * n + 5) for n in count(1))


def zeta_of_three():
    """By Markov's series, which gains two bits a term."""
    total, term = 0, gmpy2.mpfr(-1)
    for n in range(1, gmpy2.get_context().precision // 2):
        term *= gmpy2.mpq(-n, 4 * n - 2)
        total += term / n**3
    return 5 * total / 2


SOURCES = {
    "balls": (
        lambda: MCF.from_balls(gauss),
        [0, 1, 5, 21, 3, 4],
        lambda: 1 / gmpy2.agm(1, gmpy2.sqrt(2)),
    ),
    "intervals": (
        lambda: MCF.from_intervals(kempner()),
        [1, 1, 1, 1, 2, 1],
        lambda: sum(gmpy2.mpfr(2) ** (1 - 2**n) for n in range(20)),
    ),
    "pairs": (
        lambda: MCF.generalized(5, apery(), worpitzky=2),
        [4, 1, 115, 1, 7, 2],
        lambda: 6 / zeta_of_three(),
    ),
}
