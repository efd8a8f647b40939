"""Functions of streams, best approximations, and Pell's equation."""

import signal
from fractions import Fraction
from functools import cache, partial
from itertools import takewhile

import gmpy2

from mcf_streams import MCF, functions

from ..oracles import of_reals, opaque, take
from .timing import at_most, race, shown, verdict, within

GIVING_UP = 30  # seconds that cfmath is given


@cache
def terms():
    return [a for (a,) in MCF("cbrt(2) + cbrt(3)").take(250_000)]


def ours(name, n):
    return getattr(functions, name)(opaque(terms())).take(n)


def expected(name, n):
    return of_reals(lambda: [getattr(gmpy2, name)(gmpy2.cbrt(2) + gmpy2.cbrt(3))], n)


class TooSlow(BaseException):
    pass


def against_cfmath(name, n):
    import cfmath

    def stop(*_):
        raise TooSlow

    def theirs():
        x = cfmath.CF(terms()[:1], _source=opaque(terms()[1:]))
        # Its default mode for a power fails on this input, and "mp" is the best of the others.
        root = partial(cfmath.Pow, r=Fraction(1, 2), mode="mp")
        function = {"sqrt": root, "exp": cfmath.Exp, "log": cfmath.Ln}[name]
        previous = signal.signal(signal.SIGALRM, stop)
        signal.alarm(GIVING_UP)
        try:
            return take(function(x), n)
        except TooSlow:
            return None
        finally:
            signal.alarm(0)
            signal.signal(signal.SIGALRM, previous)

    right = expected(name, n)
    terms()
    (a, b), (mine, others) = race(partial(ours, name, n), theirs)
    assert mine == right, "a result is wrong"
    if others is None:
        return [
            "cfmath",
            shown(a),
            f"> {GIVING_UP} s",
            "it does not finish",
            "30×",
            verdict(b / a >= 30),
        ]
    remark = "" if [(k,) for k in others] == right else ", and its terms are not right"
    return [
        "cfmath",
        shown(a),
        shown(b),
        f"{b / a:.1f}× faster{remark}",
        "30×",
        verdict(b / a >= 30),
    ]


def scaling(name):
    def check(long, short):
        return long[: len(short)] == short == expected(name, 10**4)

    terms()
    return at_most("our own 10⁴", partial(ours, name, 10**5), partial(ours, name, 10**4), 25, check)


def best_approximations():
    return list(takewhile(lambda v: v[-1] < 10**100, MCF("e, pi").best_approximations()))


def are_records(vectors):
    """The tests show that none is skipped. Here each must beat the one before."""
    with gmpy2.context(precision=2000):
        e, pi = gmpy2.exp(1), gmpy2.const_pi()
        errors = [max(abs(q * e - a), abs(q * pi - b)) for a, b, q in vectors]
    return errors == sorted(set(errors), reverse=True) and vectors[-1][-1] > 10**98


def solves_the_cattle_problem(unit):
    x, rest = unit.as_coeff_Add()
    y, root = rest.as_coeff_Mul()
    x, y = gmpy2.mpz(x.p), gmpy2.mpz(y.p)
    return x * x - int(root**2) * y * y == 1 and len(x.digits()) == 103_273


def rows():
    for name in "sqrt", "exp", "log":
        yield f"{name} of a generator, 10⁴ terms", partial(against_cfmath, name, 10**4)
        yield f"{name} of a generator, 10⁵ terms", partial(scaling, name)
    yield (
        "best approximations of (e, π), q < 10¹⁰⁰",
        partial(within, best_approximations, 5, are_records),
    )
    yield (
        "the unit of √410286423278424",
        partial(within, lambda: MCF("sqrt(410286423278424)").unit(), 5, solves_the_cattle_problem),
    )
