"""Real Ctrl-Cs at random moments of every public call but the plots.

`python -m tests.signals 5000` sends that many, and prints what went wrong.
"""

import contextlib
import gc
import io
import math
import pickle
import random
import signal
import sys
import tempfile
import time
import traceback
from fractions import Fraction
from itertools import count, cycle, islice
from pathlib import Path
from unittest.mock import patch

from flint import arb, ctx

from mcf_streams import (
    MCF,
    Algorithm,
    bilinear,
    bilinear_node,
    budget,
    drive,
    experiments,
    functions,
    mobius,
    mobius_node,
    stack,
    trace,
)
from mcf_streams.cli import main
from mcf_streams.kernel.threads import thread_count
from mcf_streams.support import locks
from mcf_streams.support.limits import current_budget

MATRIX, PRODUCT = [[2, 1], [1, 3]], [[[1, 0], [0, 0]], [[0, 0], [0, 1]]]
THIRD = Fraction(1, 3)
EXIT_STATUS = KeyboardInterrupt("which the command has turned into its exit status")


def pi():
    return MCF("pi")


def cubic(algorithm="jacobi-perron"):
    return MCF("cbrt(3), cbrt(9)").using(algorithm)


def first(iterable, n=10):
    return list(islice(iterable, n))


def farey(v):
    x, y = v
    return ((1,), [x - y, y]) if x >= y else ((0,), [x, y - x])


def under_a_budget():
    for bits in range(100, 200):
        with budget(bits):
            current_budget()


def through_a_file(folder):
    cubic().save(path := Path(folder, "x.json"), 20)
    return MCF.load(path).take(20)


def command():
    with contextlib.redirect_stdout(io.StringIO()):
        if main(["expand", "sqrt(7)", "-n", "20"]) == 130:
            raise EXIT_STATUS.with_traceback(None)


def calls(folder):
    """Return a short use of each public name."""
    e = experiments
    return [
        under_a_budget,
        lambda: MCF.from_quotients(cycle([1, 2])).take(300),
        lambda: (MCF.from_quotients(t for t in MATRIX @ MCF.random(1, 9, seed=1)) + 1).take(50),
        lambda: MCF.periodic([(1, 1)], [(1, 0), (2, 1)]).value(),
        lambda: MCF.generalized(1, ((k, k) for k in count(1))).take(20),
        lambda: MCF.from_balls(lambda: arb(2).log() * float(MCF("1/2"))).take(20),
        lambda: MCF.from_intervals((THIRD, THIRD + Fraction(1, 9**k)) for k in count(1)).n(9),
        lambda: MCF.from_vector(1, "e", "pi").using("brun").take(30),
        lambda: MCF.real_roots("x^5 - 3x + 1")[0].conjugates(),
        lambda: MCF.approximate("1.41421356237309504880168872").guess_minpoly(2),
        lambda: MCF.parse("[3; 7, 15, 1]").convergent(2),
        lambda: through_a_file(folder),
        lambda: pickle.loads(pickle.dumps(pi() + cubic())),
        lambda: (cubic().arrays(50), cubic()[5], first(cubic()), cubic().dim, cubic().algorithm),
        lambda: (cubic().tail(3).take(3), cubic().matrix(3), cubic().component(0).take(3)),
        lambda: (cubic().preperiod(), cubic().period_matrix(), cubic().period_polynomial()),
        lambda: (MCF("sqrt(61)").unit(), cubic("tamura-yasutomi").period()),
        lambda: MCF("cbrt(7), cbrt(49)").using("lattice").take(9),
        lambda: pi().using(Algorithm("farey", farey)).take(30),
        lambda: (first(pi().convergents()), first(cubic().integer_convergents())),
        lambda: [pi().limit_denominator(10**k, side=side) for k, side in ((3, None), (9, "above"))],
        lambda: (first(pi().closest_fractions()), pi().rationalize(0.001)),
        lambda: cubic().rationalize(Fraction(1, 1000)),
        lambda: (first(cubic().best_approximations(), 4), first(cubic().best_forms(), 4)),
        lambda: MCF("sqrt(2), sqrt(8)").relations(100),
        lambda: (pi().interval(30), pi().n(30), float(pi()), f"{pi():.30e}"),
        lambda: (cubic().minpoly(), cubic().in_terms_of("cbrt(3)"), cubic().norm()),
        lambda: (math.floor(pi()), math.ceil(pi()), int(pi()), round(pi(), 3), divmod(pi(), THIRD)),
        lambda: MCF("4*atan(1/5) - atan(1/239)").equals("pi/4"),
        lambda: (pi() < THIRD, pi() == MCF("e"), bool(pi() - 3)),
        lambda: (-abs(pi() ** 2 / THIRD - 2 ** pi()) * cubic() % 1).take(9),
        lambda: (repr(cubic()), cubic()._repr_latex_(), (pi() + 1).tree()),
        lambda: functions.sin(functions.sqrt(MCF.random(1, 9, seed=1))).take(20),
        lambda: (mobius(MATRIX, pi()).take(9), bilinear(PRODUCT, pi(), MCF("e")).take(9)),
        lambda: (stack(pi(), cubic()).take(9), trace(2 * pi(), 5)),
        lambda: first(drive(bilinear_node("+", dim=1), drive(mobius_node(MATRIX), pi()), pi())),
        lambda: (e.orbit(cubic("brun"), 30), e.lyapunov_exponents(e.typical(2, 300, seed=1), 200)),
        lambda: first(e.s_adic_word(cubic("brun"), 30), 99),
        lambda: e.sweep(abs, range(30)).to_csv(Path(folder, "table.csv")),
        lambda: (e.period_search([cubic()]), e.predicted_slope(2 * pi(), pi(), n=100)),
        lambda: e.random_streams(outputs=9, trials=2).slope,
        lambda: (e.cube_roots(e.C1, [2], outputs=9), e.slope_table([1], [9], outputs=9, trials=2)),
        lambda: e.conversion_table(["brun"], ["selmer"], outputs=9, trials=2),
        lambda: e.lyapunov_table(["brun"], [2], n=200, trials=2),
        command,
    ]


