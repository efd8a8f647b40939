"""The sources whose bounds come from the user, and the signed algorithms, against themselves."""

from fractions import Fraction
from functools import partial

import gmpy2

from mcf_streams import MCF

from ..algorithms import plain
from ..expression.sources.examples import SOURCES, kempner
from .timing import at_most, within

TITLES = {"balls": "balls", "intervals": "intervals", "pairs": "Apéry's signed pairs"}


def scaling(build, name, value):
    def check(long, short):
        return long[: len(short)] == short and short[:300] == plain.of_reals(name, value, 300)

    return at_most(
        "our own 10⁴", lambda: build().take(10**5), lambda: build().take(10**4), 25, check
    )


def signed(name):
    return MCF("cbrt(2) + cbrt(3)").using(name)


def read_back(name):
    digits = signed(name).take(400_000)
    return scaling(lambda: 1 * MCF.from_quotients(iter(digits), algorithm=name), name, roots)


def roots():
    return [gmpy2.cbrt(2) + gmpy2.cbrt(3)]


def after_a_giant():
    return MCF("1/3 + 1/(9*10^100 + pi)").rationalize("10^-150")


def rows():
    # With Fractions, nine tenths of the time would be Python's quadratic gcd, in the series itself.
    in_gmpy2 = {"intervals": lambda: MCF.from_intervals(kempner(gmpy2.mpq))}
    for key, (build, _, value) in SOURCES.items():
        yield (
            f"10⁵ terms from {TITLES[key]}",
            partial(
                scaling, in_gmpy2.get(key, build), "jacobi-perron", lambda value=value: [value()]
            ),
        )
    for name in plain.SIGNED:
        yield f"10⁵ digits, {name}", partial(scaling, partial(signed, name), name, roots)
        yield f"10⁵ digits, {name}, as input too", partial(read_back, name)
    yield (
        "`rationalize` after a quotient of 10¹⁰⁰",
        partial(within, after_a_giant, 0.1, lambda c: 0 < c - Fraction(1, 3) < 1e-100),
    )
