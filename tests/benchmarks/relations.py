"""Integer relations, against programs that are told the precision and prove nothing."""

from functools import partial
from itertools import takewhile

import mpmath

from mcf_streams import MCF, Undecided

from .timing import at_most, faster, within

HEIGHT = 10**9


def ours(n):
    """The relations among the powers of 3^(1/n) - 2^(1/n), up to its degree n²."""
    t = MCF(f"3^(1/{n}) - 2^(1/{n})")
    return (t ** tuple(range(n * n, 0, -1))).relations(HEIGHT)


def is_the_relation(found, coefficients):
    return found in ([tuple(int(sign * c) for c in coefficients)] for sign in (1, -1))


def against_algdep(n, bits):
    """`bits` is the least multiple of 64 at which PARI is right."""
    from cypari import pari

    pari.allocatemem(1 << 28, silent=True)
    code = f"localbitprec({bits}); Vec(algdep(sqrtn(3, {n}) - sqrtn(2, {n}), {n * n}))"
    return at_most("PARI `algdep`", partial(ours, n), partial(pari, code), 4, is_the_relation)


def against_pslq(n, bits):
    def theirs():
        with mpmath.workprec(bits):
            t = mpmath.root(3, n) - mpmath.root(2, n)
            powers = [t**k for k in range(n * n, -1, -1)]
            return mpmath.pslq(powers, maxcoeff=HEIGHT, maxsteps=10**6)

    return faster("mpmath's `pslq`", partial(ours, n), theirs, None, is_the_relation)


def candidates_for_the_trilogarithm():
    try:
        MCF("zeta(3), polylog(3,1/2), log(2)^3, pi^2*log(2)").relations()
    except Undecided as error:
        return error.candidates


def best_forms():
    return list(takewhile(lambda form: form[0] <= 10**20, MCF("e, pi").best_forms()))


def rows():
    title = "`relations` among the powers of 3^(1/{0}) − 2^(1/{0})".format
    yield title(5), partial(against_algdep, 5, 576)
    yield title(5), partial(against_pslq, 5, 800)
    yield title(7), partial(against_algdep, 7, 1728)
    yield (
        "`relations`: the candidate for Li₃(1/2)",
        partial(within, candidates_for_the_trilogarithm, 2, [(21, -24, 4, -2, 0)].__eq__),
    )
    yield (
        "`best_forms` of (e, π) up to 10²⁰",
        partial(within, best_forms, 2, lambda forms: forms[-1][0] > 10**18),
    )
