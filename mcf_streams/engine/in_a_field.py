"""The expansion under an algebraic algorithm. It needs no bounds: the vector is known exactly."""

from math import inf

from ..algorithms import rule_of
from ..errors import MCFError, concerning
from ..expression.algebraic import basis_of
from ..expression.base import Expr
from ..expression.sources.streams import cycled
from ..expression.sources.tuple_source import RUN, TupleSource
from ..kernel.matrices import Quotient
from ..reals.number_fields.numbers import Number, integers_of
from ..support.limits import current_budget, over_budget
from ..support.locks import Lock
from ..support.progress import SHOWN_STEP, Progress

# A period shows as a repeated complete quotient, so we remember every one whose integers have up to
# this many bits. Those within a period are mostly far smaller.
_SMALL_BITS = 1_024
# One step counts as n^3 * (b + _OVERHEAD_BITS) units of work, for a vector of n algebraic numbers
# with b-bit coefficients. The added term stands for Python's fixed cost.
_OVERHEAD_BITS = 100
# A step is refused if the n² coefficients of its vector have more than this many bits in all, for
# each bit of the budget. That keeps a display quick.
_SIZE_PER_BIT = 1_024


class FieldExpansion(TupleSource):
    """Computes the digits of an algebraic algorithm, by exact steps in a number field.

    It stops stepping when a vector comes again, which proves a period. It never ends, since a basis
    never loses an entry.
    """

    def __init__(self, root: Expr) -> None:
        super().__init__(root.algorithm)
        self.root = root
        # Two indices at which the complete quotients are equal, which proves a period. None until
        # such a pair is found.
        self.repeat: tuple[int, int] | None = None
        # The number of steps so far, the current complete quotient, and the work done. They are
        # stored by one assignment, so that Ctrl-C cannot update only some of them.
        self._orbit: tuple[int, list[Number], int] | None = None
        self._seen: dict[tuple[tuple[int, ...], ...], int] = {}
        self._lock = Lock()

    def extend(self, need: int, hope: int, progress: Progress | None = None) -> None:
        with self._lock():
            self.search(need, progress)
            if (have := len(self.tuples)) < need:
                self.tuples += self._repeated(have, hope)

    def run_from(self, start: int, hope: int) -> list[Quotient]:
        hope = max(hope, start + 1)
        try:
            self.search(min(hope, start + SHOWN_STEP))
        except MCFError:
            # We may have computed ahead of the tuple at index `start`, which is the one needed now.
            # Raise the error only if that tuple itself is missing.
            if len(self.tuples) <= start:
                raise
        return self.tuples[start : start + RUN] or self._repeated(start, min(hope, start + RUN))

    def _repeated(self, start: int, stop: int) -> list[Quotient]:
        """Return the tuples from `start` up to `stop`, by repeating the period that was found."""
        assert self.repeat
        first, again = self.repeat
        return cycled(self.tuples[:first], self.tuples[first:again], start, stop)

    def search(self, steps: int, progress: Progress | None = None, effort: float = inf) -> int:
        """Take steps until a vector comes again, and return the number of steps so far.

        Stop sooner once `steps` steps, or that much `effort`, have been spent in all.
        """
        with self._lock():
            index, vector, spent = self._orbit = self._orbit or (0, self._basis(), 0)
            rule, cube = rule_of(self.algorithm), len(vector) ** 3
            while True:
                key = tuple(map(integers_of, vector[:-1]))
                bits = max(map(abs, key[0])).bit_length()
                # Decide whether to remember this complete quotient, in order to notice when it
                # recurs. Large ones that may grow for ever are remembered only when `index` is a
                # power of 2. That still finds any period, though later (Brent's cycle detection).
                is_kept = rule.always_repeats or bits <= _SMALL_BITS or index.bit_count() <= 1
                first = self._seen.setdefault(key, index) if is_kept else self._seen.get(key, index)
                if first < index:
                    self.repeat = first, index
                if first < index or index >= steps or spent >= effort:
                    return index
                if len(vector) ** 2 * bits > _SIZE_PER_BIT * current_budget():
                    raise over_budget(f"the numbers of step {index:,} have {bits:,} bits")
                digit, vector = rule.advance(vector)
                self.record(index, [digit])
                index, spent = index + 1, spent + cube * (bits + _OVERHEAD_BITS)
                self._orbit = index, vector, spent
                if progress:
                    progress.reach(index)

    def _basis(self) -> list[Number]:
        """Return (x, 1) as elements of its number field; raise unless they form a basis."""
        with concerning(f"{self.algorithm.name} cannot expand this"):
            return basis_of(self.root)
