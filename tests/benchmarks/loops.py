"""A user's loops: against themselves, and against a bare loop in Arb."""

import contextlib
import math
import time
from fractions import Fraction
from functools import partial

from flint import arb, ctx

from mcf_streams import MCF, InputExhausted
from mcf_streams.functions import sqrt

from .. import loops
from .timing import Timed, at_most, faster, in_memory, within

LOOPS = loops.SEVEN | loops.WITH_A_TEST


def in_arb(steps):
    """The textbook's loop, which starts again at twice the precision when a floor is in doubt."""
    bits = 64
    while True:
        with ctx.workprec(bits):
            x, digits = arb.pi(), []
            while len(digits) < steps and (a := x.floor().unique_fmpz()) is not None:
                digits.append(int(a))
                x = 1 / (x - a)
        if len(digits) == steps:
            return digits
        bits *= 2


def scaling(loop, expected, steps=300):
    """Ten times the steps may cost twenty times as much."""

    def check(long, short):
        return long[:steps] == short == expected(steps)

    return at_most(f"our own {steps:,}", partial(loop, 10 * steps), partial(loop, steps), 20, check)


def steps_at_ties(name):
    return 300 if "period" in name else 1000


def last_floor():
    """The floor that finds a truncated input too short, against the loop that has led to it."""
    terms = MCF("pi").take(10_000)

    def loop():
        x = MCF.from_quotients(terms, truncated=True)
        for _ in range(len(terms) - 2):  # the last but one is followed by too little
            x = 1 / (x - math.floor(x))
        return x

    def refusal():
        x = loop()
        start = time.perf_counter()
        with contextlib.suppress(InputExhausted):
            return Timed(0, math.floor(x))
        return Timed(time.perf_counter() - start, None)

    return at_most("its loop", refusal, loop, 1, lambda floor, _: floor is None)


def logistic_near_a_half():
    x = MCF("1/10")
    for _ in range(24):
        x = 2 * x * (1 - x)
    return x < Fraction(1, 2)


def nested_roots():
    x = MCF(0)
    for _ in range(10):
        x = sqrt(2 + x)
    return x == MCF("2*cos(pi/2048)")


def memory():
    code = """
from tests.loops import MCF, textbook
assert textbook(MCF("pi"), 10_000) == [a for (a,) in MCF("pi").take(10_000)]
"""
    return in_memory(code, 200)


def short_rows():
    """For the comparison with the last release, which would need hours for long loops at ties."""
    for name, (loop, _) in LOOPS.items():
        yield f"400 steps of a loop: {name}", partial(within, partial(loop, 400), 0, bool)
    for name, (loop, _) in loops.AT_TIES.items():
        steps = steps_at_ties(name)
        yield f"{steps:,} steps at ties: {name}", partial(within, partial(loop, steps), 0, bool)


def rows():
    first = partial(next(iter(LOOPS.values()))[0], 400)
    yield (
        "400 steps of the textbook's loop",
        partial(faster, "a bare Arb loop", first, partial(in_arb, 400), None),
    )
    for name, pair in (LOOPS | loops.OTHERS).items():
        yield f"3,000 steps of a loop: {name}", partial(scaling, *pair)
    for name, pair in loops.AT_TIES.items():
        steps = steps_at_ties(name)
        yield f"{10 * steps:,} steps at ties: {name}", partial(scaling, *pair, steps)
    name = "x = x.tail(1) on a random stream"
    yield f"10,000 steps of a loop: {name}", partial(scaling, *loops.OTHERS[name], 1000)
    yield "the last floor of a loop on 10,000 truncated terms", last_floor
    yield "the exact test: 24 steps of 2x(1 − x)", partial(within, logistic_near_a_half, 3, bool)
    yield "the exact test: ten nested square roots", partial(within, nested_roots, 3, bool)
    yield "10,000 steps of the textbook's loop, peak memory", memory
