"""Convergents, as fractions."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from ..errors import Pole
from ..kernel.matrices import Quotient, Vector, identity, product
from ..kernel.moves import read


def _ratios(point: Vector, index: int) -> tuple[Fraction, ...]:
    if not point[-1]:
        raise Pole(f"convergent {index} has the denominator 0")
    return tuple(Fraction(int(c), int(point[-1])) for c in point[:-1])


def last_convergent(tuples: list[Quotient]) -> tuple[Fraction, ...]:
    return _ratios([row[0] for row in product(tuples)], len(tuples) - 1)


def convergents(tuples: Iterable[Quotient], dim: int) -> Iterator[tuple[Fraction, ...]]:
    matrix = identity(dim + 1)
    for index, a in enumerate(tuples):
        matrix = read(matrix, a)
        yield _ratios([row[0] for row in matrix], index)
