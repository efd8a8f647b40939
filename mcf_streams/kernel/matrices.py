"""Integer vectors and matrices, as lists of `mpz`."""

from collections.abc import Iterable, Sequence
from operator import mul
from typing import TypeAlias

import gmpy2
from flint import fmpz_mat
from gmpy2 import mpz

from ..support.limits import MAX_WORKING_BITS, too_long
from . import extension, long_products

Quotient: TypeAlias = tuple[int, ...]
Vector: TypeAlias = list[mpz]
Matrix: TypeAlias = list[Vector]

# Marks the end of a stream. Tuples get shorter at each interruption, and this one has nothing left.
END: Quotient = ()

# Number-theoretic transforms never speed up a product of matrices with shorter entries than this.
_PLAIN_PRODUCT_BITS = 700
# Number-theoretic transforms beat GMP at multiplying two integers of at least this many bits. For a
# matrix product that needs k integer products, the threshold is this divided by √k.
_TRANSFORM_BITS = 19_000
# GMP beats the transforms at a dot product in which either vector has fewer bits than this in all.
_LEAST_FACTOR_BITS = 6_000
_USES_TRANSFORMS = extension.HAS_TRANSFORMS
_ZERO, _ONE = mpz(0), mpz(1)


def identity(n: int) -> Matrix:
    return [[_ONE if i == j else _ZERO for j in range(n)] for i in range(n)]


def diagonal(entries: Vector) -> Matrix:
    return [[c if i == j else _ZERO for j in range(len(entries))] for i, c in enumerate(entries)]


def transposed(a: Sequence[Sequence[mpz]]) -> Matrix:
    return [list(column) for column in zip(*a)]


def apply(a: Matrix, v: Sequence[mpz]) -> Vector:
    """Return the matrix a times the vector v."""
    return [sum(map(mul, row, v)) for row in a]


def sum_of_rows(terms: Iterable[tuple[int, int]], rows: Matrix) -> Vector:
    """Return the sum of rows[j] times the weight, over the `terms` (j, weight)."""
    total = [_ZERO] * len(rows[0])
    for j, weight in terms:
        if weight:
            total = [c + weight * d for c, d in zip(total, rows[j])]
    return total


def combination(weights: Sequence[int], rows: Matrix) -> Vector:
    """Return the sum of the rows, each times its weight. It is quick if most weights are zero."""
    return sum_of_rows(enumerate(weights[: len(rows)]), rows)


def apply_long(a: Matrix, v: Vector) -> Vector:
    """Return the matrix a times the vector v, by the fast products if the entries are long."""
    if a[0][0].bit_length() < _PLAIN_PRODUCT_BITS:
        return apply(a, v)
    return [c for (c,) in multiply(a, [[c] for c in v])]


def times(a: mpz, b: mpz) -> mpz:
    """Return the product of two integers, by the fast products if they are long."""
    return multiply([[a]], [[b]])[0][0]


def multiply(a: Matrix, b: Matrix) -> Matrix:
    """Return a times b. Rows missing from the end of b count as zero, as after an interruption.

    The sizes of a[0][0] and b[0][0] alone decide between number-theoretic transforms and GMP.
    """
    columns = list(zip(*b))
    if (a_bits := a[0][0].bit_length()) >= _PLAIN_PRODUCT_BITS <= (b_bits := b[0][0].bit_length()):
        if a_bits > MAX_WORKING_BITS or b_bits > MAX_WORKING_BITS:
            raise too_long(max(a_bits, b_bits))
        inner = min(len(a[0]), len(b))
        count = len(a) * inner * len(columns)
        is_long = count * a_bits * b_bits >= _TRANSFORM_BITS**2
        if _USES_TRANSFORMS and is_long and inner * min(a_bits, b_bits) >= _LEAST_FACTOR_BITS:
            return long_products.product([row[:inner] for row in a], b[:inner])
    return [[sum(map(mul, row, column), _ZERO) for column in columns] for row in a]


def bit_size(a: Matrix) -> int:
    """Return the length in bits of the largest entry."""
    return int(max([c.bit_length() for row in a for c in row]))


def unpack(packed: Vector, width: int, columns: int = 0) -> Matrix:
    """Return the matrix whose row i has the digits of packed[i] in base 2^width, the lowest first.

    It is square, unless `columns` is given. The digits are signed, and below 2^(width - 1) in size.
    """
    half, rows = _ONE << (width - 1), []
    for rest in packed:
        row = []
        for _ in range(columns or len(packed)):
            rest, low = gmpy2.f_divmod_2exp(rest + half, width)
            row.append(low - half)
        rows.append(row)
    return rows


def to_flint(a: Matrix) -> fmpz_mat:
    return fmpz_mat([[int(c) for c in row] for row in a])


def inverted(a: Matrix) -> Matrix:
    """Return the least positive multiple of the inverse that has integer entries."""
    # inv(integer=True) of python-flint 0.9 has the wrong sign when the determinant is -1.
    numerators, _ = to_flint(a).inv().numer_denom()
    return [[mpz(int(c)) for c in row] for row in numerators.tolist()]
