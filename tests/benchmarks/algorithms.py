"""The other algorithms: against a plain loop, and against themselves."""

from functools import partial

import gmpy2
from gmpy2 import mpz

from mcf_streams import MCF, Algorithm

from ..algorithms import plain
from .timing import at_most, faster


def digits(algorithm, n):
    return MCF("1/cbrt(2), 1/cbrt(7)").using(algorithm).take(n)


def against_the_loop(n):
    def theirs():
        bits = int(0.725 * n)  # just enough precision for n digits
        v = [gmpy2.iroot((mpz(1) << 3 * bits) // d, 3)[0] for d in (2, 7)]
        return plain.step_loop(plain.brun, [*v, mpz(1) << bits], n)

    return faster("a plain gmpy2 loop", partial(digits, "brun", n), theirs, 4)


def scaling(algorithm, step):
    def check(long, short):
        start = plain.of_reals(step, lambda: [1 / gmpy2.cbrt(2), 1 / gmpy2.cbrt(7)], 2000)
        return long[: len(short)] == short and short[:2000] == start

    ours, base = partial(digits, algorithm, 10**6), partial(digits, algorithm, 10**5)
    return at_most("our own 10⁵", ours, base, 16, check)


def rows():
    yield "Brun, m = 2, 10⁶ digits", partial(against_the_loop, 10**6)
    for name in plain.NAMES:
        if name != "poincare":
            yield f"10⁶ digits, {name}", partial(scaling, name, name)
    yield "10⁶ digits, a user's own Brun", partial(scaling, Algorithm("own", plain.brun), "brun")
