"""Short vectors of an integer lattice. LLL only proposes a basis: the enumeration is exact."""

from collections.abc import Iterator, Sequence
from math import log2
from operator import mul
from typing import TypeAlias

from flint import fmpz_mat
from gmpy2 import divexact, isqrt, mpz

from ...reals.constants.balls import GUARD_BITS
from .lifting import Report, cholesky, lifted

Squares: TypeAlias = list[tuple[list[mpz], mpz]]

# FLINT's LLL cannot be interrupted by Ctrl-C, so a large basis is reduced in several short calls,
# each with this many more rows than the last.
_ROWS_AT_A_TIME = 8


def reduction(basis: fmpz_mat, new_bits: int = 0, report: Report = lambda _: None) -> fmpz_mat:
    """Return a matrix T such that the rows of T * basis are a short basis of the same lattice.

    It is far quicker if told that the basis is short but for the last column's `new_bits` low bits.
    """
    if new_bits:
        rough = lifted(basis.tolist(), new_bits, report)
        transform = lifted((rough * basis).tolist(), 0, report) * rough
    else:
        _, transform = basis.lll(transform=True)
    if abs(transform.det()) != 1:
        raise ArithmeticError("FLINT's LLL gave a basis of another lattice")
    return transform


def standard_basis(basis: fmpz_mat) -> fmpz_mat:
    """Return a short basis that depends on the lattice alone, and not on the basis given.

    It is the reduction of Hermite's normal form.

    >>> integer_rows(standard_basis(fmpz_mat([[7, 9], [4, 5]])))
    [[0, 1], [1, 0]]
    """
    waiting = integer_rows(basis.hnf())[::-1]
    rows: list[list[int]] = []
    while waiting:
        part, waiting = fmpz_mat(rows + waiting[:_ROWS_AT_A_TIME]), waiting[_ROWS_AT_A_TIME:]
        rows = integer_rows(reduction(part) * part)
    return fmpz_mat(rows)


def saturation(vectors: list[list[int]]) -> list[list[int]]:
    """Return a basis of all the integer vectors that are rational combinations of these.

    Let the rows of A be a basis of their span. Hermite's normal form gives A = T B, where T is
    square, and the rows of B are part of a basis of all integer vectors. So B is the answer.

    >>> saturation([[2, 4, 6], [-3, -6, -9]])
    [[1, 2, 3]]
    """
    if not (independent := list(filter(any, integer_rows(fmpz_mat(vectors).hnf())))):
        return []
    span = fmpz_mat(independent)
    square = fmpz_mat(span.transpose().hnf().tolist()[: len(independent)]).transpose()
    return integer_rows(fmpz_mat(square.solve(span).numer_denom()[0]))


def identity(n: int) -> fmpz_mat:
    return fmpz_mat([[int(i == j) for j in range(n)] for i in range(n)])


def integer_rows(matrix: fmpz_mat) -> list[list[int]]:
    return [list(map(int, row)) for row in matrix.tolist()]


def in_ball(basis: fmpz_mat, squared_radius: int) -> Iterator[list[int]]:
    """Yield the coefficients of every vector in the closed ball but 0, with one of each pair ±v. A
    few from just outside may come too.

    This is Fincke and Pohst's search. The squared length of a vector is a sum of squares, in which
    square k holds only the coefficients from k on. So the later ones confine each to an interval.

    >>> list(in_ball(fmpz_mat([[2, 0], [1, 2]]), 5))
    [[1, 0], [-1, 1], [0, 1]]
    """
    return filter(any, _completions(_as_squares(basis), [], mpz(squared_radius)))


def in_cube(basis: fmpz_mat, image: fmpz_mat, half_side: int) -> list[list[int]]:
    """Return the vectors of a lattice that a linear map takes into a cube, but for 0, with one of
    each pair ±v.

    The map takes the rows of `basis` to those of `image`. The cube is closed and centred on 0, and
    reaches `half_side` along each axis.

    >>> in_cube(identity(2), fmpz_mat([[2, 0], [1, 3]]), 2)
    [[1, 0]]
    """
    columns, image_columns = integer_rows(basis.transpose()), integer_rows(image.transpose())
    return [
        [sum(map(mul, coefficients, c)) for c in columns]
        for coefficients in in_ball(image, len(image_columns) * half_side**2)
        if all(abs(sum(map(mul, coefficients, c))) <= half_side for c in image_columns)
    ]


