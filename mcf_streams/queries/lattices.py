"""Short vectors of an integer lattice. LLL only proposes a basis: the enumeration is exact."""

from collections.abc import Iterator
from operator import mul

from flint import fmpz_mat
from gmpy2 import isqrt, mpz


def reduction(basis: fmpz_mat) -> fmpz_mat:
    """A matrix T such that the rows of T * basis are a basis of the same lattice, and short."""
    _, transform = basis.lll(transform=True)
    if abs(transform.det()) != 1:
        raise ArithmeticError("FLINT's LLL gave a basis of another lattice")
    return transform


def integer_rows(matrix: fmpz_mat) -> list[list[int]]:
    return [list(map(int, row)) for row in matrix.tolist()]


def in_ball(basis: fmpz_mat, squared_radius: int) -> Iterator[list[int]]:
    """The coefficients of every vector in the closed ball but 0, with one of each pair ±v. A few
    from just outside may come too.

    This is Fincke and Pohst's search. The squared length of a vector is a sum of squares, in which
    square k holds only the coefficients from k on. So the later ones confine each to an interval.

    >>> list(in_ball(fmpz_mat([[2, 0], [1, 2]]), 5))
    [[1, 0], [-1, 1], [0, 1]]
    """
    squares = _as_squares(integer_rows(basis * basis.transpose()))

    def completions(later: list[int], room: mpz) -> Iterator[list[int]]:
        if len(later) == len(squares):
            yield later
            return
        (pivot, *others), divisor = squares[-1 - len(later)]
        offset, reach = sum(map(mul, others, later)), isqrt(room * divisor)
        least = -((reach + offset) // pivot) if any(later) else 0
        for c in range(least, (reach - offset) // pivot + 1):
            yield from completions([c, *later], room - (pivot * c + offset) ** 2 // divisor)

    return filter(any, completions([], mpz(squared_radius)))


def _as_squares(gram: list[list[int]]) -> list[tuple[list[mpz], mpz]]:
    """Pairs (u, d) such that the quadratic form is the sum over k of (u · c[k:])² / d.

    Bareiss's elimination completes the squares in integers: each of its divisions is exact.
    """
    rows, previous = [list(map(mpz, row)) for row in gram], mpz(1)
    squares = []
    while rows:
        first, *rest = rows
        pivot = first[0]
        squares.append((first, previous * pivot))
        rows = [[(pivot * a - r[0] * b) // previous for a, b in zip(r, first)][1:] for r in rest]
        previous = pivot
    return squares
