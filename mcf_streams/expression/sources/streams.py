"""Sources that are streams of tuples. Each is read once, and keeps what it has read."""

import copy
from abc import abstractmethod

from flint import arb
from gmpy2 import mpq

from ...algorithms import Algorithm, reader_of
from ...errors import InputExhausted, Unproved
from ...kernel.matrices import END, Quotient
from ...reals.constants.terms import Term
from ...reals.exact.field import Element, Field
from ...reals.functions import operations
from ...support.limits import current_budget
from ...support.progress import SHOWN_STEP, Progress
from ..base import Evaluation, Expr, Supply, unknowns
from .opaque import Reading, infinite_value


class Stream(Expr):
    """It is its own `TupleSource`. `tuples` only grows. `ended` or `fault` is set once it is
    complete."""

    stated_cycle: tuple[list[Quotient], list[Quotient]] | None = None

    def __init__(self, dim: int, algorithm: Algorithm) -> None:
        super().__init__(dim)
        self.algorithm = algorithm
        self.tuples: list[Quotient] = []
        self.ended = False
        self.fault: Exception | None = None

    @abstractmethod
    def fill(self, count: int) -> None:
        """Try to hold `count` tuples. A fault is recorded, for whoever needs the tuple."""

    def fill_if_listed(self) -> None:
        """Read to the end, if the tuples were given as a list."""

    def is_finite(self) -> bool:
        """Whether it is known to end."""
        self.fill_if_listed()
        return self.ended

    def as_stream(self) -> "Stream":
        return self

    @property
    def root(self) -> Expr:
        return self

    def block(self, start: int, stop: int) -> list[Quotient]:
        """The tuples in that range, where `END` follows the last tuple of an ended stream."""
        self.fill(stop)
        ended = self.ended  # first, because another thread may be adding tuples
        block = self.tuples[start:stop]
        return [*block, END] if ended and start <= len(self.tuples) < stop else block

    def is_blocked(self, position: int) -> bool:
        """Whether a reader at this position needs a tuple that is not to be had."""
        return self.fault is not None and position >= len(self.tuples)

    def error(self) -> Exception:
        """The fault. Ours is copied, since each reader attaches its own proved tuples."""
        assert self.fault is not None
        return copy.copy(self.fault) if isinstance(self.fault, Unproved) else self.fault

    def extend(self, need: int, hope: int, progress: Progress | None = None) -> None:
        while progress and (count := len(self.tuples) + SHOWN_STEP) < hope:
            self.fill(count)
            progress.reach(len(self.tuples))
            if len(self.tuples) < count:
                break
        self.fill(hope)
        if self.fault is not None and len(self.tuples) < need:
            raise self.error()


class Opaque(Stream):
    """A stream of which we know only the tuples that it has given."""

    is_known = False

    def supply(self, head_start: int) -> Supply:
        return Reading(self, head_start)

    def bound(self, operands: list[list[arb]], evaluation: Evaluation) -> list[arb]:
        return evaluation.supplies[self].balls()

    def count_to_last_zero(self, tuples: list[Quotient]) -> int:
        """How many of its tuples must be read to see each exact zero that they show."""
        return reader_of(self.algorithm).count_to_last_zero(tuples, self.dim)

    def exact(self, field: Field, operands: list[list[Element]]) -> list[Element]:
        """Unknowns stand for all that follows the last interruption seen so far."""
        self.fill_if_listed()
        if self.ended:
            return [field.number(c) for (c,) in self.unread().product([*self.tuples, END])]
        tuples = self.tuples.copy()
        if not (known := tuples and self.count_to_last_zero(tuples)):
            return unknowns(field, self.operation, self.dim)
        matrix = self.unread().product(tuples[:known])
        # The stream may end there, with the rest at infinity. So the last entry is unknown too.
        unread = unknowns(field, self.operation, len(matrix[0]))[:-1]
        return [field.combination(row, unread) for row in matrix]

    def closed_form(self, operands: list[list[Term]]) -> list[Term]:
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