def near(basis: fmpz_mat, centre: Sequence[int], squared_radius: int) -> Iterator[list[int]]:
    """Yield the coefficients of every vector in the closed ball around a point of the lattice's
    span, and perhaps a few from just outside.

    >>> list(near(fmpz_mat([[2, 0], [1, 2]]), [4, 1], 2))
    [[2, 0], [1, 1], [2, 1]]
    """
    squares = _as_squares(fmpz_mat([*basis.tolist(), [-c for c in centre]]))
    return (found[:-1] for found in _completions(squares, [1], mpz(squared_radius)))


def orthogonal_lengths(basis: fmpz_mat) -> list[float]:
    """Return log₂ of each row's distance from the span of those before it, for estimates."""
    distances, scale = _least_distances(basis)
    return [log2(distance) - scale for distance in distances or [1] * basis.nrows()]


def crowding(basis: fmpz_mat, half_side: int) -> float:
    """Estimate log₂ of the number of vectors in a cube around 0, from a reduced basis."""
    side = log2(2 * half_side)
    return sum([max(side - length, 0) for length in orthogonal_lengths(basis)])


def rows_needed(basis: fmpz_mat, squared_radius: int) -> int:
    """Return a k such that the first k rows span every vector of the lattice in the closed ball.

    Each later row is farther than the radius from the span of the rows before it. And a vector is
    at least that far from 0, if this row is the last that it uses.

    >>> [rows_needed(fmpz_mat([[2, 0], [1, 3]]), r) for r in (3, 4, 8, 9)]
    [0, 1, 1, 2]
    """
    needed = int(basis.nrows())
    if sum([basis[needed - 1, j] ** 2 for j in range(basis.ncols())]) <= squared_radius:
        return needed  # the last row is itself in the ball, so every row is needed
    distances, scale = _least_distances(basis)
    while distances and distances.pop() ** 2 > squared_radius << 2 * scale:
        needed -= 1
    return needed


def _least_distances(basis: fmpz_mat) -> tuple[list[int], int]:
    """Return lower bounds on each row's distance from the span of those before it, times 2^scale,
    and that scale. The list is empty if the basis is too far from short to tell.

    A bound on the rounding errors of `cholesky` is first subtracted from the Gram matrix's
    diagonal. The computed factor then never overstates a length, so its diagonal gives lower
    bounds.
    """
    n, gram = basis.nrows(), basis * basis.transpose()
    longest = int(isqrt(int(max([gram[i, i] for i in range(n)])))) + 1
    scale = longest.bit_length() + n + GUARD_BITS
    lowered = gram * 4**scale - identity(n) * (2 * n * longest << scale)
    return [int(row[-1]) for row in cholesky(lowered.tolist()) or []], scale


def _completions(squares: Squares, later: list[int], room: mpz) -> Iterator[list[int]]:
    """Yield each way to put coefficients before `later` whose squares add up to at most `room`.

    While all the later ones are 0, the next is not negative, which leaves one of each pair ±v.
    """
    (pivot, *others), divisor = squares[-1 - len(later)]
    offset, reach = sum(map(mul, others, later)), isqrt(room * divisor)
    least = -((reach + offset) // pivot) if any(later) else 0
    for c in range(least, (reach - offset) // pivot + 1):
        if len(chosen := [c, *later]) == len(squares):
            yield chosen
        else:
            yield from _completions(squares, chosen, room - (pivot * c + offset) ** 2 // divisor)


def _as_squares(basis: fmpz_mat) -> Squares:
    """Return pairs (u, d) such that |c · basis|² is the sum over k of (u · c[k:])² / d.

    Bareiss's elimination completes the squares in integers: each of its divisions is exact. The
    Gram matrix stays symmetric, so each row is kept only from the diagonal on.
    """
    gram = integer_rows(basis * basis.transpose())
    rows, previous = [list(map(mpz, row[i:])) for i, row in enumerate(gram)], mpz(1)
    squares = []
    while rows:
        first, *rest = rows
        pivot = first[0]
        squares.append((first, previous * pivot))
        rows = [
            [divexact(pivot * a - first[i] * b, previous) for a, b in zip(row, first[i:])]
            for i, row in enumerate(rest, 1)
        ]
        previous = pivot
    return squares
