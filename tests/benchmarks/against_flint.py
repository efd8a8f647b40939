"""Against FLINT's `fmpq_get_cfrac`, a half-GCD in C, on one core and on all."""

import ctypes
import os
import time
from functools import partial
from pathlib import Path
from unittest import mock

import flint
import gmpy2
from gmpy2 import mpz

from .peers import cube_roots
from .timing import Timed, faster


def flint_cube_roots(n):
    """The roots and the expansion are timed; moving numbers into FLINT and terms out is not.

    It needs python-flint's Linux wheel.
    """
    libraries = list(Path(flint.__file__).parents[1].glob("python_flint.libs/libflint*"))
    if not libraries:
        raise ModuleNotFoundError(name="python-flint's Linux wheel")
    library, word = ctypes.CDLL(str(libraries[0])), ctypes.c_long
    bits = int(3.5 * n) + 200  # just enough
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
        return faster("FLINT", partial(cube_roots, n), partial(flint_cube_roots, n), target, agree)


def rows():
    for power, k, target in ("⁴", 4, None), ("⁵", 5, 1), ("⁶", 6, 1.2), ("⁷", 7, 1.2):
        title = f"m = 1, ∛2 + ∛3, 10{power} terms"
        yield f"{title}, all cores", partial(against_flint, 10**k, target, "")
        yield f"{title}, one core", partial(against_flint, 10**k, None, "1")
