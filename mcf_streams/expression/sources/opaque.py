"""Streams of which we know only the tuples so far, and the bounds that those give."""

from flint import arb
from gmpy2 import mpq

from ...algorithms import reader_of
from ...errors import InputExhausted
from ...kernel.matrices import END, Quotient, bit_size
from ...reals.constants.terms import Term
from ...reals.exact.field import Element, Field
from ...reals.functions import operations
from ...support.limits import current_budget, reading_effort
from ..base import Supply, unknowns
from ..questions import Question
from .stream_bounds import Bounds, infinite_value
from .streams import Stream

# A stream that converges at a usual rate gains one bit of accuracy within this many tuples.
MOST_TUPLES_PER_BIT = 4


def first_read(outputs: int, dim: int) -> int:
    """Return how many input tuples usually give that many outputs, capped at 32 to stay lazy."""
    return min(outputs + outputs // 2 + 2 * dim + 2, 32)


class Reading:
    """The `Supply` of a stream: it says how far to read, and keeps the bounds that this gives."""

    def __init__(self, stream: Stream, question: Question, head_start: int) -> None:
        self._stream, self._question, self._head_start = stream, question, head_start
        # The bounds so far. They are replaced in one assignment, so Ctrl-C cannot half update them.
        self._bounds = Bounds.of_nothing(stream.dim, stream.unread())
        self._has_moved = False  # whether the last call of `advance` has taken in any tuple

    def advance(self, bits: int, is_needed: bool = True) -> int:
        """Move on towards `bits` of accuracy, and return the accuracy reached.

        Tuples that the stream has already read are used first. Only if there are none are new ones
        read, and then at most about half as many as so far, so that the stream is read lazily.
        """
        if self._bounds.bits >= bits:
            return self._bounds.bits
        start = self._bounds.position
        held = min(len(self._stream.tuples), MOST_TUPLES_PER_BIT * bits)
        if start == 0:
            self._read(self._head_start or first_read(bits // 8, self._stream.dim), is_needed)
        while self._bounds.bits < bits and (position := self._bounds.position) < held:
            if not self._question.takes_help():
                break
            self._read(min(self._estimate(bits) + 4, held - position), False)
        if self._bounds.position == start > 0:
            self._read(min(self._estimate(bits), start // 2) + 4, is_needed)
        self._has_moved = self._bounds.position > start
        return self._bounds.bits

    def _estimate(self, bits: int) -> int:
        """Return how many more tuples that accuracy will take, at the rate so far."""
        return (bits - self._bounds.bits) * self._bounds.position // max(self._bounds.bits, 1)

    def _read(self, count: int, is_needed: bool) -> None:
        """Tighten the bounds by up to `count` more tuples. If `is_needed`, the first is read in any
        case. The others are read only if that makes no other MCF compute."""
        start = (bounds := self._bounds).position
        self._stream.fill(start + is_needed, start + count)
        if block := self._stream.block(start, start + count):
            self._bounds = bounds.after(block)

    def balls(self) -> list[arb]:
        return self._bounds.balls()

    def error(self, bits: int) -> Exception | None:
        stream, bounds = self._stream, self._bounds
        # A generator may take its items from the very MCF that reads it. If we have just read new
        # tuples from it, that MCF may now put out more, and so let the generator go on.
        may_grow = stream.fault is None and self._has_moved
        is_short = bounds.bits < bits and not may_grow and stream.is_blocked(bounds.position)
        return stream.error() if is_short else None

    def effort(self) -> int:
        return reading_effort(self._bounds.position, bit_size(self._bounds.forms))


class Opaque(Stream):
    """A stream of which we know only the tuples that it has given."""

    is_known = False

    def supply(self, question: Question, head_start: int) -> Supply:
        return Reading(self, question, head_start)

    def count_to_last_zero(self, tuples: list[Quotient]) -> int:
        """Return the length of the prefix that ends where an entry last becomes exactly zero."""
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
        self.fill(current_budget(), current_budget())
        if self.ended:
            *point, (denominator,) = self.unread().product([*self.tuples, END])
            if not denominator:
                raise infinite_value()
            return [operations.number(mpq(c, denominator)) for (c,) in point]
        if self.fault and not isinstance(self.fault, InputExhausted):
            raise self.error()
        return super().closed_form(operands)
