"""Sources that repeat for ever."""

from collections.abc import Sequence
from functools import cached_property
from itertools import cycle, islice
from typing import Any

from flint import fmpq_poly

from ..errors import BadType, BadValue, describe
from ..kernel.matrices import Quotient, identity, product
from ..reals.terms import Term
from . import periodic_limit
from .constants import ClosedForm
from .streams import Stream, checked


class Periodic(ClosedForm, Stream):
    """Iterates as its tuples. In arithmetic it stands for its algebraic value."""

    label = "periodic"

    def __init__(self, preperiod: Sequence[Any], period: Sequence[Any]) -> None:
        for name, part in ("preperiod", preperiod), ("period", period):
            if isinstance(part, str) or not hasattr(part, "__len__"):
                raise BadType(f"the {name} must be a list of tuples, not {describe(part)}")
        if not len(period):
            raise BadValue("the period is empty: for a finite expansion, call MCF.from_quotients")
        tuples, error = checked([*preperiod, *period, period[0]], [])
        if error:
            raise error
        super().__init__(len(tuples[0]))
        self.preperiod: list[Quotient] = tuples[: len(preperiod)]
        self.period: list[Quotient] = tuples[len(preperiod) : -1]
        self.tuples = self.preperiod.copy()

    def fill(self, count: int) -> None:
        if (start := len(self.tuples)) < count:
            phase = (start - len(self.preperiod)) % len(self.period)
            more = islice(cycle(self.period), phase, phase + count - start)
            self.tuples[start:count] = list(more)

    @cached_property
    def limit(self) -> tuple[Term, list[fmpq_poly]]:
        """A generator of the value's field, and each coordinate as a polynomial in it."""
        lead = product(self.preperiod) if self.preperiod else identity(self.dim + 1)
        return periodic_limit.limit(lead, product(self.period))

    @cached_property
    def terms(self) -> list[Term]:  # type: ignore[override]
        generator, coordinates = self.limit
        return [periodic_limit.at(p, generator) for p in coordinates]

    def closed_form(self, operands: list[list[Term]]) -> list[Term]:
        generator, coordinates = self.limit
        return [periodic_limit.readable(p, generator) for p in coordinates]

    def __reduce__(self) -> tuple[Any, ...]:
        return Periodic, (self.preperiod, self.period)
