"""The paper's model of a random stream."""

import random
from collections.abc import Hashable

from ...algorithms import JACOBI_PERRON
from ...errors import brief
from ...kernel.matrices import Quotient
from .opaque import Opaque
from .tuple_source import RUN

# The generator is seeded afresh for each batch of this many tuples. Changing the number would
# change every random stream.
_BATCH = 64


class Random(Opaque):
    """An endless stream of seeded random tuples, whose first entries are from 1 to `largest`.

    A batch depends only on the seed and its position, so it can be made again.
    """

    is_always_ready = True

    def __init__(self, dim: int, largest: int, seed: int) -> None:
        super().__init__(dim, JACOBI_PERRON)
        self.largest, self.seed = largest, seed
        self.label = f"random(dim={dim}, bound={brief(largest)}, seed={brief(seed)})"

    @property
    def operation(self) -> Hashable:
        return self.dim, self.largest, self.seed

    def fill(self, need: int, hope: int) -> None:
        while (start := len(self.tuples)) < hope:
            self.tuples[start : start + _BATCH] = self._batch(start)

    def run_from(self, start: int, hope: int) -> list[Quotient]:
        starts = range(
            start - start % _BATCH, min(max(hope, start + 1), start + RUN - _BATCH), _BATCH
        )
        return [a for at in starts for a in self._batch(at)][start % _BATCH :]

    def _batch(self, start: int) -> list[Quotient]:
        """Return the batch that begins at the index `start`, which is a multiple of `_BATCH`."""
        below = random.Random(f"{self.seed:x} {start}").randrange
        firsts = [1 + below(self.largest) for _ in range(_BATCH)]
        others = [[below(a + 1) for a in firsts] for _ in range(self.dim - 1)]
        return list(zip(firsts, *others))

    def __reduce__(self) -> tuple[object, ...]:
        return Random, (self.dim, self.largest, self.seed)
