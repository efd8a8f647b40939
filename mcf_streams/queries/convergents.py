"""Convergents, as integer vectors and as fractions."""

import numbers
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from operator import neg

from gmpy2 import mpq

from ..algorithms import JACOBI_PERRON, Algorithm, reader_of
from ..algorithms.built_in import BuiltIn
from ..errors import Pole
from ..kernel.matrices import Quotient, identity


@numbers.Rational.register
class _LowestTerms:
    """A numerator and a denominator that are coprime already, to be handed to `Fraction`.

    `Fraction` takes a Rational as it is. Given two ints it would run a quadratic-time gcd.
    """

    def __init__(self, numerator: int, denominator: int) -> None:
        self.numerator, self.denominator = numerator, denominator


def _of_coprime(p: int, q: int) -> Fraction:
    """Return p/q as a Fraction, where p and q are coprime and q is positive."""
    return Fraction(_LowestTerms(p, q))  # type: ignore[call-overload,no-any-return]


def as_fraction(q: mpq) -> Fraction:
    """Return a rational of gmpy2's as one of Python's."""
    return _of_coprime(int(q.numerator), int(q.denominator))


def _ratios(point: Sequence[int], index: int) -> tuple[Fraction, ...]:
    """Return each entry of a convergent divided by its last. `index` names it in an error."""
    if not point[-1]:
        raise Pole(f"convergent {index} has the denominator 0")
    return tuple([as_fraction(mpq(c, point[-1])) for c in point[:-1]])


def last_convergent(
    tuples: list[Quotient], dim: int | None = None, algorithm: Algorithm = JACOBI_PERRON
) -> tuple[Fraction, ...]:
    """Return the convergent of all these tuples, as one fraction for each coordinate."""
    unread = reader_of(algorithm).unread(dim or len(tuples[0]))
    return _ratios(unread.past(tuples).convergent(unread.product(tuples)), len(tuples) - 1)


def integer_convergents(
    tuples: Iterable[Quotient], dim: int, algorithm: Algorithm
) -> Iterator[tuple[int, ...]]:
    """Yield (p1, …, pm, q) after each tuple: the convergent, not reduced, with q ≥ 0."""
    if dim == 1 and algorithm is JACOBI_PERRON:
        return _ordinary_convergents(tuples)
    return _columns(tuples, dim, algorithm)


def _ordinary_convergents(tuples: Iterable[Quotient]) -> Iterator[tuple[int, ...]]:
    """Yield each convergent (p, q) for m = 1, in half the time of the general matrix loop."""
    p, q, earlier_p, earlier_q = 1, 0, 0, 1
    for (a,) in tuples:
        p, earlier_p = a * p + earlier_p, p
        q, earlier_q = a * q + earlier_q, q
        yield p, q


def _columns(
    tuples: Iterable[Quotient], dim: int, algorithm: Algorithm
) -> Iterator[tuple[int, ...]]:
    """Multiply the tuples' matrices together, and yield the convergent's column after each."""
    # Python's ints are quicker here than mpz, since each convergent is returned as ints.
    matrix = [list(map(int, row)) for row in identity(dim + 1)]
    unread = reader_of(algorithm).unread(dim)
    for a in tuples:
        matrix, unread = unread.read(matrix, a), unread.after(a)
        column = unread.convergent(matrix)
        yield tuple(map(int, column if column[-1] >= 0 else map(neg, column)))


def convergents(
    tuples: Iterable[Quotient], dim: int, algorithm: Algorithm
) -> Iterator[tuple[Fraction, ...]]:
    """Yield the convergent after each tuple, as one fraction for each coordinate."""
    # For m = 1 every built-in algorithm has matrices of determinant ±1, so p and q are coprime.
    are_coprime = dim == 1 and isinstance(algorithm, BuiltIn)
    for index, point in enumerate(integer_convergents(tuples, dim, algorithm)):
        yield (_of_coprime(*point),) if are_coprime and point[-1] else _ratios(point, index)
