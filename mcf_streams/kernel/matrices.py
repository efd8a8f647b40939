"""Integer matrices, and the matrix of a run of quotient tuples."""

from collections.abc import Sequence
from itertools import groupby
from operator import mul
from typing import TypeAlias

import gmpy2
from flint import fmpz_mat
from gmpy2 import mpz

from .loops import convergent_loop

Quotient: TypeAlias = tuple[int, ...]
Vector: TypeAlias = list[mpz]
Matrix: TypeAlias = list[Vector]

END: Quotient = ()  # the end of a stream is its last interruption: a tuple of length 0

_PACKED_TUPLES = 400  # up to here, longer integers cost less than more matrix products
_ZERO, _ONE = mpz(0), mpz(1)


def identity(n: int) -> Matrix:
    return [[_ONE if i == j else _ZERO for j in range(n)] for i in range(n)]


def apply(a: Matrix, v: Sequence[mpz]) -> Vector:
    return [sum(map(mul, row, v)) for row in a]


def multiply(a: Matrix, b: Matrix) -> Matrix:
    """The product. Rows missing from the end of `b` count as zero, as after an interruption."""
    columns = list(zip(*b))
    return [[sum(map(mul, row, column)) for column in columns] for row in a]


def bit_size(a: Matrix) -> int:
    """The length in bits of the largest entry."""
    return int(max([c.bit_length() for row in a for c in row]))


def unpack(packed: Vector, width: int) -> Matrix:
    """The square matrix whose rows lie in the low bits of `packed`, `width` bits an entry.

    Every entry must be below 2^(width - 1) in absolute value.
    """
    n, half = len(packed), _ONE << (width - 1)
    bias = gmpy2.pack([half] * n, width)
    return [[c - half for c in gmpy2.unpack(row + bias, width)[:n]] for row in packed]


def product(tuples: Sequence[Quotient]) -> Matrix:
    """The matrix B with v = B v', where the tuples lead from v to v'.

    Its columns are the last convergents, newest first. Only the first tuple may be negative.

    >>> [[int(c) for c in row] for row in product([(1,), (2,), (2,)])]
    [[7, 3], [5, 2]]
    """
    m = len(tuples[0])
    if len(tuples) > _PACKED_TUPLES or len(tuples[-1]) != m:
        middle = len(tuples) // 2
        return multiply(product(tuples[:middle]), product(tuples[middle:]))
    if m == 0:
        return identity(1)
    # A tuple multiplies the largest entry by at most 1 + its sum, which is at most 2^bit_length.
    width = sum(map(int.bit_length, map(sum, tuples))) + sum(map(abs, tuples[0])).bit_length() + 2
    columns = convergent_loop(m)([_ONE << (width * j) for j in range(m + 1)], tuples)
    return [list(row) for row in zip(*unpack(columns, width))]


def inverse_product(tuples: Sequence[Quotient], m: int) -> Matrix:
    """The forms that take a value of dimension m to what is left of it after `tuples`."""
    forms = identity(m + 1)
    for length, run in groupby(tuples, len):
        # inv(integer=True) of python-flint 0.9 has the wrong sign when the determinant is -1.
        inverse = [
            [mpz(int(c.p)) for c in row] for row in to_flint(product(list(run))).inv().tolist()
        ]
        forms = multiply(inverse, forms[: length + 1])
    return forms


def to_flint(a: Matrix) -> fmpz_mat:
    return fmpz_mat([[int(c) for c in row] for row in a])
