"""Digits as output: the kernel's `Rule`, from a plain step function.

The step runs on objects from `entries.py`, which prove each comparison. That gives the digit and
its matrix, or else the linear form of undecided sign. A subclass may replace any method for speed.
"""

import copy
from collections.abc import Sequence

from ..errors import BadValue
from ..kernel import compiled, extension, sparse
from ..kernel.matrices import Matrix, Quotient, Vector
from ..kernel.rules import Block, Doubt
from ..kernel.states import doubt_of_denominator, is_bounded, smallness
from ..reals.number_fields.numbers import Number, scaled_to_one
from .entries import AtCorners, E, Unsure, at_corners
from .steps import StepRunner

# Without the C extension, the divide-and-conquer expansion stops splitting at integers of this many
# bits. Up to this length, the interpreter's overhead dwarfs the arithmetic.
_BASE_CASE_BITS = 1_200


class StepRule:
    """Finds an algorithm's digits by calling its step, and gives its domain and its matrices."""

    # What a value needs in order to be expanded, in the words of the error message.
    domain = "every coordinate to be at least 0, and one to be positive"
    takes_any_vector = False  # if true, the starting vector need not meet the `domain` condition
    orientation = 1  # the sign s, 1 or -1, for which the expansion of x starts at s * (x, 1)
    divides_by_last = False  # whether each step divides by the last entry, which is thus nonzero
    is_algebraic = False  # whether the steps need the exact numbers of a number field, not bounds
    always_repeats = False  # whether every expansion is known to be eventually periodic
    only_dimension: int | None = None

    def __init__(self, name: str, steps: StepRunner) -> None:
        self.name, self.steps = name, steps

    def resumed(self, orientation: int) -> "StepRule":
        """Return the rule that resumes an expansion, at a vector whose last entry has this sign.

        That vector came from an earlier step, so it is not checked against the starting domain.
        """
        rule = copy.copy(self)
        rule.takes_any_vector, rule.orientation = True, orientation
        return rule

    # Where it is defined

    def has_dimension(self, m: int) -> bool:
        return self.only_dimension in (None, m)

    def check_dimension(self, m: int) -> None:
        if not self.has_dimension(m):
            raise BadValue(
                f"{self.name} is defined for dimension {self.only_dimension} only, not {m}"
            )

    def is_in_domain(self, v: list[AtCorners]) -> bool:
        """Return whether an expansion may start at v. Raise `Unsure` if the corners disagree."""
        return all(c >= 0 for c in v) and any(v[:-1])

    def has_ended(self, v: list[E]) -> bool:
        """Return whether at most one entry is nonzero. Raise `Unsure` if bounds cannot tell."""
        if v[0].is_clear_of_zero() and v[1].is_clear_of_zero():  # the usual case, tested quickly
            return False
        return sum([c.is_clear_of_zero() for c in v]) < 2 and sum(map(bool, v)) < 2

    # The kernel's `Rule`

    def agreed(self, cone: Matrix, is_first: bool) -> Quotient | None:
        """Return the next digit if every corner of the cone has the same one, or else None."""
        if is_first and not is_bounded(cone):
            return None
        try:
            return self._digit(cone, is_first)
        except Unsure:
            return None

    def doubts(self, cone: Matrix, is_first: bool) -> list[Doubt]:
        """Return a `Doubt` for the step's first comparison that differs between corners, if any."""
        if is_first and not is_bounded(cone):
            return [doubt_of_denominator(cone)]
        try:
            self._digit(cone, is_first)
        except Unsure as unsure:
            # Entries may differ hugely in size, so the gap is relative to the least nonzero entry.
            clear = [list(map(abs, row)) for row in cone if min(row) > 0 or max(row) < 0]
            if unsure.wall is not None:
                bits = smallness(unsure.wall.values, min(clear)) if clear else 0
                return [Doubt(tuple(unsure.wall.form), bits)]
        return []

    def _digit(self, cone: Matrix, is_first: bool) -> Quotient | None:
        """Return the digit that every corner has, or None if the expansion has ended.

        It raises `Unsure` if the corners disagree, and `BadValue` if this is the first step and the
        vector is outside the algorithm's domain.
        """
        v = at_corners(cone)
        if is_first and not (self.takes_any_vector or self.is_in_domain(v)):
            raise BadValue(
                f"the value is outside the domain of {self.name}, which needs {self.domain}. "
                "The algorithm jacobi-perron takes any value, and so does your own with signed=True"
            )
        if not is_first and self.has_ended(v):
            return None
        digit, following = self.steps.run(v)
        self.steps.note(digit, following)
        return digit

    def output(self, rows: Matrix, b: Quotient) -> Matrix:
        return sparse.times(self.steps.inverse(b, len(rows)), rows)

    def common_part(self, cone: Matrix) -> Quotient | None:
        """Return None, since only the paper's algorithms have a partial output."""
        return None

    def partial_output(self, rows: Matrix, b: Quotient) -> Matrix:
        return rows

    def interrupted(self, rows: Matrix, cone: Matrix) -> Matrix | None:
        """If just one row is nonzero at the corners, the expansion has ended: return only that row.

        Otherwise return None: unlike Jacobi–Perron, these algorithms keep zeros in the vector.
        """
        left = [row for row, values in zip(rows, cone) if any(values)]
        return left if len(left) == 1 else None

    def without_last(self, rows: Matrix) -> Matrix:
        """Return the forms after an interruption, for an algorithm whose vectors get shorter."""
        return rows[:-1]

    def base_case_bits(self, n: int) -> int:
        return compiled.base_case_bits(n) if extension.IN_USE else _BASE_CASE_BITS

    def base_case(self, v: Vector, limit: int) -> Block:
        """Return up to `limit` digits that hold for every vector within `MAX_ERROR` of v.

        Python takes over where the compiled loop finds no digit, as when the entries differ too
        much in size for machine words.
        """
        if self.suits_compiled_code(v) and (block := self.compiled_base_case(v, limit)).tuples:
            return block
        return self.python_base_case(v, limit)

    def suits_compiled_code(self, v: Vector) -> bool:
        return extension.IN_USE

    def compiled_base_case(self, v: Vector, limit: int) -> Block:
        """Return up to `limit` proved digits of v, by compiled code."""
        return self.steps.compiled_base_case(v, limit)

    def python_base_case(self, v: Vector, limit: int) -> Block:
        """Return up to `limit` proved digits of v, without compiled code."""
        return self.steps.python_base_case(self.has_ended, v, limit)

    # For an algebraic algorithm

    def advance(self, v: list[Number]) -> tuple[Quotient, list[Number]]:
        """Return the digit of a basis of a number field, and the next basis, scaled to end in 1."""
        digit, following = self.steps.run(v)
        return digit, scaled_to_one(following)

    def check_for_corners(self, what: str) -> None:
        """Raise if this algorithm needs exact numbers: the operation `what` has only bounds."""
        if self.is_algebraic:
            raise BadValue(
                f"{what} works on bounds, and {self.name} needs the exact value: choose another "
                "algorithm for its output"
            )

    # Products of the matrices of many digits. `width` is the vector's length after those digits.

    def width_at(self, digit: Quotient, m: int) -> int:
        """Return the length of a vector that has this digit, in an expansion of dimension m."""
        return m + 1

    def product(self, digits: Sequence[Quotient], m: int, width: int) -> Matrix:
        """Return the matrix B with v = B v', where these digits lead from v to v'."""
        return [row[:width] for row in self.steps.product(digits, m + 1)]

    def inverse_product(self, digits: Sequence[Quotient], m: int, width: int) -> Matrix:
        """Return the forms that take v to a positive multiple of v', its image after the digits."""
        steps, n, backwards = self.steps, m + 1, digits[::-1]
        if steps.matrix:
            return sparse.product_of_inverses(lambda a: steps.forward(a, n), backwards, n)[:width]
        return sparse.product_of_digits(lambda a: steps.inverse(a, n), backwards, n)[:width]


class DividingRule(StepRule):
    """The rule of a step that takes any vector, and divides it by its last entry."""

    takes_any_vector = True
    divides_by_last = True


class AlgebraicRule(StepRule):
    """The rule of a step that needs the exact numbers of a number field."""

    is_algebraic = True
    divides_by_last = True
