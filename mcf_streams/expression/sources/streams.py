"""Sources that are streams of tuples. Each is read once, and keeps what it has read."""

import copy
from abc import abstractmethod

from ...algorithms import Algorithm
from ...errors import Unproved
from ...kernel.matrices import END, Quotient
from ...support.progress import SHOWN_STEP, Progress
from ..base import Expr
from .tuple_source import RUN, TupleSource


class Stream(Expr, TupleSource):
    """An input given as tuples. After the last, `ended` is set, or `fault` holds an error."""

    def __init__(self, dim: int, algorithm: Algorithm) -> None:
        Expr.__init__(self, dim)
        TupleSource.__init__(self, algorithm)
        self.fault: Exception | None = None

    @abstractmethod
    def fill(self, need: int, hope: int) -> None:
        """Read until there are `need` tuples, and on to `hope` if that makes no other MCF compute.

        Store any error in `fault`, for whoever needs the missing tuple. Read nothing if the
        stream's generator is itself waiting for this call to return.
        """

    def fill_if_listed(self) -> None:
        """Read to the end, if the tuples were given as a list."""

    @property
    def root(self) -> Expr:  # type: ignore[override]
        return self

    def block(self, start: int, stop: int) -> list[Quotient]:
        """Return those of the tuples from `start` up to `stop` that have been read. `END` follows
        the last of an ended stream."""
        # Read `ended` before the tuples. In the other order, another thread could add the last
        # tuples and set `ended` in between, and we would miss them.
        ended = self.ended
        block = self.tuples[start:stop]
        return [*block, END] if ended and start <= len(self.tuples) < stop else block

    def is_blocked(self, position: int) -> bool:
        """Return whether the tuple at this position cannot be read, for the reason in `error`."""
        return self.fault is not None and position >= len(self.tuples)

    def error(self) -> Exception:
        """Return the error that stopped the stream. An `Unproved` is copied, since each caller
        attaches its own proved tuples to it."""
        assert self.fault is not None
        return copy.copy(self.fault) if isinstance(self.fault, Unproved) else self.fault

    def extend(self, need: int, hope: int, progress: Progress | None = None) -> None:
        while progress and (count := len(self.tuples) + SHOWN_STEP) < hope:
            self.fill(need, count)
            progress.reach(len(self.tuples))
            if len(self.tuples) < count:
                break
        self.fill(need, hope)
        if not self.ended and len(self.tuples) < need:
            raise self.error()

    def run_from(self, start: int, hope: int) -> list[Quotient]:
        """Return some tuples from `start` on. The first runs are short, since a user's generator
        may be slow."""
        stop = min(max(hope, start + 1), start + min(start + SHOWN_STEP, RUN))
        self.extend(start + 1, stop)
        return self.tuples[start:stop]


def cycled(
    preperiod: list[Quotient], period: list[Quotient], start: int, stop: int
) -> list[Quotient]:
    """Return the tuples from `start` up to `stop` of this periodic expansion."""
    first, last = max(start - len(preperiod), 0), max(stop - len(preperiod), 0)
    phase, count = first % len(period), last - first
    head = period[phase : phase + count]
    turns, rest = divmod(count - len(head), len(period))
    return preperiod[start:stop] + head + period * turns + period[:rest]


def as_stream(x: Expr) -> Stream | None:
    """Return x if it is a source that is given as tuples, or else None."""
    return x if isinstance(x, Stream) else None
