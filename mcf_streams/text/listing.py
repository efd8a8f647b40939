"""Some tuples and what follows them: the one thing that every text format holds."""

from typing import Literal, NamedTuple

from ..algorithms import JACOBI_PERRON, Algorithm
from ..errors import InputExhausted
from ..expression.sources.iterables import Quotients
from ..expression.sources.periodic import Periodic
from ..expression.sources.streams import Stream
from ..kernel.matrices import Quotient
from ..queries.periods import Cycle

Status = Literal["ended", "periodic", "truncated"]


class Summary(NamedTuple):
    """What a saved file says after its tuples."""

    length: int
    status: Status
    preperiod: int = 0
    period: int = 0


class Listing(NamedTuple):
    """Some tuples of an expansion, and whether it ends, repeats or goes on unknown after them."""

    tuples: list[Quotient]
    status: Status
    preperiod: int = 0  # the number of tuples before the period; 0 unless the status is "periodic"
    period: int = 0  # the number of tuples in the period; 0 unless the status is "periodic"
    algorithm: Algorithm = JACOBI_PERRON
    dim: int | None = None  # the dimension, or None if it is to be inferred from the first tuple
    is_named: bool = False  # whether the text, or the user's `algorithm=`, names the algorithm
    why_short: str = ""  # the reason, if the reader has dropped the text's last term; else ""

    @classmethod
    def of(cls, cycle: Cycle, algorithm: Algorithm, dim: int) -> "Listing":
        """Return the listing of a preperiod and one period. An empty period means "ended"."""
        start, period = cycle
        if not period:
            return cls(start, "ended", algorithm=algorithm, dim=dim)
        return cls(start + period, "periodic", len(start), len(period), algorithm, dim)

    def summary(self) -> Summary:
        return Summary(len(self.tuples), self.status, self.preperiod, self.period)

    def source(self) -> Stream:
        """Return these tuples as an input stream, after checking all of them for validity."""
        algorithm = self.algorithm if self.is_named else None
        if self.status == "periodic":
            period = self.tuples[self.preperiod :][: self.period]
            return Periodic(self.tuples[: self.preperiod], period, algorithm, self.dim)
        stream = Quotients(self.tuples, self.status == "truncated", algorithm, self.dim)
        stream.extend(len(self.tuples), len(self.tuples) + 1)
        if self.why_short:
            stream.fault = InputExhausted(f"{stream.fault}. Note that {self.why_short}")
        return stream
