"""The paper's three moves (input, output, partial output) and its test for an output.

A state has one row for each form, the denominator last. With one operand, entry j of a row
multiplies x[j]. With two, entry j * widths[1] + l multiplies x[j] * y[l]. The operands are
homogeneous vectors, and non-negative once a tuple of each has been read. So the value is a
non-negative combination of the state's columns, the corners.
"""

from collections.abc import Callable
from functools import reduce
from operator import floordiv, iadd, sub
from typing import NamedTuple, TypeVar

from .matrices import Matrix, Quotient

T = TypeVar("T")


class Shape(NamedTuple):
    """The layout of a state's columns."""

    widths: tuple[int, ...]  # entries left in each operand's vector; 1 once it has ended
    ordinary: tuple[int, ...]  # the operands that are ordinary continued fractions

    @classmethod
    def of(cls, *dims: int) -> "Shape":
        ordinary = tuple([side for side, m in enumerate(dims) if m == 1])
        return cls(tuple([m + 1 for m in dims]), ordinary)

    def narrowed(self, side: int, width: int) -> "Shape":
        if self.widths[side] == width:
            return self
        return self._replace(widths=(*self.widths[:side], width, *self.widths[side + 1 :]))


def read(rows: Matrix, a: Quotient) -> Matrix:
    """Input: substitute the tuple `a` into linear forms. A shorter tuple drops columns."""
    m, terms, moved = len(a), list(enumerate(a)), []
    for row in rows:
        first = row[m]
        for j, k in terms:
            if k:  # most quotients are 0 or 1, and need no product
                first += row[j] if k == 1 else row[j] * k
        moved.append([first, *row[:m]])
    return moved


def partial_output(rows: Matrix, b: Quotient) -> Matrix:
    """Partial output: subtract `b` from the value."""
    rows = rows.copy()
    last = rows[-1]
    for i, k in enumerate(b):
        if k:
            rows[i] = list(map(sub, rows[i], last if k == 1 else [c * k for c in last]))
    return rows


def output(rows: Matrix, b: Quotient) -> Matrix:
    """Output: subtract `b`, and divide by the last coordinate."""
    rows = partial_output(rows, b)
    rows.insert(0, rows.pop())
    return rows


def along(
    rows: Matrix, shape: Shape, side: int, move: Callable[[Matrix, T], Matrix], by: T
) -> Matrix:
    """Make a move on linear forms for one operand, holding the other one fixed."""
    if len(shape.widths) == 1:
        return move(rows, by)
    p, q = shape.widths
    if side == 0:
        forms = move([row[k::q] for row in rows for k in range(q)], by)
        return [reduce(iadd, zip(*forms[i : i + q]), []) for i in range(0, len(forms), q)]
    forms = move([row[j : j + q] for row in rows for j in range(0, p * q, q)], by)
    return [reduce(iadd, forms[i : i + p]) for i in range(0, len(forms), p)]


def corners(rows: Matrix, shape: Shape) -> Matrix:
    """The corners to test: 1 and infinity for an ordinary operand (Algorithms 1 and 2), and the
    edges of the positive orthant for any other (Algorithms 3 and 4)."""
    for side in shape.ordinary:
        if shape.widths[side] == 2:
            rows = along(rows, shape, side, _at_least, 1)
    return rows


def _at_least(rows: Matrix, bound: int) -> Matrix:
    return [[a, a * bound + b] for a, b in rows]


def is_bounded(cone: Matrix) -> bool:
    """Whether the denominator keeps one sign over the corners. A zero means "not yet"."""
    return bool(min(cone[-1]) > 0 or max(cone[-1]) < 0)


def agreed_floors(cone: Matrix) -> Quotient | None:
    """The next tuple, if every corner has the same one."""
    last = cone[-1]
    if not all(last):
        return None
    floors = []
    for row in cone[:-1]:
        each = map(floordiv, row, last)
        b = next(each)
        for other in each:
            if other != b:
                return None
        floors.append(int(b))
    return tuple(floors) if is_bounded(cone) else None


def least_floors(cone: Matrix) -> Quotient:
    """The part of the next tuple that every corner of a bounded cone has reached."""
    return tuple([int(min(map(floordiv, row, cone[-1]))) for row in cone[:-1]])
