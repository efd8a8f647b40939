"""Sparse matrices of single digits, kept compact since a run may have a million distinct ones.

A square matrix is kept as short text, which is small, quick to compare, and easy to write from C.
It lists the entries of each row that are not zero: the column, a sign, and the size, all in
hexadecimal. So b"1+1,;0+1,1-1f,;" is [[0, 1], [1, -31]]. Equal matrices have equal texts.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, reduce
from typing import TypeAlias

from gmpy2 import mpz

from . import compiled
from .matrices import Matrix, Quotient, identity, inverted, sum_of_rows, to_flint

Sparse: TypeAlias = bytes
_Row: TypeAlias = tuple[tuple[int, int], ...]  # a pair (column, entry) for each entry that is not 0

_CACHED_MATRICES = 4_096  # enough for the common digits of an algorithm that has infinitely many
_TERM = re.compile(rb"([0-9a-f]+)([+-][0-9a-f]+),")


def row_text(row: Iterable[int]) -> bytes:
    """Return one row of a sparse matrix as text, ending in a semicolon."""
    return "".join([f"{j:x}{int(c):+x}," for j, c in enumerate(row) if c]).encode() + b";"


def from_dense(rows: Iterable[Iterable[int]]) -> Sparse:
    return b"".join(map(row_text, rows))


@lru_cache(_CACHED_MATRICES)
def _terms_of_row(text: bytes) -> _Row:
    """Parse one row's text, without its semicolon, into pairs (column, entry)."""
    return tuple([(int(j, 16), int(c, 16)) for j, c in _TERM.findall(text)])


def terms(matrix: Sparse) -> list[_Row]:
    """Return the entries of each row that are not zero."""
    return list(map(_terms_of_row, matrix.split(b";")[:-1]))


@lru_cache(_CACHED_MATRICES)
def dense(matrix: Sparse) -> Matrix:
    """Return all the entries. The result is shared, and must not be changed."""
    rows, zero = terms(matrix), mpz(0)
    result = [[zero] * len(rows) for _ in rows]
    for row, entries in zip(result, rows):
        for j, c in entries:
            row[j] = mpz(c)
    return result


def times(matrix: Sparse, rows: Matrix) -> Matrix:
    """Return the product of a sparse matrix and any other."""
    return [sum_of_rows(row, rows) for row in terms(matrix)]


def is_invertible(matrix: Sparse) -> bool:
    """Return whether the determinant is not zero."""
    return bool(to_flint(dense(matrix)).det())


def inverse(matrix: Sparse) -> Sparse:
    """Return the least positive multiple of the inverse that has integer entries."""
    return from_dense(inverted(dense(matrix)))


def product(matrices: Sequence[Sparse], n: int) -> Matrix:
    """Return the product of any number of n × n matrices, from left to right."""
    return compiled.product_by_halves(
        matrices,
        lambda run: compiled.sparse_product(run, n),
        lambda few: reduce(lambda rows, matrix: times(matrix, rows), reversed(few), identity(n)),
    )


def product_of_digits(
    matrix_of: Callable[[Quotient], Sparse], digits: Sequence[Quotient], n: int
) -> Matrix:
    """Return the product of the digits' n × n matrices. Each distinct digit's is made once."""
    matrices = {digit: matrix_of(digit) for digit in set(digits)}
    return product([*map(matrices.__getitem__, digits)], n)


def product_of_inverses(
    matrix_of: Callable[[Quotient], Sparse], digits: Sequence[Quotient], n: int
) -> Matrix:
    """Return the product of the `inverse` of each digit's n × n matrix.

    It inverts runs of digits: to invert each alone, or all at once, takes several times as long.
    """

    def of_run(run: Sequence[Quotient]) -> Matrix:
        if abs(to_flint(backwards := product_of_digits(matrix_of, run[::-1], n)).det()) == 1:
            return inverted(backwards)  # no inverse is then scaled, so one inversion does for all
        return product_of_digits(lambda a: inverse(matrix_of(a)), run, n)

    return compiled.product_by_halves(digits, of_run, of_run)