def global_state():
    digits = sys.get_int_max_str_digits() if hasattr(sys, "get_int_max_str_digits") else None
    return ctx.prec, ctx.threads, current_budget(), thread_count(), digits


def interrupted(call, seconds):
    """Return the Ctrl-C that was raised after that time, if one was, and what came out."""
    raised = []

    def handler(*_):
        raised.append(KeyboardInterrupt())
        raise raised[0]

    previous = signal.signal(signal.SIGALRM, handler)
    # Python drops an exception that is raised in a finalizer. The collector could run those of
    # other tests' garbage at any moment. What the call itself lets go of is still finalized.
    gc.disable()
    try:
        try:
            signal.setitimer(signal.ITIMER_REAL, seconds)
            call()
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    except BaseException as error:
        return raised, error
    finally:
        signal.signal(signal.SIGALRM, previous)
        gc.enable()
    return raised, None


def faults(wanted, only=None, seed=1):
    """Interrupt the calls in turn, or `only` these, so many times in all. Describe each fault.

    Each exception is kept, as a notebook keeps it.
    """
    rng, kept, found, used = random.Random(seed), [], [], {locks._precision_lock}

    def noting(lock, real=locks.Lock._of_this_process):
        used.add(inner := real(lock))
        return inner

    def duration(call):
        call()
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        patch.object(locks.Lock, "_of_this_process", noting),
        patch.object(sys, "unraisablehook", lambda _: None),  # a loss is reported below
    ):
        timed = [(call, duration(call)) for call in only or calls(folder)]
        before, waiting = global_state(), cycle(timed)
        while len(kept) < wanted:
            call, seconds = next(waiting)
            raised, outcome = interrupted(call, rng.uniform(1e-6, seconds))
            kept += raised
            if raised and outcome is not raised[0] and outcome is not EXIT_STATUS:
                where = traceback.format_tb(raised[0].__traceback__)
                found.append(f"Ctrl-C came out as {outcome!r}, from\n{''.join(where[-5:])}")
            elif outcome and not raised:
                found.append(f"after an earlier Ctrl-C, a call raised {outcome!r}")
            if any(lock._is_owned() for lock in used) or global_state() != before:
                return [*found, "something is still held:", *traceback.format_exception(outcome)]
            used &= {locks._precision_lock}
    return found


if __name__ == "__main__":
    print(*faults(int(sys.argv[1])) or ["no fault"], sep="\n")
