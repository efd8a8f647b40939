"""Some tuples and what follows them: the one thing that every text format holds."""

import contextlib
from typing import Literal, NamedTuple

from ..algorithms import JACOBI_PERRON, Algorithm
from ..engine.expansion import TupleSource, require
from ..errors import InputExhausted, Undecided
from ..expression.sources.iterables import Quotients
from ..expression.sources.periodic import Periodic
from ..expression.sources.streams import Stream
from ..kernel.matrices import Quotient
from ..queries.periods import Cycle, find_cycle
from ..support.graph import postorder
from ..support.limits import QUICK_BUDGET, budget
from ..support.progress import Progress

Status = Literal["ended", "periodic", "truncated"]


class Listing(NamedTuple):
    tuples: list[Quotient]
    status: Status
    preperiod: int = 0  # these two are lengths, and are 0 unless the status is "periodic"
    period: int = 0
    algorithm: Algorithm = JACOBI_PERRON
    dim: int | None = None  # unless it is left to the first tuple to show

    @classmethod
    def of(cls, cycle: Cycle) -> "Listing":
        if not cycle.period:
            return cls(cycle.preperiod, "ended")
        return cls(
            cycle.preperiod + cycle.period, "periodic", len(cycle.preperiod), len(cycle.period)
        )

    def labelled(self, source: TupleSource) -> "Listing":
        """With the algorithm and the dimension of the source that its tuples come from."""
        return self._replace(algorithm=source.algorithm, dim=source.root.dim)

    def source(self) -> Stream:
        """The stream, checked to its end."""
        if self.status == "periodic":
            period = self.tuples[self.preperiod :][: self.period]
            return Periodic(self.tuples[: self.preperiod], period, self.algorithm, self.dim)
        stream = Quotients(self.tuples, self.status == "truncated", self.algorithm, self.dim)
        stream.extend(len(self.tuples), len(self.tuples) + 1)
        return stream


def ends_after(expansion: TupleSource, n: int) -> bool:
    """Whether it is proved to have no more than n tuples."""
    with contextlib.suppress(Exception):  # a fault past the n-th tuple is not ours to raise
        require(expansion, n + 1)
    return expansion.ended and len(expansion.tuples) <= n


def first_tuples(expansion: TupleSource, n: int, progress: Progress | None = None) -> Listing:
    """The first n tuples, or all that a truncated input gives, and whether they end or repeat."""
    with contextlib.suppress(InputExhausted):
        require(expansion, n, progress)
    tuples = expansion.tuples[:n]
    if not tuples:
        require(expansion, n)
    return _with_status(expansion, tuples, n).labelled(expansion)


def _with_status(expansion: TupleSource, tuples: list[Quotient], n: int) -> Listing:
    if ends_after(expansion, n):
        return Listing(tuples, "ended")
    nodes = postorder(expansion.root)
    if all(node.is_known for node in nodes):
        with contextlib.suppress(Undecided), budget(QUICK_BUDGET * 8):
            preperiod, period = map(len, find_cycle(expansion, n))
            if period and preperiod + period <= n:
                return Listing(tuples, "periodic", preperiod, period)
    return Listing(tuples, "truncated")
