"""The methods of `MCF` about its period."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithms import rule_of
from ..errors import BadValue, whole
from ..kernel.matrices import Matrix, Quotient
from ..queries.periods import MAX_STEPS, Cycle, find_cycle
from ..support.progress import progress_bar
from .tuples import Tuples, closed_forms

if TYPE_CHECKING:
    import sympy


class Periods(Tuples):
    __slots__ = ()

    def _find_cycle(self, max_steps: int | None, progress: bool | None = None) -> Cycle:
        if max_steps is not None:
            max_steps = whole("max_steps", max_steps, 1)
        if self._cycle is None:
            with progress_bar(max_steps or MAX_STEPS, "tuple", progress) as bar:
                self._cycle = find_cycle(self._expansion, max_steps, bar)
        return self._cycle

    def _period_matrix(self, max_steps: int | None) -> Matrix:
        if not (period := self._find_cycle(max_steps).period):
            raise BadValue("the value is rational: its expansion ends, and has no period")
        algorithm = self._expr.algorithm
        width = rule_of(algorithm).width_at(period[0], self.dim)
        return rule_of(algorithm).product(period, width - 1, width)

    def preperiod(
        self, max_steps: int | None = None, *, progress: bool | None = None
    ) -> list[Quotient]:
        """The tuples before the period; all of them, if the expansion ends."""
        return self._find_cycle(max_steps, progress).preperiod.copy()

    def period(
        self, max_steps: int | None = None, *, progress: bool | None = None
    ) -> list[Quotient]:
        """The shortest period, proved; empty if the expansion ends. Raises `Undecided` if none
        shows within `max_steps` tuples: by default 10,000,000 for a quadratic irrational, and
        2,000 for any other value.

        >>> from mcf_streams import MCF
        >>> MCF("cbrt(2), cbrt(4)").period()
        [(1, 0), (2, 1)]
        """
        return self._find_cycle(max_steps, progress).period.copy()

    def period_matrix(self, max_steps: int | None = None) -> sympy.Matrix:
        """The product of the period's matrices, as a sympy Matrix."""
        return closed_forms().as_matrix(self._period_matrix(max_steps))

    def period_polynomial(self, max_steps: int | None = None) -> sympy.Poly:
        """The characteristic polynomial of `period_matrix`, as a sympy Poly."""
        return closed_forms().period_polynomial(self._period_matrix(max_steps))

    def unit(self, max_steps: int | None = None) -> sympy.Expr:
        """The eigenvalue of `period_matrix` of greatest size, a unit of its number field.

        >>> from mcf_streams import MCF
        >>> MCF("sqrt(2)").unit()
        1 + sqrt(2)
        """
        return closed_forms().unit(self._period_matrix(max_steps))
