"""The expansion under an algebraic algorithm. It needs no bounds: the vector is known exactly."""

from math import inf

from ..algorithms import rule_of
from ..errors import BadValue
from ..expression.algebraic import basis_of
from ..expression.base import Expr
from ..kernel.matrices import Quotient
from ..reals.number_fields.numbers import Number, integers_of
from ..support.locks import Lock
from ..support.progress import Progress

_SMALL_BITS = 1_024  # of a vector that we remember. The vectors of a period are mostly far smaller.
_OVERHEAD_BITS = 100  # Python's share. The effort of a step is its bits times the cube of n.


class FieldExpansion:
    """A `TupleSource`. It stops stepping when a vector comes again, which proves a period."""

    stated_cycle: tuple[list[Quotient], list[Quotient]] | None = None
    ended = False  # a basis never loses an entry

    def __init__(self, root: Expr) -> None:
        self.root, self.algorithm = root, root.algorithm
        self.tuples: list[Quotient] = []
        self.repeat: tuple[int, int] | None = None  # two indices with the same vector
        # The steps so far, the vector, and the effort: one assignment, which survives Ctrl-C.
        self._orbit: tuple[int, list[Number], int] | None = None
        self._seen: dict[tuple[tuple[int, ...], ...], int] = {}
        self._lock = Lock()

    def extend(self, need: int, hope: int, progress: Progress | None = None) -> None:
        with self._lock():
            self.search(need, progress)
            if self.repeat and (have := len(self.tuples)) < need:
                period = self.tuples[self.repeat[0] - self.repeat[1] :]
                self.tuples += period * ((need - have) // len(period) + 1)

    def search(self, steps: int, progress: Progress | None = None, effort: float = inf) -> int:
        """Go on until a vector comes again, or that many steps or that much effort have been spent
        in all. Returns the number of steps."""
        with self._lock():
            index, vector, spent = self._orbit = self._orbit or (0, self._basis(), 0)
            advance, cube = rule_of(self.algorithm).advance, len(vector) ** 3
            while True:
                key = tuple(map(integers_of, vector[:-1]))
                bits = max(key[0]).bit_length()
                # Large vectors are remembered only at powers of 2, which finds any period (Brent).
                is_kept = bits <= _SMALL_BITS or index.bit_count() <= 1
                if (
                    first := (self._seen.setdefault if is_kept else self._seen.get)(key, index)
                ) < index:
                    self.repeat = first, index
                if first < index or index >= steps or spent >= effort:
                    return index
                digit, vector = advance(vector)
                self.tuples[index : index + 1] = [digit]
                index, spent = index + 1, spent + cube * (bits + _OVERHEAD_BITS)
                self._orbit = index, vector, spent
                if progress:
                    progress.reach(index)

    def _basis(self) -> list[Number]:
        try:
            return basis_of(self.root)
        except BadValue as error:
            error.args = (f"{self.algorithm.name} cannot expand this: {error}",)
            raise
