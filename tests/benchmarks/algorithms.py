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


def with_huge_quotients(m, every, n=100_000):
    """The compiled loops find only quotients that fit in a word, and leave the others to Python."""
    small = MCF.random(m, 9, seed=1).take(3 * n)
    tuples = [(2**70 if i % every == 1 else a[0] + 1, *a[1:]) for i, a in enumerate(small)]

    def expanded(tuples):
        return (1 * MCF.from_quotients(iter(tuples))).take(n)

    ours, base = partial(expanded, tuples), partial(expanded, small)
    return at_most("small quotients", ours, base, 10, lambda found, _: found == tuples[:n])


def rows():
    for m in 1, 2:
        yield f"10⁵ tuples, m = {m}, every 50th quotient 2⁷⁰", partial(with_huge_quotients, m, 50)
    yield "Brun, m = 2, 10⁶ digits", partial(against_the_loop, 10**6)
    for name in plain.NAMES:
        if name != "poincare":
            yield f"10⁶ digits, {name}", partial(scaling, name, name)
    yield "10⁶ digits, a user's own Brun", partial(scaling, Algorithm("own", plain.brun), "brun")
