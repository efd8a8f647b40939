"""A node's state, and its corners.

A state has one row for each form, the denominator last. With one operand, entry j of a row
multiplies x[j]. With two, entry j * widths[1] + l multiplies x[j] * y[l]. The operands are
homogeneous vectors, and non-negative once a tuple of each has been read. So the value is a
non-negative combination of the state's columns, the corners.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, reduce
from operator import iadd
from typing import NamedTuple, TypeVar

from gmpy2 import mpz

from .matrices import Matrix, Quotient, Vector, multiply, sum_of_rows
from .rules import Doubt, Unread

T = TypeVar("T")

# The edges of the cone of the vectors (t, 1) with t ≥ 1. This very list is the `edges` of an
# ordinary continued fraction, and of no other stream.
AT_LEAST_ONE = [[mpz(1), mpz(1)], [mpz(0), mpz(1)]]


class Shape(NamedTuple):
    """The layout of a state's columns, which follows from the unread part of each operand.

    The other fields are derived from `unread_parts`, and stored for speed.
    """

    unread_parts: tuple[Unread, ...]
    widths: tuple[int, ...]
    # The index and the edges of each operand whose unread part's cone is not the positive orthant.
    narrow: tuple[tuple[int, Matrix], ...]
    # Whether each operand is an ordinary continued fraction that has not ended. The moves are then
    # Gosper's own, the paper's Algorithms 1 and 2, and are written out for speed.
    is_ordinary: bool

    @classmethod
    @lru_cache(maxsize=256)
    def of(cls, *unread_parts: Unread) -> "Shape":
        cones = [unread.edges for unread in unread_parts]
        narrow = tuple([(side, edges) for side, edges in enumerate(cones) if edges])
        widths = tuple([unread.width for unread in unread_parts])
        return cls(unread_parts, widths, narrow, {*map(id, cones)} == {id(AT_LEAST_ONE)})

    def with_unread(self, side: int, unread: Unread) -> "Shape":
        """Return the shape in which operand number `side` has this unread part."""
        if unread is self.unread_parts[side]:
            return self
        return Shape.of(*self.unread_parts[:side], unread, *self.unread_parts[side + 1 :])


class State(NamedTuple):
    """A node's state: its value's numerators and denominator, as forms in the unread operands."""

    rows: Matrix
    shape: Shape
    outputs: int = 0  # the number of quotient tuples that have been output so far


def along(
    rows: Matrix, shape: Shape, side: int, move: Callable[[Matrix, T], Matrix], by: T
) -> Matrix:
    """Return the state matrix after the substitution `move(forms, by)` in operand number `side`.

    A move acts on linear forms. With two operands, the other one is held fixed.
    """
    if len(shape.widths) == 1:
        return move(rows, by)
    p, q = shape.widths
    if side == 0:
        forms = move([row[k::q] for row in rows for k in range(q)], by)
        return [reduce(iadd, zip(*forms[i : i + q]), []) for i in range(0, len(forms), q)]
    forms = move([row[j : j + q] for row in rows for j in range(0, p * q, q)], by)
    return [reduce(iadd, forms[i : i + p]) for i in range(0, len(forms), p)]


def after_input(rows: Matrix, shape: Shape, side: int, a: Quotient) -> Matrix:
    """Return the state after the tuple a, or `END`, has been read from operand number `side`."""
    if not (shape.is_ordinary and a):
        read = shape.unread_parts[side].read
        return read(rows, a) if len(shape.widths) == 1 else along(rows, shape, side, read, a)
    (k,) = a
    if len(shape.widths) == 1:
        return [[k * p + q, p] for p, q in rows]
    if side == 0:
        return [[k * p + r, k * q + s, p, q] for p, q, r, s in rows]
    return [[k * p + q, p, k * r + s, r] for p, q, r, s in rows]


def as_matrices(rows: Matrix, width: int) -> list[Matrix]:
    """Return each form of a bilinear node as a matrix. The second operand has `width` entries."""
    return [[row[j : j + width] for j in range(0, len(row), width)] for row in rows]


def corners(rows: Matrix, shape: Shape) -> Matrix:
    """Return the corners to test: the forms' values at the edges of the operands' unread parts."""
    if shape.is_ordinary:
        if len(shape.widths) == 1:
            return [[p, p + q] for p, q in rows]
        return [[p, p + q, (t := p + r), t + q + s] for p, q, r, s in rows]
    for side, edges in shape.narrow:
        rows = along(rows, shape, side, multiply, edges)
    return rows


def simplex(low: Vector, sides: Sequence[Vector]) -> Matrix:
    """Return the corners of a simplex around a box, or around its image under some forms.

    Entry i is low[i] at the box's low corner, and grows by sides[i][j] along side j. With k sides,
    the other corners lie k times as far along each.
    """
    return [[c, *[c + len(row) * side for side in row]] for c, row in zip(low, sides)]


def corners_around(v: Vector, inverse: Matrix, error: mpz) -> Matrix:
    """Return the corners of a simplex that holds `inverse` w, for every w within `error` of a
    vector that `inverse` takes to v."""
    low = [c - error * sum(row) for c, row in zip(v, inverse)]
    return simplex(low, [[2 * error * c for c in row] for row in inverse])


def is_bounded(cone: Matrix) -> bool:
    """Return whether the denominator has one strict sign at all corners, so that it is never 0."""
    return bool(min(cone[-1]) > 0 or max(cone[-1]) < 0)


def smallness(numerators: Iterable[mpz], denominators: Iterable[mpz]) -> int:
    """Return a number of bits b such that every ratio is below 2^-b in size, or else 0."""
    gaps = [d.bit_length() - n.bit_length() - 1 for n, d in zip(numerators, denominators) if n]
    return max(int(min(gaps)), 0)


def doubt_of_denominator(cone: Matrix) -> Doubt:
    """Return the doubt whether the denominator is 0, for a cone on which it changes its sign."""
    sizes = [max(map(abs, corner)) for corner in zip(*cone)]
    return Doubt((*[0] * (len(cone) - 1), 1), smallness(cone[-1], sizes), None, 0)


def on_walls(rows: Matrix, walls: Iterable[Sequence[int]]) -> Matrix:
    """Project the vector `rows` onto the hyperplanes with the coefficients `walls`. A vector that
    lies on them already is only multiplied by a positive number.

    Each hyperplane's equation is solved for one entry, and the solution replaces that entry.
    """
    # The matrix that takes any vector onto the walls, with each row a dict from column to entry. It
    # stays sparse, since most walls have only two terms.
    projection = [{i: 1} for i in range(len(rows))]
    for wall in walls:
        form = _sparse_sum([(c, row) for c, row in zip(wall, projection) if c])
        if form:
            size, i = min([(abs(c), i) for i, c in form.items()])
            sign = 1 if form[i] > 0 else -1
            projection = [
                _sparse_sum([(size, row), (-sign * row.get(i, 0), form)])
                if i in row or size > 1
                else row
                for row in projection
            ]
    return [sum_of_rows(row.items(), rows) for row in projection]


def _sparse_sum(terms: Iterable[tuple[int, dict[int, int]]]) -> dict[int, int]:
    """Return a weighted sum of vectors, each of which is a dict from positions to entries."""
    total: dict[int, int] = {}
    for weight, row in terms:
        for j, c in row.items():
            total[j] = total.get(j, 0) + weight * c
    return {j: c for j, c in total.items() if c}
