"""Against FLINT's `fmpq_get_cfrac`, a half-GCD in C, on one core and on all.

It is the FLINT in python-flint's Linux wheel, unless MCF_BENCHMARK_FLINT is the path of another
build of the shared library.
"""

import ctypes
import os
import time
from functools import cache, partial
from pathlib import Path
from unittest import mock

import flint
import gmpy2
from gmpy2 import mpz

from .peers import cube_roots
from .timing import Timed, faster


@cache
def flint_library():
    """The library, and its name for the table."""
    other = os.environ.get("MCF_BENCHMARK_FLINT")
    wheel = list(Path(flint.__file__).parents[1].glob("python_flint.libs/libflint*"))
    if not (other or wheel):
        raise ModuleNotFoundError(name="python-flint's Linux wheel")
    library = ctypes.CDLL(other or str(wheel[0]))
    version = ctypes.string_at(ctypes.addressof(ctypes.c_char.in_dll(library, "flint_version")))
    products = "with" if hasattr(library, "mpn_ctx_mpn_mul") else "without"
    origin = Path(other).name if other else "the wheel"
    return library, f"FLINT {version.decode()} ({origin}, {products} `fft_small`)"


def flint_cube_roots(n):
    """The roots and the expansion are timed; moving numbers into FLINT and terms out is not."""
    (library, _), word = flint_library(), ctypes.c_long
    bits = int(3.5 * n) + 200  # just enough precision for n terms
    start = time.perf_counter()
    numerator = (gmpy2.iroot(mpz(2) << 3 * bits, 3)[0] + gmpy2.iroot(mpz(3) << 3 * bits, 3)[0]) | 1
    roots = time.perf_counter() - start
    value, rest, terms = (word * 2)(0, 1), (word * 2)(0, 1), (word * n)()
    for offset, part in (0, numerator), (ctypes.sizeof(word), mpz(1) << bits):
        library.fmpz_set_str(ctypes.byref(value, offset), part.digits(16).encode(), 16)
    start = time.perf_counter()
    library.fmpq_get_cfrac(terms, rest, value, word(n))
    seconds = roots + time.perf_counter() - start
    for pair in value, rest:
        library.fmpq_clear(pair)
    return Timed(seconds, terms)


def against_flint(n, target, threads):
    def agree(tuples, terms):
        return [a for (a,) in tuples] == list(terms)

    with mock.patch.dict(os.environ, {"MCF_STREAMS_THREADS": threads}):
        return faster(
            flint_library()[1], partial(cube_roots, n), partial(flint_cube_roots, n), target, agree
        )


def rows():
    for power, k, target in ("⁴", 4, None), ("⁵", 5, 1.25), ("⁶", 6, 1.9), ("⁷", 7, 2.4):
        title = f"m = 1, ∛2 + ∛3, 10{power} terms"
        yield f"{title}, all cores", partial(against_flint, 10**k, target, "")
        yield f"{title}, one core", partial(against_flint, 10**k, None, "1")
