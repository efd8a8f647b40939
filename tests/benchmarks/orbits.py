"""Orbits against steps on floats, and convergents against the plain recurrence."""

from collections import deque
from fractions import Fraction
from functools import partial
from itertools import islice

from mcf_streams import MCF
from mcf_streams.experiments import orbit

from . import own_steps
from .timing import at_most

POINTS, CONVERGENTS = 10**6, 20_000


def against_floats(name, step):
    def value():
        return MCF("cbrt(2), cbrt(3)").using(name)

    def check(rows, _):
        tail = [*map(float, value().tail(POINTS // 2).n()), 1]
        return len(rows) == POINTS and abs(rows[POINTS // 2] * sum(tail) / tail - 1).max() < 1e-9

    on_floats = partial(own_steps.on_floats, step, 2, POINTS)
    return at_most("steps on floats", lambda: orbit(value(), POINTS), on_floats, 3, check)


def recurrence_1(tuples):
    p, q, p1, q1 = 1, 0, 0, 1
    for (a,) in tuples:
        p, p1 = a * p + p1, p
        q, q1 = a * q + q1, q
        yield p, q


def recurrence_2(tuples):
    p, p1, p2, r, r1, r2, q, q1, q2 = 1, 0, 0, 0, 1, 0, 0, 0, 1
    for a, b in tuples:
        p, p1, p2 = a * p + b * p1 + p2, p, p1
        r, r1, r2 = a * r + b * r1 + r2, r, r1
        q, q1, q2 = a * q + b * q1 + q2, q, q1
        yield p, r, q


def last(points):
    return deque(islice(points, CONVERGENTS), maxlen=1)[0]


def against_the_recurrence(text, method, recurrence):
    """The recurrence is given its tuples, and we must compute ours."""
    tuples = MCF(text).take(CONVERGENTS)

    def check(ours, theirs):
        return ours == (theirs if method is MCF.integer_convergents else (Fraction(*theirs),))

    ours, base = lambda: last(method(MCF(text))), lambda: last(recurrence(tuples))
    return at_most("the plain recurrence", ours, base, 3, check)


def rows():
    for name, step in ("jacobi-perron", own_steps.jacobi_perron), ("brun", own_steps.brun):
        yield f"10⁶ points of `orbit`, {name}, m = 2", partial(against_floats, name, step)
    for text, m, method, recurrence in [
        ("pi", 1, MCF.integer_convergents, recurrence_1),
        ("e, pi", 2, MCF.integer_convergents, recurrence_2),
        ("pi", 1, MCF.convergents, recurrence_1),
    ]:
        yield (
            f"20,000 `{method.__name__}`, m = {m}",
            partial(against_the_recurrence, text, method, recurrence),
        )
