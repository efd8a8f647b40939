"""Sources that are inexact numbers."""

from collections.abc import Sequence

from flint import arb
from gmpy2 import mpq

from ...errors import InputExhausted
from ...reals.constants.balls import magnitude, rational_ball
from ..base import Evaluation, Expr, Supply
from ..keeping import Question


class Approximate(Expr):
    """A source whose coordinate i is known only to be within intervals[i][1] of intervals[i][0].

    It is its own supply, and one that has run out from the start.
    """

    label = "approximate"
    is_known = False

    def __init__(self, intervals: Sequence[tuple[mpq, mpq]]) -> None:
        super().__init__(len(intervals))
        self.intervals = intervals

    def bound(self, operands: list[list[arb]], evaluation: Evaluation) -> list[arb]:
        return self.balls()

    def supply(self, question: Question, head_start: int) -> Supply:
        return self

    def advance(self, bits: int) -> int:
        """Return the fixed accuracy of the widest interval, whatever is asked for."""
        return -magnitude(rational_ball(max(unit for _, unit in self.intervals)))

    def balls(self) -> list[arb]:
        return [rational_ball(c) + arb(0, rational_ball(unit)) for c, unit in self.intervals]

    def error(self, bits: int) -> Exception:
        """Return `InputExhausted` for any `bits`, since no more digits will ever come."""
        return InputExhausted("an approximate input has too few digits to go on: supply more")

    def effort(self) -> int:
        return 0
