"""The first tuples of an expansion on their way to a file or to arrays, and what follows them."""

from collections.abc import Iterator
from functools import partial

from ...engine.expansion import TupleSource, disposable
from ...kernel.matrices import Quotient
from ...queries.periods import WINDOW, Cycle, find_cycle
from ...support.limits import QUICK_BUDGET, under_budget
from ...support.progress import Progress
from ...support.retrying import unless_it_fails
from ..listing import Summary

# While saving, keep up to this many of the first tuples, to look for a period among them.
_SEARCHED = 1 << 20


class Prefix:
    """The first n tuples of a source. Iterate once to get them in lists, and then call `summary`.

    If the source raises an error, every tuple that was proved before it is yielded first.
    """

    def __init__(
        self,
        source: TupleSource,
        n: int,
        progress: Progress | None,
        cycle: Cycle | None = None,
        has_summary: bool = True,
    ) -> None:
        self._copy = disposable(source, n)
        self.source, self.done = self._copy or source, 0
        self._n, self._progress, self._cycle = n, progress, cycle
        # Whether a search for a period is still to be made. It is made at most once.
        self._may_repeat = has_summary and cycle is None and source.root.is_known

    def __iter__(self) -> Iterator[list[Quotient]]:
        hope = self._n + WINDOW * self._may_repeat
        while self.done < self._n and (run := self.source.run_from(self.done, hope)):
            yield (run := run[: self._n - self.done])
            self.done += len(run)
            if self._progress:
                self._progress.reach(self.done)
            if self.done > _SEARCHED + WINDOW:
                self._search()
            if self._copy and not self._may_repeat:
                self._copy.forget(self.done)

    def _search(self) -> None:
        """Look for a period of the source, at most once and on a small budget, and store it."""
        if self._may_repeat:
            self._may_repeat = False
            # The search computes tuples that are not saved, so an error in it is ignored.
            search = partial(find_cycle, self.source, self._n, most_kept=_SEARCHED)
            self._cycle = under_budget(QUICK_BUDGET * 8, unless_it_fails, search)

    def summary(self) -> Summary:
        """Return the number of tuples given, and whether the expansion ends, repeats or goes on.

        Call it after an iteration that raised no error.
        """
        # One more tuple shows whether the expansion ends here. It is not saved, so ignore an error.
        if unless_it_fails(lambda: self.source.run_from(self.done, self.done + 1)) == []:
            return Summary(self.done, "ended")
        self._search()
        preperiod, period = map(len, self._cycle or Cycle([], []))
        if period and preperiod + period <= self.done:
            return Summary(self.done, "periodic", preperiod, period)
        return Summary(self.done, "truncated")
