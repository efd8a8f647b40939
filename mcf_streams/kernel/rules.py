"""What a node needs of an algorithm: a `Rule` for its output, and an `Unread` for each input.

An algorithm cuts the cone of vectors into convex pieces, and applies one integer matrix on each.
The label of a piece is a quotient tuple, or digit. `algorithms/` has the implementations.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple, Protocol

from .matrices import Matrix, Quotient, Vector

MAX_ERROR = 2  # how far each entry of the vector that a base case is given may be from the truth


class Block(NamedTuple):
    """Some tuples with which the expansion of a vector u begins, where `inverse` u = `end`."""

    tuples: list[Quotient]
    inverse: Matrix
    end: Vector


class Doubt(NamedTuple):
    """Why the next tuple is undecided: the vector may lie on a boundary between two tuples."""

    # The coefficients of the linear form that is zero on the boundary between two possible tuples.
    wall: tuple[int, ...]
    bits: int  # the vector is within about 2^-bits of the wall
    # If the doubt is whether a coordinate of the complete quotient equals an integer, these are its
    # index and that integer. If it is whether the denominator is zero, they are None and 0.
    coordinate: int | None = None
    integer: int | None = None


class Rule(Protocol):
    """How an algorithm finds output tuples. `rows` has a linear form for each entry of the vector,
    and `cone` their values at the corners, whose cone holds the vector after the first output."""

    @property
    def orientation(self) -> int:
        """The sign s for which x is expanded from s * (x, 1). Only a resumed expansion has -1."""

    def agreed(self, cone: Matrix, is_first: bool) -> Quotient | None:
        """Return the next tuple, if every corner has the same one."""

    def doubts(self, cone: Matrix, is_first: bool) -> list[Doubt]:
        """Return the boundaries between tuples that pass between the corners of the cone."""

    def output(self, rows: Matrix, b: Quotient) -> Matrix:
        """Return the forms after the tuple b has been put out."""

    def common_part(self, cone: Matrix) -> Quotient | None:
        """Return a part of the next tuple that can be subtracted already, if there is one."""

    def partial_output(self, rows: Matrix, b: Quotient) -> Matrix:
        """Return the forms after the part b of the next tuple has been subtracted."""

    def interrupted(self, rows: Matrix, cone: Matrix) -> Matrix | None:
        """Return `rows` without the entries that drop out as exactly zero, or None if none do.

        A single form means that the expansion has ended.
        """

    def base_case_bits(self, n: int) -> int:
        """Return the bit length per entry at which `base_case` works best, for n entries."""

    def base_case(self, v: Vector, limit: int) -> Block:
        """Return up to `limit` tuples that hold for every vector within `MAX_ERROR` of v.

        v comes after the first step. A 0 in v is exact, and must get a zero column in `inverse`.
        """


class Unread(Hashable, Protocol):
    """The input side: the unread part of an operand, a vector in a known cone. It is immutable."""

    @property
    def width(self) -> int:
        """The length of the vector; 1 once the operand has ended."""

    @property
    def edges(self) -> Matrix | None:
        """Columns that span the cone, unless it is the positive orthant."""

    def read(self, rows: Matrix, a: Quotient) -> Matrix:
        """Return the linear forms after the input a, which is a tuple or `END`."""

    def after(self, a: Quotient) -> "Unread":
        """Return the part that is unread after the tuple a."""

    def product(self, block: Sequence[Quotient]) -> Matrix:
        """Return the matrix B with v = B v', where the tuples lead from this part v to v'."""

    def past(self, block: Sequence[Quotient]) -> "Unread":
        """Return the part that is unread after all these tuples."""
