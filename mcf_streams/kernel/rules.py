"""What a node needs of an algorithm: a `Rule` for its output, and an `Unread` for each input.

An algorithm cuts the cone of vectors into convex pieces, and applies one integer matrix on each.
The label of a piece is a quotient tuple, or digit. `algorithms/` has the implementations.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from .matrices import Matrix, Quotient, Vector

MAX_ERROR = 2  # how far each entry of the vector that a base case is given may be from the truth


class Block(NamedTuple):
    """Some tuples with which the expansion of a vector u begins, where `inverse` u = `end`."""

    tuples: list[Quotient]
    inverse: Matrix
    end: Vector


class Doubt(NamedTuple):
    """What holds the next output back: the vector may lie exactly on a wall of its piece."""

    # The coefficients of the linear form that is zero on the boundary between two possible tuples.
    wall: tuple[int, ...]
    bits: int  # the vector is within about 2^-bits of the wall
    # If the doubt is whether a coordinate of the complete quotient equals an integer, these are its
    # index and that integer. If it is whether the denominator is zero, they are None and 0.
    coordinate: int | None = None
    integer: int | None = None


class Rule(Protocol):
    """The output side. `rows` are forms, one for each entry of the vector, and `cone` holds their
    values at the corners. After the first output the vector is a positive combination of those."""

    @property
    def orientation(self) -> int:
        """The sign that the last entry of the first vector is to have: 1, but for some tails."""

    def agreed(self, cone: Matrix, is_first: bool) -> Quotient | None:
        """Return the next tuple, if every corner has the same one."""

    def doubts(self, cone: Matrix, is_first: bool) -> list[Doubt]:
        """Return the walls that keep the corners from agreeing on the next tuple."""

    def output(self, rows: Matrix, b: Quotient) -> Matrix:
        """Return the forms after the tuple b has been put out."""

    def common_part(self, cone: Matrix) -> Quotient | None:
        """Return a part of the next tuple that can be subtracted already, if there is one."""

    def partial_output(self, rows: Matrix, b: Quotient) -> Matrix:
        """Return the forms after the part b of the next tuple has been subtracted."""

    def interrupted(self, rows: Matrix, cone: Matrix) -> Matrix | None:
        """Return the forms that remain if exact zeros make some go, or else None.

        A single form means that the expansion has ended.
        """

    def base_case_bits(self, n: int) -> int:
        """Return the length of entry on which `base_case` works best, for a vector of n entries."""

    def base_case(self, v: Vector, limit: int) -> Block:
        """Return up to `limit` tuples that hold for every vector within `MAX_ERROR` of v.

        v is past its first step. An entry 0 is exact, and `inverse` must have a zero column for it.
        """


class Unread(Protocol):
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
