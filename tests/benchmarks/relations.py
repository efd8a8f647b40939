"""Integer relations, against programs that are told the precision and prove nothing."""

import os
import shutil
import subprocess
from functools import partial
from itertools import islice, takewhile

import mpmath
from sympy import prime

from mcf_streams import MCF, Undecided

from .timing import Timed, at_most, faster, within

HEIGHT = 10**9
# PARI reduces lattices by flatter from 2.17 on. Its `gp` is on PATH, or in MCF_STREAMS_GP.
GP = shutil.which(os.environ.get("MCF_STREAMS_GP", "gp"))


def ours(n, height=HEIGHT):
    """The relations among the powers of 3^(1/n) - 2^(1/n), up to its degree n²."""
    t = MCF(f"3^(1/{n}) - 2^(1/{n})")
    return (t ** range(n * n, 0, -1)).relations(height)


def is_the_relation(found, coefficients):
    return found in ([tuple(int(sign * c) for c in coefficients)] for sign in (1, -1))


def in_gp(code):
    """The vector that gp computes, and the time by its own clock, which leaves its start out."""
    script = f"start = getwalltime(); v = {code}; print(getwalltime() - start); print(Vec(v))"
    command = [GP, "-q", "-f", "-s", "512M", "-D", "nbthreads=1"]
    output = subprocess.check_output(command, input=script, text=True)
    milliseconds, vector = output.splitlines()
    return Timed(int(milliseconds) / 1000, list(map(int, vector.strip("[]").split(","))))


def against_gp(name, mine, digits, code, check):
    version = subprocess.check_output([GP, "--version-short"], text=True).strip() if GP else "0"
    if list(map(int, version.split(".")[:2])) < [2, 17]:
        return ["needs gp 2.17, on PATH or in MCF_STREAMS_GP", *[""] * 4]
    theirs = partial(in_gp, f"(() -> localprec({digits + 20}); {code})()")
    return at_most(f"PARI {version} `{name}`", mine, theirs, 1.25, check)


def against_lindep(n, exponent):
    """PARI gets the fewest digits at which chance gives no relation up to the height."""
    formula, height = ", ".join(f"log({prime(k + 1)})" for k in range(n)), 10**exponent

    def agree(found, shortest):
        return found == [] and max(map(abs, shortest)) > height // 100

    digits = (n + 1) * exponent
    code = f"lindep([{formula}, 1], {digits})"
    return against_gp("lindep", lambda: MCF(formula).relations(height), digits, code, agree)


def against_algdep(n, height, digits):
    """`digits` is about the fewest at which PARI is right."""
    code = f"algdep(sqrtn(3, {n}) - sqrtn(2, {n}), {n * n}, {digits})"
    return against_gp("algdep", partial(ours, n, height), digits, code, is_the_relation)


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


def against_convergents(records):
    """π begins 3, 7, so each of its convergents is a record."""

    def last(sequence):
        return next(islice(sequence(MCF("pi")), 2999, None))

    def agree(record, convergents):
        return {abs(c) for c in record} == set(convergents[0].as_integer_ratio())

    return at_most(
        "`convergents`", partial(last, records), partial(last, MCF.convergents), 10, agree
    )


def rows():
    for n, exponent in (4, 1000), (8, 1000), (16, 300), (30, 100):
        title = f"`relations`: none among {n} logarithms of primes, up to 10^{exponent}"
        yield title, partial(against_lindep, n, exponent)
    title = "`relations` among the powers of 3^(1/{0}) − 2^(1/{0})".format
    yield title(7), partial(against_algdep, 7, HEIGHT, 500)
    yield title(9), partial(against_algdep, 9, 10**17, 1450)
    yield title(5), partial(against_pslq, 5, 800)
    for records in MCF.best_approximations, MCF.best_forms:
        yield f"3,000 `{records.__name__}` of π", partial(against_convergents, records)
    yield (
        "`relations`: the candidate for Li₃(1/2)",
        partial(within, candidates_for_the_trilogarithm, 2, [(21, -24, 4, -2, 0)].__eq__),
    )
    yield (
        "`best_forms` of (e, π) up to 10²⁰",
        partial(within, best_forms, 2, lambda forms: forms[-1][0] > 10**18),
    )
