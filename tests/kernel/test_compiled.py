"""The compiled loops against their Python fallbacks, and the products on several cores.

`.ci/run` runs this file under the address and undefined-behaviour sanitizers too.
"""

import random
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import reduce

import pytest
from gmpy2 import mpz

from mcf_streams import MCF
from mcf_streams.algorithms import BUILT_IN, rule_of
from mcf_streams.algorithms.jacobi_perron import product, read
from mcf_streams.experiments import sweep
from mcf_streams.kernel import compiled, extension, threads
from mcf_streams.kernel.compiled import plain_tuples
from mcf_streams.kernel.matrices import apply, apply_long, identity, multiply
from mcf_streams.kernel.rules import MAX_ERROR
from mcf_streams.text.saved import writing

from ..algorithms import plain
from ..marks import needs_c
from .ctrl_c import stopped_by_a_signal
from .vectors import awkward_vector


@needs_c
@pytest.mark.parametrize("name", sorted(compiled.STEPS))
def test_base_cases(name, monkeypatch):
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
            with monkeypatch.context() as patch:
                patch.setattr(extension, "IN_USE", False)
                fallback = algorithm.base_case(v, limit).tuples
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
            assert matrix == reduce(read, tuples, identity(m + 1))
            done += 1
        else:
            assert max(sum(map(abs, a)) for a in tuples) >= 2**62 - 1
    assert done > 1000


@needs_c
@pytest.mark.parametrize("m", [1, 2, 5])
def test_products_with_quotients_beyond_a_word(m):
    rng = random.Random(m)
    for bits in 63, 64, 65, 70, 128, 129, 1023, 1024:
        for giant in (1 << bits) - 1, 1 << bits - 1, rng.getrandbits(bits) | 1 << 62:
            first = tuple(rng.choices([-5, 0, 2**40], k=m))
            tuples = [first, *[tuple(rng.choices([0, 1, 2**40, giant], k=m)) for _ in range(6)]]
            assert compiled.product(tuples) == reduce(read, tuples, identity(m + 1))
    for tuples in [(2**1024,) * m] * 20, [(-(2**70),) * m], [(2**70,) * m] * 400:
        assert compiled.product(tuples) is None
        assert product(tuples) == reduce(read, tuples, identity(m + 1))


@needs_c
@pytest.mark.parametrize("m", [1, 2])
def test_python_takes_only_the_steps_at_huge_quotients(m, monkeypatch):
    tuples = [(2**70 if i % 50 == 49 else i % 7 + 2, 1)[:m] for i in range(3000)]
    found, base_case = [], compiled.base_case

    def spy(*arguments):
        found.extend((block := base_case(*arguments)).tuples)
        return block

    monkeypatch.setattr(compiled, "base_case", spy)
    assert (1 * MCF.from_quotients(iter(tuples))).take(2000) == tuples[:2000]
    assert len(found) > 1500


@needs_c
def test_checks_of_input():
    rng, accepted = random.Random(1), 0
    entries = [*[0, 1, 2, 300] * 30, -1, True, 1.0, None, mpz(1), *WORDS, -(2**64)]
    for _ in range(6000):
        m, kind = rng.choice([0, 1, 1, 2, 2, 15, 16, 258]), rng.choice([tuple, list, min])
        pool = rng.choice([entries, [1, 2, 2**29]])
        items = [rng.choices(pool, k=m) for _ in range(rng.randint(1, 4))]
        items = [rng.choice(pool) if kind is min else kind(a) for a in items]
        length, least = rng.choice([None, m or 1, 1]), rng.randint(0, 1)
        rows = [(a,) if kind is min else tuple(a) for a in items]
        is_plain = all(0 < len(a) <= 257 and length in (None, len(a)) for a in rows) and all(
            type(c) is int and c >= least for a in rows for c in a
        )
        tuples = plain_tuples(items, length, least)
        assert tuples == (rows if is_plain else None)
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


@pytest.mark.skipif(not extension.HAS_TRANSFORMS, reason="GMP's products use one thread")
def test_a_bad_setting_is_named(monkeypatch):
    monkeypatch.setenv(threads.SETTING, "many")
    with pytest.raises(ValueError, match=r"MCF_STREAMS_THREADS.*'many'"):
        long_product(1)


def threads_that_work(_):
    return threads.thread_count()


def test_the_workers_of_a_sweep_use_one_thread_each(monkeypatch):
    monkeypatch.setenv(threads.SETTING, "2")
    with ThreadPoolExecutor(2) as pool:
        assert [r["result"] for r in sweep(threads_that_work, [1], executor=pool).rows] == [1]
    assert sweep(threads_that_work, [1]).rows[0]["result"] == 2
