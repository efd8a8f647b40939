"""The compiled base case, whose inverse matrix lags behind its rounds and is shared with helpers.

`.ci/run` runs these under the sanitizers too, apart from the test that forks.
"""

import gc
import random
import subprocess
import sys
from pathlib import Path

import pytest
from gmpy2 import mpz

from mcf_streams import Algorithm
from mcf_streams.algorithms import BUILT_IN, rule_of
from mcf_streams.kernel import compiled, extension, threads
from mcf_streams.kernel.matrices import apply
from mcf_streams.kernel.rules import MAX_ERROR

from ..algorithms import plain
from .vectors import start_the_helpers, vector

pytestmark = pytest.mark.skipif(not extension.IN_USE, reason="the compiled module is not in use")
ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("count", ["1", "2", "5"])
@pytest.mark.parametrize(
    ("name", "n", "bits"),
    [
        ("jacobi-perron", 2, 40_000),  # its rounds fill the backlog more than twice
        ("jacobi-perron", 3, 12_000),
        ("jacobi-perron", 4, 9_000),
        ("brun", 3, 4_000),
        ("bernstein", 12, 3_000),
        ("jacobi-perron", 40, 600),  # the backlog holds five rounds
        ("jacobi-perron", 91, 200),  # the backlog holds only one round
    ],
)
def test_a_block_is_right_on_any_number_of_threads(name, n, bits, count, monkeypatch):
    rng = random.Random(n)
    v = vector(rng, n, bits)
    monkeypatch.setenv(threads.SETTING, count)
    start_the_helpers()
    block, *again = [compiled.base_case(name, v, 10**6) for _ in range(5)]
    assert again == [block] * 4 and block.end == apply(block.inverse, v)
    assert block.inverse == rule_of(BUILT_IN[name]).inverse_product(block.tuples, n - 1, n)
    corner = [c + rng.choice([-MAX_ERROR, MAX_ERROR]) for c in v]
    assert plain.digits(name, corner, len(block.tuples)) == block.tuples


@pytest.mark.parametrize("bits", [1_000, 5_000, 14_000, 40_000])
def test_the_crude_bound_costs_no_digit_and_adds_none(bits):
    """It finds the digits that two corners share, apart from those of the last word or so."""
    x, y = vector(random.Random(bits), 2, bits)
    ends = [plain.digits("jacobi-perron", [x + e, y - e], bits) for e in (-MAX_ERROR, MAX_ERROR)]
    shared = next(i for i, (a, b) in enumerate(zip(*ends)) if a != b)
    tuples = compiled.base_case("jacobi-perron", [x, y], 10**6).tuples
    assert shared - 30 <= len(tuples) <= shared and tuples == ends[0][: len(tuples)]


def test_a_zero_is_exact_only_if_it_is_so_after_every_round():
    """An entry takes the zero's place. The others then grow until it has no leading bits."""
    calls = []

    def step(v):
        calls.append(None)
        if len(calls) == 1:
            return (0,), [v[1], v[0], v[2], v[3]]
        return (1 if v[0] > 0 else 2,), [v[0], v[1], v[2] * 4, v[3] * 4]

    v = [mpz(0), mpz(1) << 2_000, mpz(5) << 2_050, mpz(7) << 2_050]
    first, *others = rule_of(Algorithm("own", step)).compiled_base_case(v, 200).tuples
    assert first == (0,) and len(others) > 20 and set(others) == {(1,)}


@pytest.mark.parametrize("is_enabled", [True, False])
def test_no_finalizer_runs_during_a_round(is_enabled):
    """It could fork. Each of these long tuples is a new object, and could start the collector."""
    v, phases, threshold = vector(random.Random(1), 17, 2_000), [], gc.get_threshold()
    written = compiled._written(v)
    gc.callbacks.append(lambda phase, _: phases.append(phase))
    try:
        gc.set_threshold(1)
        if not is_enabled:
            gc.disable()
        tuples, _ = extension.loops.base_case("jacobi-perron", written, 10**6, 2)
        assert gc.isenabled() == is_enabled
    finally:
        gc.callbacks.pop()
        gc.set_threshold(*threshold)
        gc.enable()
    assert len(tuples) > 500 and phases.count("start") < 20


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_handler_that_forks_gets_the_block_in_every_process():
    """With 12 long entries, the helper is often still busy with a column when the fork is done."""
    code = """
import os, random, signal
from mcf_streams.kernel import compiled
from tests.kernel.vectors import start_the_helpers, vector
os.environ["MCF_STREAMS_THREADS"] = "2"
v, children = vector(random.Random(1), 12, 50_000), []
expected = compiled.base_case("jacobi-perron", v, 10**6)
def fork(*_):
    children.append(os.fork())
    if not children[-1]:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(20)
signal.signal(signal.SIGALRM, fork)
for count in range(1, 9):
    start_the_helpers()
    signal.setitimer(signal.ITIMER_REAL, 0.005 * count)
    while len(children) < count:
        assert compiled.base_case("jacobi-perron", v, 10**6) == expected
    if not children[-1]:
        os._exit(0)
    assert os.waitpid(children[-1], 0)[1] == 0
"""
    subprocess.run([sys.executable, "-W", "ignore", "-c", code], check=True, cwd=ROOT, timeout=120)
