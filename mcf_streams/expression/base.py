"""What every kind of source or node says of itself. The drivers know nothing else.

An expression only describes a value. It says how it is bounded (`bound`), what it is exactly
(`exact` and `closed_form`), and how it is shown (`caption`). The other methods have defaults.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, Protocol, SupportsIndex, TypeAlias

from flint import acb, arb
from gmpy2 import mpq

from ..algorithms import JACOBI_PERRON, Algorithm, reader_of, rule_of
from ..algorithms.rule import StepRule
from ..errors import BadValue, Undecided
from ..kernel.rules import Unread
from ..reals.constants.balls import EXACT
from ..reals.constants.terms import Term
from ..reals.exact.field import Element, Field
from ..support.limits import MAX_DIMENSION
from ..support.pickling import reduced
from .keeping import LARGE_TREE, Keeper
from .questions import Question

Rationals: TypeAlias = tuple[mpq, ...]

# A function that tests exactly whether a linear form is zero at (x, 1), where x is an expression's
# value. It returns None if it cannot tell.
Vanishes: TypeAlias = Callable[["Expr", Sequence[int]], "bool | None"]


class Supply(Protocol):
    """Reads an input of limited accuracy, such as a stream, and gives ever tighter balls."""

    def advance(self, bits: int, is_needed: bool = True) -> int:
        """Read a limited amount more, towards `bits` of accuracy. Return the accuracy reached.

        If `is_needed` is false, an MCF that feeds this input is not made to compute new tuples.
        """

    def balls(self) -> list[arb]:
        """Return a ball around each coordinate, from what has been read."""

    def error(self, bits: int) -> Exception | None:
        """Return the error to raise if the source has run out short of `bits`, or else None."""

    def effort(self) -> int:
        """Return the work so far, in the unit of the budget."""


class Evaluation(NamedTuple):
    """What the nodes share during one pass over a tree, at one precision."""

    constants: dict[Term, acb]
    supplies: dict[Expr, Supply]
    # True if this evaluation treats some inexact inputs as exact, to see whether they limit the
    # accuracy. Its balls then need not contain the true values, and must not be cached.
    is_trial: bool


class Edge(NamedTuple):
    """A point, such as a pole, on which a node's argument may lie exactly.

    `settle` asks the exact test. If the argument is on the edge, it raises the error that this
    means, or else notes the fact for `bound` and returns True. It returns False if the argument
    is proved to be off the edge, and None if nothing is proved.
    """

    question: str  # the undecided condition, worded as "whether ...", for an error message
    settle: Callable[[Vanishes], bool | None]


class Unbounded(Exception):
    """Raised by `bound`: at this precision the node has no useful ball."""

    def __init__(self, node: Expr, edge: Edge | None = None, bits: int = -EXACT) -> None:
        """The node's argument is within 2^-bits of the pole or jump `edge`, if one is suspected."""
        self.node, self.edge, self.bits = node, edge, bits


class Expr(Keeper):
    """A vector of `dim` real numbers: a source, or a node over some operands."""

    operands: tuple[Expr, ...] = ()
    label: str
    # The coordinates, if this is a constant that was written as rationals; otherwise empty.
    rationals: Rationals = ()
    algorithm: Algorithm = JACOBI_PERRON  # the algorithm by which this value is expanded

    def __init__(self, dim: int, operands: tuple[Expr, ...] = ()) -> None:
        if not 1 <= dim <= MAX_DIMENSION:
            raise BadValue(f"the dimension must be between 1 and {MAX_DIMENSION}, not {dim}")
        self.dim = dim
        if operands:
            size, is_known = 1, True
            for operand in operands:
                size, is_known = size + operand.size, is_known and operand.is_known
            self.operands, self.size, self.is_known = operands, min(size, LARGE_TREE + 1), is_known

    # How it is bounded

    def bound(self, operands: list[list[arb]], evaluation: Evaluation) -> list[arb]:
        """Return a ball around each coordinate, at Arb's working precision, or raise `Unbounded`.

        Each operand comes as balls around (x, 1). Read no stream here: Arb's precision is locked.
        By default the balls are those of the source's `supply`.
        """
        return evaluation.supplies[self].balls()

    def supply(self, question: Question, head_start: int) -> Supply | None:
        """Return a `Supply` if this is a source that must be read, or can run out; else None.

        Such an input must have `is_known` false. `head_start` is the number of tuples that the
        caller has already requested from each stream.
        """
        return None

    # What it is exactly

    def exact(self, field: Field, operands: list[list[Element]]) -> list[Element]:
        """Return a multiple of (x, 1) for the exact test, from the operands' vectors (x, 1).

        It is called only after `bound` has succeeded. By default each coordinate is a new unknown.
        """
        return unknowns(field, self, self.dim)

    def closed_form(self, operands: list[list[Term]]) -> list[Term]:
        """Return the coordinates as constants, from the operands', or raise `Undecided`."""
        raise Undecided(
            f"the input '{self.label}' has no known end or closed form, and so no exact value: "
            "use n() or interval()"
        )

    # How it is shown

    def caption(self) -> str:
        """Return this node's line in a picture of the tree."""
        return self.label

    # How it is expanded, and how the paper's algorithm reads it

    @property
    def rule(self) -> StepRule:
        """The rule that gives its own tuples."""
        return rule_of(self.algorithm)

    def unread(self) -> Unread:
        """Return what the algorithm allows this value to be, before any of its tuples is read."""
        return reader_of(self.algorithm).unread(self.dim)

    # Structure

    @property
    def operation(self) -> Hashable:
        """A key for what the node does: nodes with equal keys and operands have equal values."""
        return self

    def on(self, operands: Sequence[Expr]) -> Expr:
        """Return a copy of this node over other operands."""
        copy = object.__new__(type(self))
        vars(copy).update(Keeper.__getstate__(self), operands=tuple(operands))
        return copy

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[object, ...]:
        """Pickle a tree in such a way that its depth does not matter."""
        if self.operands:
            return reduced(self, Expr.on, self.on([]))
        return super().__reduce_ex__(protocol)


def unknowns(field: Field, name: Hashable, dim: int) -> list[Element]:
    """Return the vector (x, 1) whose coordinates are unknowns. Equal names give equal unknowns."""
    return [*[field.free((name, i)) for i in range(dim)], field.number(1)]
