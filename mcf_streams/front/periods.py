"""The methods of `MCF` about its period."""

from typing import Any

from ..errors import whole
from ..kernel.matrices import Quotient
from ..queries.periods import Cycle, find_cycle
from .tuples import Tuples, closed_forms

MAX_STEPS = 2_000  # the default reach of a period search: a few milliseconds


class Periods(Tuples):
    __slots__ = ()

    def _find_cycle(self, max_steps: int) -> Cycle:
        max_steps = whole("max_steps", max_steps, 1)
        self._cycle = self._cycle or find_cycle(self._expansion, max_steps)
        return self._cycle

    def preperiod(self, max_steps: int = MAX_STEPS) -> list[Quotient]:
        """The tuples before the period; all of them, if the expansion ends."""
        return self._find_cycle(max_steps).preperiod.copy()

    def period(self, max_steps: int = MAX_STEPS) -> list[Quotient]:
        """The shortest period, proved; empty if the expansion ends. Raises `Undecided` if none
        shows within `max_steps` tuples.

        >>> from mcf_streams import MCF
        >>> MCF("cbrt(2), cbrt(4)").period()
        [(1, 0), (2, 1)]
        """
        return self._find_cycle(max_steps).period.copy()

    def period_matrix(self, max_steps: int = MAX_STEPS) -> Any:
        """The product of the period's matrices, as a sympy Matrix."""
        return closed_forms().period_matrix(self.period(max_steps))

    def period_polynomial(self, max_steps: int = MAX_STEPS) -> Any:
        """The characteristic polynomial of `period_matrix`, as a sympy Poly."""
        return closed_forms().period_polynomial(self.period(max_steps))

    def unit(self, max_steps: int = MAX_STEPS) -> Any:
        """The largest eigenvalue of `period_matrix`, a unit of its number field.

        >>> from mcf_streams import MCF
        >>> MCF("sqrt(2)").unit()
        1 + sqrt(2)
        """
        return closed_forms().unit(self.period(max_steps))
