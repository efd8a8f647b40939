"""Bounds on the value of a stream, from the tuples that have been read."""

from functools import reduce
from operator import truediv
from typing import TYPE_CHECKING, NamedTuple

from flint import arb

from ...errors import Pole
from ...kernel.matrices import Matrix, Vector, apply_long, bit_size, identity, multiply
from ...kernel.rules import Unread
from ...kernel.states import is_bounded
from ...reals.constants.balls import GUARD_BITS, accuracy
from ...support.limits import reading_effort
from ...support.locks import precision

if TYPE_CHECKING:
    from .streams import Stream


def first_read(outputs: int, dim: int) -> int:
    """Tuples that usually give that many outputs, within the 32 that laziness allows."""
    return min(outputs + outputs // 2 + 2 * dim + 2, 32)


def infinite_value() -> Pole:
    return Pole("the value of an input stream is infinite: its last denominator is 0")


class _Cursor(NamedTuple):
    """How far we are into a stream. It is replaced in one assignment, and so survives Ctrl-C."""

    position: int
    matrix: Matrix
    unread: Unread
    corner: Vector  # one of those that enclose the value
    spread: list[arb]  # holds the value's distance from that corner; empty if unbounded
    bits: int  # the accuracy that this gives


class Reading:
    """The `Supply` of a stream."""

    def __init__(self, stream: "Stream", head_start: int) -> None:
        self._stream, self._head_start = stream, head_start
        self._cursor = _Cursor(0, identity(stream.dim + 1), stream.unread(), [], [], 0)

    def advance(self, bits: int) -> int:
        """It reads at most half as much again, to keep the promise of laziness."""
        stream, (position, matrix, unread, _, _, reached) = self._stream, self._cursor
        if reached >= bits:
            return reached
        if position == 0:
            count = self._head_start or first_read(bits // 8, stream.dim)
        else:
            count = min(position // 2, (bits - reached) * position // max(reached, 1)) + 4
        if block := stream.block(position, position + count):
            matrix, unread = multiply(matrix, unread.product(block)), unread.past(block)
            if not any(matrix[-1]):
                raise infinite_value()
            cone = multiply(matrix, unread.edges) if unread.edges else matrix
            corner, spread = [row[0] for row in cone], _spread(cone)
            reached = min(map(accuracy, spread), default=0)
            self._cursor = _Cursor(position + len(block), matrix, unread, corner, spread, reached)
        return reached

    def balls(self) -> list[arb]:
        if not self._cursor.spread:
            return [arb.nan()]
        *point, denominator = [arb(int(c)) for c in self._cursor.corner]
        return [c / denominator + s for c, s in zip(point, self._cursor.spread)]

    def error(self, bits: int) -> Exception | None:
        if self._cursor.bits < bits and self._stream.is_blocked(self._cursor.position):
            return self._stream.error()
        return None

    def effort(self) -> int:
        return reading_effort(self._cursor.position, bit_size(self._cursor.matrix))


def _spread(cone: Matrix) -> list[arb]:
    """For each coordinate, a ball that holds every corner's distance from the first."""
    if not is_bounded(cone):
        return []
    *rows, (first, *others) = cone
    gaps = [  # corner j less the first, times both denominators
        apply_long([[row[j], -row[0]] for row in rows], [first, d]) for j, d in enumerate(others, 1)
    ]
    with precision(GUARD_BITS):
        scales = [arb(int(first)) * int(d) for d in others]
        return [
            reduce(arb.union, map(truediv, [int(gap[i]) for gap in gaps], scales), arb(0))
            for i in range(len(rows))
        ]
