"""The compiled loops against their Python fallbacks, and the products on several cores.

`.ci/run` runs this file under the address and undefined-behaviour sanitizers too.
"""

import multiprocessing
import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from threading import get_ident

import pytest
from gmpy2 import mpz

from mcf_streams import MCF
from mcf_streams.algorithms import BUILT_IN, rule_of
from mcf_streams.algorithms.built_in import CompiledRule
from mcf_streams.algorithms.jacobi_perron_blocks import packed_product
from mcf_streams.experiments import sweep
from mcf_streams.kernel import compiled, extension, threads
from mcf_streams.kernel.matrices import apply, apply_long, multiply
from mcf_streams.kernel.rules import MAX_ERROR
from mcf_streams.kernel.tuple_check import checked_in_python
from mcf_streams.text.saved import writing

from ..algorithms import plain
from ..marks import needs_c
from .ctrl_c import stopped_by_a_signal
from .vectors import awkward_vector


@needs_c
@pytest.mark.parametrize(
    "name", [a.name for a in BUILT_IN.values() if isinstance(rule_of(a), CompiledRule)]
)
def test_base_cases(name):
    """Each may stop where it likes. What both give must be true of the whole box."""
    rng, algorithm, total = random.Random(name), rule_of(BUILT_IN[name]), 0
    for _ in range(400):
        n = 3 if name in plain.PLANAR else rng.choice([2, 2, 3, 3, 4, 9, 17])
        v, limit = awkward_vector(rng, n), rng.choice([0, 1, 7, 400, 400, 400])
        if name == "triangle":
            v.sort(reverse=rng.random() < 0.1)
            v[:2] = v[1::-1]
        block = compiled.base_case(name, v, limit)
        count, total = len(block.tuples), total + len(block.tuples)
        assert count <= limit and block.end == apply(block.inverse, v)
        assert block.inverse == algorithm.inverse_product(block.tuples, n - 1, n)
        if count:
            fallback = algorithm.python_base_case(v, limit).tuples
            assert block.tuples[: len(fallback)] == fallback[:count]
            for _ in range(3):
                corner = [c + rng.choice([-MAX_ERROR, MAX_ERROR]) for c in v]
                assert plain.digits(name, corner, count) == block.tuples
    assert total > 3000


@needs_c
def test_the_largest_dimension_and_refusals():
    rng = random.Random(1)
    v = [mpz(rng.getrandbits(200)) for _ in range(257)]
    for name in "jacobi-perron", "brun":
        assert compiled.base_case(name, v, 9).tuples == plain.digits(name, v, 9)
    for name, size in ("brun", 258), ("brun", 1), ("triangle", 4), ("other", 3):
        with pytest.raises(ValueError, match="no base case"):
            compiled.base_case(name, [mpz(5)] * size, 9)


WORDS = [2**k + d for k in (31, 32, 61, 62, 63, 64) for d in (-2, -1, 0, 1)]


@needs_c
def test_products():
    rng, done = random.Random(1), 0
    for _ in range(1500):
        m, pool = rng.choice([1, 2, 3, 8]), rng.choice([[0, 1, 2], [0], WORDS[:8], [*WORDS, 1]])
        tuples = [tuple(rng.choices(pool, k=m)) for _ in range(rng.choice([1, 2, 5, 90]))]
        tuples[0] = tuple(c * rng.choice([1, -1]) for c in tuples[0])
        if matrix := compiled.product(tuples):
            assert matrix == packed_product(tuples)
            done += 1
        else:
            assert max(sum(map(abs, a)) for a in tuples) >= 2**62 - 1
    assert done > 1000


@needs_c
def test_checks_of_input():
    rng, accepted = random.Random(1), 0
    entries = [*[0, 1, 2, 300] * 30, -1, True, 1.0, None, mpz(1), *WORDS]
    for _ in range(6000):
        m, kind = rng.choice([0, 1, 1, 2, 2, 15, 16, 258]), rng.choice([tuple, list, min])
        pool = rng.choice([entries, [1, 2, 2**29]])
        items = [rng.choices(pool, k=m) for _ in range(rng.randint(1, 4))]
        items = [rng.choice(pool) if kind is min else kind(a) for a in items]
        length, least = rng.choice([None, m or 1, 1]), rng.randint(0, 1)
        tuples, fallback = (
            f(items, length, least) for f in (compiled.plain_tuples, checked_in_python)
        )
        is_for_c = fallback and len(fallback[0]) <= 257 and max(map(max, fallback)) < 2**62
        assert tuples == (fallback if is_for_c else None)
        accepted += bool(tuples)
    assert accepted > 1500


