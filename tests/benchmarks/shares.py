"""Where the time goes: python -m tests.benchmarks.shares

Timers stand around each part, and leave out the parts that it calls. It runs on one core.
"""

import sys
import time
from collections import Counter
from functools import partial

from mcf_streams import mobius
from mcf_streams.algorithms.jacobi_perron import FloorsRule
from mcf_streams.engine.evaluation import Walk
from mcf_streams.expression.sources.iterables import Iterated
from mcf_streams.kernel import compiled, matrices, threads

from ..oracles import C3, opaque
from .peers import cube_roots, inputs, total
from .scaling import cubic

PRODUCTS, REST = "Products of matrices and vectors", "The rest"
PARTS = {
    PRODUCTS: [(matrices, "multiply"), (matrices, "apply_long")],
    "Base cases: the output's inner loop": [(FloorsRule, "base_case")],
    "Evaluating the tree, but for its long products": [(Walk, "_balls")],
    "Reading and checking input tuples": [(Iterated, "fill")],
    "Short products of input tuples": [(compiled, "product")],
}
WORK = {
    "∛2 + ∛3, 10⁵": partial(cube_roots, 10**5),
    "∛2 + ∛3, 10⁷": partial(cube_roots, 10**7),
    "(∛4, ∛16), 10⁵": partial(cubic, 10**5),
    "(∛4, ∛16), 10⁶": partial(cubic, 10**6),
    "Möbius, 50,000": lambda: mobius(C3, opaque(inputs()[0])).take(50_000),
    "x + y, 50,000": lambda: total(*inputs()).take(50_000),
}

seconds, running = Counter(), []


def timed(part, function):
    def call(*arguments):
        running.append(part)
        start = time.perf_counter()
        result = function(*arguments)
        spent = time.perf_counter() - start
        seconds[running.pop()] += spent
        if running:
            seconds[running[-1]] -= spent
        return result

    return call


def set_timer(part, owner, name):
    """Also in each module that has imported the function."""
    function = getattr(owner, name)
    modules = [module for key, module in sys.modules.items() if key.startswith("mcf_streams")]
    for place in {owner, *modules}:
        if getattr(place, name, None) is function:
            setattr(place, name, timed(part, function))


def shares(work):
    runs = []
    for _ in range(3):
        seconds.clear()
        timed(REST, work)()
        runs.append(seconds.copy())
    middle = sorted(runs, key=Counter.total)[1]
    return {part: f"{spent / middle.total():.0%}" for part, spent in middle.items()}


if __name__ == "__main__":
    inputs()
    for part, places in PARTS.items():
        for owner, name in places:
            set_timer(part, owner, name)
    with threads.one_thread():
        columns = [shares(work) for work in WORK.values()]
    print("| Part | " + " | ".join(WORK) + " |\n|" + "---|" * (len(WORK) + 1))
    for part in *PARTS, REST:
        print("| " + " | ".join([part, *[column.get(part, "") for column in columns]]) + " |")
