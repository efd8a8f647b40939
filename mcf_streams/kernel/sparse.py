"""The matrices of single digits. They have few entries, and a run may have a million unlike ones.

A square matrix is kept as short text, which is small, quick to compare, and easy to write from C.
It lists the entries of each row that are not zero: the column, a sign, and the size, all in
hexadecimal. So b"1+1,;0+1,1-1f,;" is [[0, 1], [1, -31]]. Equal matrices have equal texts.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import TypeAlias

from gmpy2 import mpz

from . import compiled, extension
from .matrices import (
    Matrix,
    Quotient,
    combination,
    inverted,
    multiply,
    multiply_all,
    to_flint,
    unpack,
)

Sparse: TypeAlias = bytes
# A sparse row: a pair (column, entry) for each entry that is not 0.
Terms: TypeAlias = tuple[tuple[int, int], ...]

# The size of the caches of parsed rows and matrices. It is enough for the matrices of the common
# digits. A limit is needed because an algorithm may have infinitely many different digits.
_CACHED_MATRICES = 4_096
# A product of up to this many matrices is computed with each row packed into one long integer. With
# more matrices those integers get so long that it is cheaper to multiply in groups.
_PACKED_MATRICES = 400
_TERM = re.compile(rb"([0-9a-f]+)([+-][0-9a-f]+),")


def row_text(row: Iterable[int]) -> bytes:
    """Return the text of one row, with its closing mark."""
    return "".join([f"{j:x}{int(c):+x}," for j, c in enumerate(row) if c]).encode() + b";"


def from_dense(rows: Iterable[Iterable[int]]) -> Sparse:
    return b"".join(map(row_text, rows))


@lru_cache(_CACHED_MATRICES)
def _terms_of_row(text: bytes) -> Terms:
    """Read the text of one row, without its closing mark."""
    return tuple([(int(j, 16), int(c, 16)) for j, c in _TERM.findall(text)])


def terms(matrix: Sparse) -> list[Terms]:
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
    return [
        combination([c for _, c in row], [rows[j] for j, _ in row])
        if row
        else [mpz(0)] * len(rows[0])
        for row in terms(matrix)
    ]


def is_invertible(matrix: Sparse) -> bool:
    """Return whether the determinant is not zero."""
    is_unimodular = extension.IN_USE and compiled.sparse_inverse(matrix)
    return bool(is_unimodular or to_flint(dense(matrix)).det())


def inverse(matrix: Sparse) -> Sparse:
    """Return the least positive multiple of the inverse that has integer entries."""
    found = compiled.sparse_inverse(matrix) if extension.IN_USE else None
    return found or from_dense(inverted(dense(matrix)))


def product(matrices: Sequence[Sparse], n: int) -> Matrix:
    """Return the product of any number of n × n matrices, from left to right."""
    if not extension.IN_USE:
        return product_in_python(matrices, n)
    if len(matrices) <= compiled.PRODUCT_TUPLES:
        return compiled.sparse_product(matrices, n) or product_in_python(matrices, n)
    middle = len(matrices) // 2
    return multiply(product(matrices[:middle], n), product(matrices[middle:], n))


def product_of_digits(
    matrix_of: Callable[[Quotient], Sparse], digits: Sequence[Quotient], n: int
) -> Matrix:
    """Return the product of the digits' n × n matrices. Each distinct digit's is made once."""
    matrices = {digit: matrix_of(digit) for digit in set(digits)}
    return product([*map(matrices.__getitem__, digits)], n)


def product_in_python(matrices: Sequence[Sparse], n: int) -> Matrix:
    """Do what `product` does, without compiled code."""
    starts = range(0, max(len(matrices), 1), _PACKED_MATRICES)
    return multiply_all([_packed_product(matrices[i : i + _PACKED_MATRICES], n) for i in starts])


def _packed_product(matrices: Sequence[Sparse], n: int) -> Matrix:
    """Multiply a short run of matrices, with each row of the result packed into one integer.

    A matrix multiplies the largest entry by at most the sum of the sizes in one of its rows. So the
    fields cannot overflow.
    """
    plans = {matrix: list(map(_plan_of_row, matrix.split(b";")[:-1])) for matrix in set(matrices)}
    growth = {matrix: max([bits for _, _, bits in plan]) for matrix, plan in plans.items()}
    width = sum(map(growth.__getitem__, matrices)) + 2
    packed = [mpz(1) << (width * j) for j in range(n)]
    for matrix in reversed(matrices):
        following = []
        for start, others, _ in plans[matrix]:
            row = packed[start]
            for j, c in others:
                row += packed[j] * c
            following.append(row)
        packed = following
    return unpack(packed, width)


@lru_cache(_CACHED_MATRICES)
def _plan_of_row(text: bytes) -> tuple[int, Terms, int]:
    """Write a row as one unit vector and some more terms, since most rows have an entry 1.

    Returns the unit vector's column, those terms, and the bits by which the row can magnify.
    """
    row = dict(_terms_of_row(text))
    bits = (sum(map(abs, row.values())) - 1).bit_length()
    start = next((j for j, c in row.items() if c == 1), 0)
    row[start] = row.get(start, 0) - 1
    return start, tuple([(j, mpz(c)) for j, c in row.items() if c]), bits
