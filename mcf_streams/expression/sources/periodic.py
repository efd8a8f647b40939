"""Sources that repeat for ever."""

from collections.abc import Sequence

from ...algorithms import JACOBI_PERRON, Algorithm, reader_of
from ...errors import BadType, BadValue, describe
from ...kernel.matrices import Quotient
from ...reals.constants.terms import Term
from ...reals.number_fields import eigenvectors
from ...reals.number_fields.numbers import Number
from .checking import dimension, first_in_the_other_order, following, in_the_other_order
from .constants import ClosedForm
from .streams import Stream, cycled
from .tuple_source import RUN


class Periodic(ClosedForm, Stream):
    """A stream with a given preperiod and period. In arithmetic it is an algebraic number."""

    label = "periodic"
    is_always_ready = True
    _found: tuple[Term, list[Number], list[Term]] | None = None

    def __init__(
        self,
        preperiod: Sequence[object],
        period: Sequence[object],
        algorithm: Algorithm | None = None,
        dim: int | None = None,
    ) -> None:
        """With no `algorithm`, read Jacobi–Perron digits; refuse any that fit only Bernstein's."""
        is_named, algorithm = algorithm is not None, algorithm or JACOBI_PERRON
        for name, part in ("preperiod", preperiod), ("period", period):
            if isinstance(part, str) or not hasattr(part, "__len__"):
                raise BadType(f"the {name} must be a list of tuples, not {describe(part)}")
        if not len(period):
            raise BadValue("the period is empty: for a finite expansion, call MCF.from_quotients")
        # Check the period twice, so that its first tuple is also checked as following its last.
        items: list[object] = [*preperiod, *period, *period]
        super().__init__(dimension(algorithm, items[0], dim), algorithm)
        tuples, _, error = following(items, 0, reader_of(algorithm).unread(self.dim))
        if error:
            raise error
        self.preperiod: list[Quotient] = tuples[: len(preperiod)]
        self.period: list[Quotient] = tuples[-len(period) :]
        reader_of(algorithm).check_period(self.period, self.dim)
        self.stated_cycle = self.preperiod, self.period
        self.tuples = self.preperiod.copy()
        if self.dim > 1 and not is_named:
            # Repeat the period, since one condition of admissibility can span up to `dim` tuples.
            turns = self.preperiod + self.period * (self.dim + 1)
            if (index := first_in_the_other_order(turns)) is not None:
                raise in_the_other_order(turns, index)

    def fill(self, need: int, hope: int) -> None:
        if (start := len(self.tuples)) < hope:
            self.tuples[start:hope] = cycled(self.preperiod, self.period, start, hope)

    def run_from(self, start: int, hope: int) -> list[Quotient]:
        return cycled(self.preperiod, self.period, start, min(max(hope, start + 1), start + RUN))

    @property
    def terms(self) -> list[Term]:  # type: ignore[override]
        return self._limit()[2]

    def _limit(self) -> tuple[Term, list[Number], list[Term]]:
        """Return the algebraic value of the expansion, which is computed once.

        It comes as a generator of its field, the coordinates as numbers of that field, and the
        coordinates as terms.
        """
        if self._found is None:
            # Rotate the period, moving its first tuple into the preperiod. If the dimension drops
            # at that tuple (an interruption), the drop then comes before the part that repeats.
            lead, period = self.preperiod + self.period[:1], self.period[1:] + self.period[:1]
            matrices = reader_of(self.algorithm).cycle_matrices(lead, period, self.dim)
            generator, coordinates = eigenvectors.limit(*matrices)
            terms = [eigenvectors.at(p, generator) for p in coordinates]
            self._found = generator, coordinates, terms
        return self._found

    def closed_form(self, operands: list[list[Term]]) -> list[Term]:
        generator, coordinates, _ = self._limit()
        return [eigenvectors.readable(p, generator) for p in coordinates]

    def __reduce__(self) -> tuple[object, ...]:
        return Periodic, (self.preperiod, self.period, self.algorithm, self.dim)
