"""Products by transforms against their fallback, GMP's. `.ci/run` runs this under the sanitizers
too."""

import ctypes
import ctypes.util
import platform
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from mmap import mmap
from operator import mul

import pytest
from gmpy2 import mpz, xmpz

from mcf_streams.kernel import extension, long_products, matrices, threads
from mcf_streams.kernel.long_products import product

from .ctrl_c import stopped_by_a_signal

pytestmark = pytest.mark.skipif(not extension.HAS_TRANSFORMS, reason="no transforms here")


def by_gmp(a, b):
    return [[sum(map(mul, row, column)) for column in zip(*b)] for row in a]


def awkward(rng, rows, columns, bits):
    def entry():
        size = rng.choice([bits, bits, bits, rng.randint(0, bits)])
        kinds = [rng.getrandbits(size), rng.getrandbits(size), (1 << size) - 1, 1 << size, 0]
        return mpz(rng.choice(kinds) * rng.choice([1, -1]))

    return [[entry() for _ in range(columns)] for _ in range(rows)]


@pytest.mark.parametrize("seed", range(8))
def test_signs_zeros_all_ones_and_unequal_lengths(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setenv(threads.SETTING, str(1 + seed % 4))
    for _ in range(60):
        rows, inner, columns = (rng.randint(1, 4) for _ in range(3))
        a = awkward(rng, rows, inner, int(2 ** rng.uniform(0, 17)))
        b = awkward(rng, inner, columns, int(2 ** rng.uniform(0, 17)))
        assert product(a, b) == by_gmp(a, b)


def test_every_short_length_and_those_around_each_power_of_two():
    """The roots of the longest come from both tables."""
    rng = random.Random(1)
    lengths = [*range(16, 1100, 16), *[(1 << k) + d for k in range(11, 18) for d in (-16, 0, 16)]]
    for length in lengths:
        bits = (length // 2 * 88) // 64 * 64
        for c in mpz(rng.getrandbits(bits)) | 1 << bits - 1, (mpz(1) << bits) - 1:
            assert long_products._plan(1, bits, bits).length == length
            assert product([[c]], [[-c]]) == [[-c * c]]


@pytest.mark.parametrize("shape", [(1, 1, 1), (2, 2, 1), (2, 2, 2), (3, 3, 3), (9, 9, 1)])
def test_each_side_of_each_threshold(shape, monkeypatch):
    rng, (rows, inner, columns), calls = random.Random(1), shape, []
    monkeypatch.setattr(matrices, "_USES_TRANSFORMS", True)
    monkeypatch.setattr(long_products, "product", lambda *m: calls.append(1) or product(*m))
    even = int(matrices._TRANSFORM_BITS / (rows * inner * columns) ** 0.5)
    # At about this length, a product starts a helper thread.
    shared = 880_000 // (inner * (rows + columns) + rows * columns)
    pairs = [(bits + d, bits + d) for bits in (even, shared) for d in (-700, -1, 0, 1, 2, 700)]
    for least in matrices._PLAIN_PRODUCT_BITS, matrices._LEAST_FACTOR_BITS // inner:
        pairs += [(least + d, 300_000) for d in (-1, 0, 1)]
    for a_bits, b_bits in pairs:
        a, b = awkward(rng, rows, inner, a_bits), awkward(rng, inner, columns, b_bits)
        a[0][0], b[0][0] = mpz(1) << a_bits - 1, (mpz(1) << b_bits) - 1
        assert matrices.multiply(a, b) == by_gmp(a, b)
    assert 0 < len(calls) < len(pairs)


@pytest.mark.parametrize(("limit", "value"), [("_MOST_POINTS", 256), ("_MOST_SPACE", 200_000)])
def test_a_product_that_is_made_in_parts(limit, value, monkeypatch):
    rng = random.Random(1)
    monkeypatch.setattr(long_products, limit, value)
    for a_bits, b_bits in (60_000, 60_000), (3000, 200_000), (90_000, 500):
        a, b = awkward(rng, 2, 3, a_bits), awkward(rng, 3, 2, b_bits)
        assert product(a, b) == by_gmp(a, b)


def test_only_a_small_workspace_is_kept(monkeypatch):
    monkeypatch.setattr(long_products, "_KEPT_SPACE", 1 << 20)
    monkeypatch.setenv(threads.SETTING, "1")
    monkeypatch.setattr(long_products, "_spare", spare := [])
    rng, spaces = random.Random(1), []
    for bits in 50_000, 200_000, 100_000, 2_000_000:
        a, b = [[mpz(rng.getrandbits(bits))]], [[mpz(rng.getrandbits(bits))]]
        assert product(a, b) == by_gmp(a, b)
        spaces.extend(spare)
    first, second, third = spaces  # that of the longest product is too large to keep
    assert first is second is third and not spare


def test_the_largest_dimension():
    rng = random.Random(1)
    a, b = awkward(rng, 257, 257, 1000), awkward(rng, 257, 2, 5000)
    assert product(a, b) == by_gmp(a, b)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_largest_sum_that_the_primes_allow(sign):
    """256 products, of 2^14 coefficients that are all ones, make 2^22 terms of nearly 2^176."""
    c, total = (mpz(1) << 88 * 2**14) - 1, xmpz()
    plan, space = (11, 2**15, 11 * 2**14, 2**20), mmap(-1, 520 << 20)
    a, b = (xmpz(c),) * 257, (xmpz(sign * c),) * 257
    extension.loops.long_product(a[1:], b[1:], (total,), 256, plan, space, 2)
    assert total == sign * 256 * c * c
    with pytest.raises(ValueError, match="plan"):
        extension.loops.long_product(a, b, (total,), 257, plan, space, 2)
    assert long_products._plan(257, 88 * 2**14, 88 * 2**14).width == 10


def test_narrower_coefficients(monkeypatch):
    rng = random.Random(1)
    monkeypatch.setattr(long_products, "_SUM_BITS", 2 * 88)
    for bits in 1, 79, 80, 81, 640, 5000, 100_000:
        a, b = awkward(rng, 3, 3, bits), awkward(rng, 3, 2, 3 * bits)
        assert long_products._plan(3, bits, 3 * bits).width == 10
        assert product(a, b) == by_gmp(a, b)


# In fenv.h, the three directed rounding modes are 1, 2 and 3 times this constant.
ROUNDING_UNIT = 0x400 if platform.machine() == "x86_64" else 0x400000
C_LIBRARY = None
if sys.platform == "win32":
    ROUNDING_UNIT, C_LIBRARY = 0x100, "ucrtbase"


@pytest.mark.parametrize("mode", [k * ROUNDING_UNIT for k in (1, 2, 3)])
def test_any_rounding_mode_is_harmless_and_is_left_as_found(mode):
    rng, library = random.Random(1), ctypes.CDLL(C_LIBRARY)
    a, b = awkward(rng, 2, 2, 300_000), awkward(rng, 2, 2, 300_000)
    one, tiny = float(len(a) - 1), 2.0**-60
    library.fesetround(mode)
    try:
        before, ours, after = (one + tiny, one - tiny), product(a, b), (one + tiny, one - tiny)
    finally:
        library.fesetround(0)
    assert ours == by_gmp(a, b) and before == after != (1, 1)


def test_several_callers_at_once():
    def agrees(seed):
        rng = random.Random(seed)
        a, b = awkward(rng, 3, 3, 80_000), awkward(rng, 3, 3, 80_000)
        return product(a, b) == by_gmp(a, b)

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(agrees, range(24)))


@pytest.mark.skipif(sys.platform != "linux", reason="it counts the threads in /proc")
def test_helper_threads_end_when_there_is_no_more_work():
    code = """
import os, time
from gmpy2 import mpz
from mcf_streams.kernel.long_products import product
os.environ["MCF_STREAMS_THREADS"] = "4"
c, before = (mpz(1) << 500_000) - 1, len(os.listdir("/proc/self/task"))
for _ in range(20):
    assert product([[c] * 2] * 2, [[c] * 2] * 2) == [[2 * c * c] * 2] * 2
while len(os.listdir("/proc/self/task")) > before:
    time.sleep(0.01)
"""
    subprocess.run([sys.executable, "-c", code], check=True, timeout=60)


def test_a_signal_stops_a_product_between_its_tasks():
    c, totals = (mpz(1) << 88 * 2**16) - 1, tuple(xmpz() for _ in range(64))
    plan, space, a = (11, 2**17, 11 * 2**16, 2**22), mmap(-1, 18 << 22), (xmpz(c),) * 8
    with stopped_by_a_signal():
        extension.loops.long_product(a, a, totals, 1, plan, space, 2)
    assert not any(totals) and product([[c]], [[c]]) == [[c * c]]


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a limit on the address space")
def test_running_out_of_memory_is_an_error():
    code = """
import resource
from gmpy2 import mpz
from mcf_streams.kernel.long_products import product
c, outcomes = (mpz(1) << 20_000_000) - 1, []
square, used = c * c, int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
for megabytes in range(10, 260, 6):
    resource.setrlimit(resource.RLIMIT_AS, (used + (megabytes << 20), -1))
    try:
        outcomes.append(product([[c]], [[c]]) == [[square]])
    except MemoryError:
        outcomes.append(None)
print(outcomes[0], outcomes[-1], False in outcomes)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "None True False\n"


@pytest.mark.skipif(sys.platform == "win32", reason="it forks")
def test_a_handler_that_forks_gets_the_product_in_both_processes():
    code = """
import os, signal
from gmpy2 import mpz
from mcf_streams.kernel.long_products import product
c, children = (mpz(1) << 8_000_000) - 1, []
def fork(*_):
    children.append(os.fork())
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(60)
expected = [[3 * c * c] * 3] * 3
signal.signal(signal.SIGALRM, fork)
signal.setitimer(signal.ITIMER_REAL, 0.03)
while not children:
    assert product([[c] * 3] * 3, [[c] * 3] * 3) == expected
print(children[0] and os.waitpid(children[0], 0)[1])
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "0\n0\n"