@needs_c
@pytest.mark.parametrize("form", [writing.PLAIN, *writing.FORMATS.values()])
def test_rows_of_text(form):
    rng, entries = (
        random.Random(1),
        [*range(12), -1, 10**15, 2**53 - 1, 1 - 2**53] * 9 + [2**53, -(2**64)],
    )
    for _ in range(500):
        dim = rng.choice([1, 2, 5, 256])
        tuples = [tuple(rng.choices(entries, k=rng.randint(1, min(dim, 9)))) for _ in range(5)]
        text = compiled.rows(tuples, form.marks, form.columns(dim))
        is_for_c = max(abs(c) for a in tuples for c in a) < 2**53
        assert text == ("".join(form.row(a, 1, dim) for a in tuples) if is_for_c else None)


@needs_c
def test_extending_a_list():
    rng, item, ours, expected = random.Random(1), object(), [], []
    before = sys.getrefcount(item)
    for k in range(300):
        more = [k, item] * rng.choice([0, 1, 3, 200, 3000])
        extension.loops.extend(ours, more)
        expected += more
        if k % 7 == 0:  # Python goes on with a list that has our room
            cut = rng.randint(0, len(ours))
            ours[cut:] = expected[cut:] = [k]
        assert ours == expected
    extension.loops.extend(ours, ours)
    assert ours == expected * 2
    del ours, expected, more
    assert sys.getrefcount(item) == before


@pytest.mark.skipif(not extension.IN_USE, reason="only the compiled base case shares tuples")
def test_small_tuples_are_shared():
    tuples = MCF("cbrt(4), cbrt(16)").take(50_000)
    assert len(set(map(id, tuples))) < 5000


@needs_c
@pytest.mark.parametrize("bits", [100, 10_000])
def test_a_signal_stops_a_long_compiled_run(bits):
    """The digits are one shared tuple, so its reference count tells how far the run has got."""
    v, limit, made = [mpz(1) << bits, mpz(3) << bits + 50], 40_000_000, []
    (digit,) = compiled.base_case("brun", v, 1).tuples

    def stop(*_):
        made.append(sys.getrefcount(digit))
        raise KeyboardInterrupt

    with stopped_by_a_signal(stop):
        compiled.base_case("brun", v, limit)
    assert made[0] < limit // 5  # a full backlog of such rounds would have more
    assert compiled.base_case("brun", [mpz(2000), mpz(7001)], 3).tuples == [(1, 2)] * 3


def long_product(seed):
    rng = random.Random(seed)
    a, b = ([[rng.getrandbits(70_000) for _ in range(3)] for _ in range(3)] for _ in range(2))
    exact = [[sum(x * y for x, y in zip(row, column)) for column in zip(*b)] for row in a]
    a, b = ([[mpz(c) for c in row] for row in matrix] for matrix in (a, b))
    return multiply(a, b) == exact and apply_long(a, [r[0] for r in b]) == [r[0] for r in exact]


@pytest.mark.parametrize("count", ["1", "2", "5"])
def test_long_products_on_any_number_of_threads(count, monkeypatch):
    monkeypatch.setenv(threads.SETTING, count)
    assert threads.thread_count() == int(count)
    with ThreadPoolExecutor(3) as pool:
        assert all(pool.map(long_product, range(3)))


def test_a_bad_setting_is_named(monkeypatch):
    monkeypatch.setenv(threads.SETTING, "many")
    with pytest.raises(ValueError, match=r"MCF_STREAMS_THREADS.*'many'"):
        long_product(1)


def threads_that_work(_):
    return len(
        set(
            threads.shared_out(
                lambda *_: time.sleep(0.2) or get_ident(), [0, 0], threads.thread_count()
            )
        )
    )


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_has_threads_of_its_own(monkeypatch):
    monkeypatch.setenv(threads.SETTING, "2")
    assert threads_that_work(None) == 2
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map(threads_that_work, [None]) == [2]


def test_the_workers_of_a_sweep_use_one_thread_each(monkeypatch):
    monkeypatch.setenv(threads.SETTING, "2")
    with ThreadPoolExecutor(2) as pool:
        assert [r["result"] for r in sweep(threads_that_work, [1], executor=pool).rows] == [1]
    assert sweep(threads_that_work, [1]).rows[0]["result"] == 2
