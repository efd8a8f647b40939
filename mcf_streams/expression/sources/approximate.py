"""Sources that are inexact numbers."""

from collections.abc import Sequence
from itertools import groupby

from flint import arb
from gmpy2 import mpq

from ...errors import BadType, InputExhausted, describe
from ...reals.constants.balls import magnitude, rational_ball
from ...reals.foreign.inexact import hides_its_precision, is_ball, is_inexact, trusted_interval
from ...reals.foreign.recognition import entries
from ..arithmetic import stacked
from ..base import Expr
from ..formulas import as_expression
from .narrowing import Narrowing


class Approximate(Narrowing):
    """A source whose coordinate i is known only to be within intervals[i][1] of intervals[i][0]."""

    label = "approximate"
    is_vouched_for = False  # whether the user has stated the radii, by `digits=` or by balls
    complaint = "an approximate input has too few digits to go on: supply more"

    def __init__(self, intervals: Sequence[tuple[mpq, mpq]]) -> None:
        super().__init__(len(intervals))
        self.intervals = intervals

    def advance(self, bits: int, is_needed: bool = True) -> int:
        """Return the fixed accuracy of the widest interval, whatever is asked for."""
        return -magnitude(rational_ball(max(unit for _, unit in self.intervals)))

    def balls(self) -> list[arb]:
        return [rational_ball(c) + arb(0, rational_ball(unit)) for c, unit in self.intervals]

    def error(self, bits: int) -> Exception:
        """Return `InputExhausted` for any `bits`, since no more digits will ever come."""
        return InputExhausted(self.complaint)


def flattened(values: Sequence[object]) -> Sequence[object]:
    """Return the arguments, or the entries of the only one if it is a list, a row or a column."""
    while len(values) == 1 and (inner := entries(values[0])) is not None:
        values = inner
    return [row[0] if (row := entries(v)) and len(row) == 1 else v for v in values]


def approximate(values: Sequence[object], digits: int | None) -> Expr:
    """Return the expression of `MCF.approximate`: a source for each run of values of one kind."""
    if not values:
        raise BadType("MCF.approximate needs at least one value")
    parts: list[Expr] = []
    for (inexact, ball), group in groupby(values, lambda v: (is_inexact(v), is_ball(v))):
        run = list(group)
        if not inexact:
            parts.append(as_expression(tuple(run)))
            continue
        source = Approximate([trusted_interval(value, digits) for value in run])
        source.is_vouched_for = ball or digits is not None
        worst = max(range(len(run)), key=lambda i: source.intervals[i][1])
        if len(values) > 1:
            name = f"coordinate {sum(part.dim for part in parts) + worst}, {describe(run[worst])},"
            source.complaint = f"the approximate {name} has too few digits to go on: supply more"
        if digits is None and hides_its_precision(run[worst]):
            source.complaint += ", or if it has more that are right, say how many with digits="
        parts.append(source)
    return stacked(parts)
