"""Products of matrices with long entries, by the exact transforms of `c/ntt.h`.

GMP would transform both factors of each of the n³ products, and transform each product back. Here
each entry is transformed once, and each sum is transformed back once.
"""

import mmap
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple, TypeAlias

from gmpy2 import mpz, t_divmod_2exp, xmpz

from . import extension
from .threads import thread_count

Rows: TypeAlias = Sequence[Sequence[mpz]]

# The length of a number-theoretic transform is a multiple of `_GRAIN`, and each of its values takes
# `_VALUE_BYTES`. Both must agree with ntt.h.
_GRAIN, _VALUE_BYTES = 16, 32
# A coefficient of a convolution may have at most this many bits, or its residues modulo the primes
# of the number-theoretic transform would not determine it.
_SUM_BITS = 198
_GAP = 576  # bytes between two transforms in memory, so that they use different lines of the cache

# The most points in a number-theoretic transform. More would keep Ctrl-C waiting for over a second.
_MOST_POINTS = 1 << 24
# A matrix product that needs more bytes of scratch memory than this is split into smaller ones.
_MOST_SPACE = 9 << 29
# After a matrix product, keep its scratch memory for the next product if it has at most this many
# bytes. Getting fresh pages from the system would take a third of that product's time.
_KEPT_SPACE = 1 << 25

_spare: list[mmap.mmap] = []  # the workspace that is kept for the next product, if there is one


class _Plan(NamedTuple):
    """The sizes of the transforms for one product a times b."""

    width: int  # each matrix entry is cut into polynomial coefficients of this many bytes
    length: int  # the number of polynomial coefficients in the product of two matrix entries
    b_bytes: int  # the most bytes in an entry of b
    slot: int  # the bytes of workspace that one number-theoretic transform takes


def product(a: Rows, b: Rows) -> list[list[mpz]]:
    """Return the matrix a times the matrix b, which must have as many rows as a has columns."""
    a_bits, b_bits = (max([c.bit_length() for row in m for c in row]) for m in (a, b))
    if a_bits <= b_bits:
        return _short_by_long(a, b, a_bits, b_bits)
    return [list(row) for row in zip(*_short_by_long([*zip(*b)], [*zip(*a)], b_bits, a_bits))]


def _short_by_long(a: Rows, b: Rows, a_bits: int, b_bits: int) -> list[list[mpz]]:
    """Return a times b, whose entries have at most these lengths. Those of a are the shorter."""
    rows, inner, columns = len(a), len(b), len(b[0])
    plan = _plan(inner, a_bits, b_bits)
    slots, count = inner * (rows + columns), rows * columns
    if plan.length > _MOST_POINTS or slots * plan.slot > _MOST_SPACE:
        return _by_halves(a, b, b_bits // 2)
    threads = thread_count()
    space = _workspace(
        (slots + threads) * plan.slot, (slots + 3 * count) * plan.length * plan.width
    )
    results = tuple([xmpz() for _ in range(count)])
    extension.loops.long_product(_lent(a), _lent(zip(*b)), results, inner, plan, space, threads)
    if len(space) <= _KEPT_SPACE:
        _spare[:] = [space]
    del space
    entries = list(map(xmpz.make_mpz, results))
    return [entries[i : i + columns] for i in range(0, len(entries), columns)]


def _plan(inner: int, a_bits: int, b_bits: int) -> _Plan:
    """Choose the transforms for sums of `inner` products of integers of these lengths."""
    # A coefficient of the result adds up at most `terms` products of two numbers of 88 bits.
    terms = inner * (a_bits // 88 + _GRAIN + 2)
    width = 11 if terms <= 1 << (_SUM_BITS - 2 * 88) else 10
    in_a, in_b = _units(8 * _units(a_bits, 64), width), _units(8 * _units(b_bits, 64), width)
    length = _GRAIN * _units(in_a + in_b, _GRAIN)
    slot = (_VALUE_BYTES << (length - 1).bit_length()) + _GAP
    return _Plan(width, length, in_b * width, slot)


def _units(size: int, unit: int) -> int:
    """Return how many units it takes to hold that size: the ratio rounded up, and at least 1."""
    return -(-size // unit) or 1


def _lent(rows: Iterable[Sequence[mpz]]) -> tuple[xmpz, ...]:
    """Return copies of all the entries, row by row, as `xmpz`, whose limbs the C code can read."""
    return tuple(map(xmpz, chain.from_iterable(rows)))


def _by_halves(a: Rows, b: Rows, bits: int) -> list[list[mpz]]:
    """Return a times b from two products, with each entry of b split at that bit."""
    halves = [[t_divmod_2exp(c, bits) for c in row] for row in b]
    high, low = (product(a, [[pair[k] for pair in row] for row in halves]) for k in (0, 1))
    return [[(c << bits) + d for c, d in zip(*rows)] for rows in zip(high, low)]


def _workspace(size: int, for_gmp: int) -> mmap.mmap:
    """Return at least `size` bytes of scratch memory, or raise MemoryError.

    GMP aborts if an allocation fails, so also check that `for_gmp` more bytes can be allocated.
    """
    space = None
    with suppress(IndexError):
        space = _spare.pop()
    try:
        if space is None or len(space) < size:
            space = None  # free the old, smaller workspace before asking for a new one
            space = _new_pages(max(size, _KEPT_SPACE))
            with suppress(AttributeError, OSError):
                space.madvise(mmap.MADV_HUGEPAGE)
        if for_gmp > _KEPT_SPACE // 8:
            _new_pages(for_gmp).close()
    except OSError:
        raise MemoryError(f"a long product needs {(size + for_gmp) >> 20:,} MiB more") from None
    return space


def _new_pages(size: int) -> mmap.mmap:
    """Return memory straight from the system. A forked child gets a copy of its own."""
    if sys.platform == "win32":
        return mmap.mmap(-1, size)
    return mmap.mmap(-1, size, mmap.MAP_PRIVATE)
