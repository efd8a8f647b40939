"""Streams of which we know only the tuples so far, and the bounds that those give."""

from functools import reduce
from operator import truediv
from typing import NamedTuple

from flint import arb
from gmpy2 import mpq

from ...algorithms import reader_of
from ...errors import InputExhausted, Pole
from ...kernel.matrices import (
    END,
    Matrix,
    Quotient,
    Vector,
    apply_long,
    bit_size,
    identity,
    multiply,
)
from ...kernel.rules import Unread
from ...kernel.states import is_bounded
from ...reals.constants.balls import GUARD_BITS, accuracy
from ...reals.constants.terms import Term
from ...reals.exact.field import Element, Field
from ...reals.functions import operations
from ...support.limits import current_budget, reading_effort
from ...support.locks import at_precision
from ..base import Evaluation, Supply, unknowns
from ..keeping import Question
from .streams import Stream

# A stream that converges at a usual rate gains one bit of accuracy within this many tuples.
MOST_TUPLES_PER_BIT = 4


def first_read(outputs: int, dim: int) -> int:
    """Return how many tuples usually give that many outputs, up to the 32 that laziness allows."""
    return min(outputs + outputs // 2 + 2 * dim + 2, 32)


def infinite_value() -> Pole:
    """Return the error for a stream that ends with a denominator of 0."""
    return Pole("the value of an input stream is infinite: its last denominator is 0")


class _Cursor(NamedTuple):
    """How far a stream has been read, and the bounds that this gives.

    It is replaced in one assignment, and so survives Ctrl-C.
    """

    position: int
    matrix: Matrix
    unread: Unread
    # The tuples read so far confine the stream's value to a polytope with rational vertices. This
    # is its first vertex, in homogeneous coordinates.
    corner: Vector
    # For each coordinate, a ball around the value's offset from the point `corner`. Empty if the
    # tuples read so far do not bound the value.
    spread: list[arb]
    bits: int  # the accuracy in bits of the bounds from the tuples read so far


class Reading:
    """The `Supply` of a stream: it multiplies the tuples' matrices, and bounds the value by
    them."""

    def __init__(self, stream: Stream, question: Question, head_start: int) -> None:
        self._stream, self._question, self._head_start = stream, question, head_start
        self._cursor = _Cursor(0, identity(stream.dim + 1), stream.unread(), [], [], 0)
        self._has_moved = False  # whether the last call of `advance` has taken in any tuple

    def advance(self, bits: int, is_needed: bool = True) -> int:
        """Move on towards `bits` of accuracy, and return the accuracy reached.

        It uses the tuples that the stream holds already, and reads more only if there are none. It
        then reads at most half as much again, to keep the promise of laziness.
        """
        start, held = (
            self._cursor.position,
            min(len(self._stream.tuples), MOST_TUPLES_PER_BIT * bits),
        )
        if self._cursor.bits >= bits:
            return self._cursor.bits
        if start == 0:
            self._read(self._head_start or first_read(bits // 8, self._stream.dim), is_needed)
        while self._cursor.bits < bits and (position := self._cursor.position) < held:
            if not self._question.takes_help():
                break
            self._read(min(self._estimate(bits) + 4, held - position), False)
        if self._cursor.position == start > 0:
            self._read(min(self._estimate(bits), start // 2) + 4, is_needed)
        self._has_moved = self._cursor.position > start
        return self._cursor.bits

    def _estimate(self, bits: int) -> int:
        """Return how many more tuples that accuracy will take, at the rate so far."""
        return (bits - self._cursor.bits) * self._cursor.position // max(self._cursor.bits, 1)

    def _read(self, count: int, is_needed: bool) -> None:
        """Move the cursor on by up to `count` tuples. The first of them may be needed, and the
        others are only hoped for."""
        position, matrix, unread, *_ = self._cursor
        self._stream.fill_towards(position + is_needed, position + count)
        if block := self._stream.block(position, position + count):
            matrix, unread = multiply(matrix, unread.product(block)), unread.past(block)
            if not any(matrix[-1]):
                raise infinite_value()
            cone = multiply(matrix, unread.edges) if unread.edges else matrix
            corner, spread = [row[0] for row in cone], _spread(cone)
            reached = min(map(accuracy, spread), default=0)
            self._cursor = _Cursor(position + len(block), matrix, unread, corner, spread, reached)

    def balls(self) -> list[arb]:
        if not self._cursor.spread:
            return [arb.nan()]
        *point, denominator = [arb(int(c)) for c in self._cursor.corner]
        return [c / denominator + s for c, s in zip(point, self._cursor.spread)]

    def error(self, bits: int) -> Exception | None:
        stream, cursor = self._stream, self._cursor
        # A stream that feeds itself may grow again, once its latest tuples have given an output.
        may_grow = stream.fault is None and self._has_moved
        is_short = cursor.bits < bits and not may_grow and stream.is_blocked(cursor.position)
        return stream.error() if is_short else None

    def effort(self) -> int:
        return reading_effort(self._cursor.position, bit_size(self._cursor.matrix))


def _spread(cone: Matrix) -> list[arb]:
    """Return for each coordinate a ball that holds every corner's offset from the first corner.

    The corners are the columns of `cone`. The list is empty if they do not bound the value.
    """
    if not is_bounded(cone):
        return []
    *rows, (first, *others) = cone
    # The vertices of the bounding polytope are in homogeneous coordinates. For each vertex but the
    # first, compute its offset from the first. To stay in integers, the offset is multiplied by the
    # denominators of both.
    gaps = [
        apply_long([[row[j], -row[0]] for row in rows], [first, d]) for j, d in enumerate(others, 1)
    ]

    def offsets() -> list[arb]:
        scales = [arb(int(first)) * int(d) for d in others]
        return [
            reduce(arb.union, map(truediv, [int(gap[i]) for gap in gaps], scales), arb(0))
            for i in range(len(rows))
        ]

    return at_precision(GUARD_BITS, offsets)


class Opaque(Stream):
    """A stream of which we know only the tuples that it has given."""

    is_known = False

    def supply(self, question: Question, head_start: int) -> Supply:
        return Reading(self, question, head_start)

    def bound(self, operands: list[list[arb]], evaluation: Evaluation) -> list[arb]:
        return evaluation.supplies[self].balls()

    def count_to_last_zero(self, tuples: list[Quotient]) -> int:
        """Return how many of these tuples must be read to see each exact zero that they show."""
        return reader_of(self.algorithm).count_to_last_zero(tuples, self.dim)

    def exact(self, field: Field, operands: list[list[Element]]) -> list[Element]:
        """Return a multiple of (x, 1): integers if the stream has ended, or else forms in unknowns
        that stand for all that follows the last interruption seen so far."""
        self.fill_if_listed()
        if self.ended:
            return [field.number(c) for (c,) in self.unread().product([*self.tuples, END])]
        tuples = self.tuples.copy()
        if not (known := tuples and self.count_to_last_zero(tuples)):
            return unknowns(field, self.operation, self.dim)
        matrix = self.unread().product(tuples[:known])
        # Make an unknown for every homogeneous coordinate of the stream's unread tail. The last
        # cannot be fixed at 1, since it is 0 if the stream ends here. The names include `known`, to
        # differ from the unknowns that earlier queries made for the whole stream.
        unread = unknowns(field, (self.operation, known), len(matrix[0]))[:-1]
        return [field.combination(row, unread) for row in matrix]

    def closed_form(self, operands: list[list[Term]]) -> list[Term]:
        """Return the rational coordinates if the stream ends within the budget, or else raise."""
        self.fill_if_listed()
        self.fill(current_budget())
        if self.ended:
            *point, (denominator,) = self.unread().product([*self.tuples, END])
            if not denominator:
                raise infinite_value()
            return [operations.number(mpq(c, denominator)) for (c,) in point]
        if self.fault and not isinstance(self.fault, InputExhausted):
            raise self.error()
        return super().closed_form(operands)
