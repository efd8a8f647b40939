"""The base of the sources whose bounds come from the user, and so may contradict each other."""

from gmpy2 import mpq

from ...errors import Unproved
from ...reals.constants.terms import Term
from ...reals.exact.field import Element, Field
from ...reals.functions import operations
from ...support.limits import QUICK_BUDGET
from ..base import Expr, Supply
from ..promises import check_promises
from ..questions import Question


class Narrowing(Expr, Supply):
    """A source whose bounds come from the user.

    It stores the tightest bounds so far, and all queries share it as their reader (`Supply`).
    """

    is_known = False

    def point(self) -> list[mpq] | None:
        """Return the coordinates if the bounds have closed on one point, or else None."""
        return None

    def supply(self, question: Question, head_start: int) -> Supply:
        return self

    def effort(self) -> int:
        return 0

    def exact(self, field: Field, operands: list[list[Element]]) -> list[Element]:
        if point := self.point():
            return [field.number(q.numerator, q.denominator) for q in (*point, 1)]
        return super().exact(field, operands)

    def closed_form(self, operands: list[list[Term]]) -> list[Term]:
        """Narrow the bounds for a moment, and return the rational point if they close on one."""
        check_promises(self)
        limit = self.effort() + QUICK_BUDGET
        while self.advance(QUICK_BUDGET) < QUICK_BUDGET and self.effort() < limit:
            if error := self.error(QUICK_BUDGET):
                if isinstance(error, Unproved):
                    break
                raise error
        point = self.point()
        return list(map(operations.number, point)) if point else super().closed_form(operands)
