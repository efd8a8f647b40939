"""The store of an MCF's tuples, whether they are read from a stream or computed."""

from abc import ABC, abstractmethod

from ...algorithms import Algorithm
from ...kernel.matrices import Quotient
from ...support.progress import Progress
from ..base import Expr

# A long expansion is passed on in lists of up to this many tuples: few enough to stay in the CPU's
# cache, and enough to make the cost of a call negligible.
RUN = 1 << 16


class TupleSource(ABC):
    """The tuples of the value `root` that are known so far. A subclass says how to get more.

    `tuples` only grows, unless `forget` is called, and `ended` is set once it is complete.
    """

    root: Expr
    # The preperiod and the period, if the value was given as a periodic expansion.
    stated_cycle: tuple[list[Quotient], list[Quotient]] | None = None
    is_always_ready = False  # whether any further tuple can be had at once, with no input read
    forgotten = 0  # how many tuples `forget` has dropped from the start of `tuples`

    def __init__(self, algorithm: Algorithm) -> None:
        self.algorithm = algorithm
        self.tuples: list[Quotient] = []
        self.ended = False

    @abstractmethod
    def extend(self, need: int, hope: int, progress: Progress | None = None) -> None:
        """Get `need` tuples in all, or all there are, or raise. Plan the work for `hope` tuples."""

    def count(self) -> int:
        """Return the number of tuples so far, with the forgotten ones."""
        return self.forgotten + len(self.tuples)

    def record(self, start: int, tuples: list[Quotient]) -> None:
        """Store the tuples from the index `start` on. Some may be there already, after Ctrl-C or
        from another thread. They are then written again, which is harmless."""
        have = len(self.tuples)
        known = self.forgotten + have - start
        new = tuples[known:] if known else tuples
        self.tuples[have : have + len(new)] = new

    def run_from(self, start: int, hope: int) -> list[Quotient]:
        """Return the next batch of at most `RUN` tuples from index `start`; it is empty only if the
        expansion has ended. A subclass that can recompute them need not store them."""
        self.extend(start + 1, hope)
        return self.tuples[start - self.forgotten : start - self.forgotten + RUN]

    def can_forget(self) -> bool:
        """Return whether it can go on without its earlier tuples."""
        return False

    def forget(self, count: int) -> None:
        """Drop the first `count` tuples, if allowed. After that, read only by `run_from`."""
        if self.can_forget():
            del self.tuples[: count - self.forgotten]
            self.forgotten = count
