"""The one meter by which a search or an exact computation is held to the budget.

Work is paid for before it is done, since Ctrl-C cannot stop a call into FLINT or GMP.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .limits import current_budget


class Meter:
    """The work that one computation may still do, in a unit of that computation's choosing."""

    def __init__(self, work_per_bit: int, refusal: Callable[[], Exception]) -> None:
        """Allow `work_per_bit` times the budget. `refusal` makes the error raised beyond that."""
        self.left = work_per_bit * current_budget()
        self._refusal = refusal

    def spend(self, work: int) -> None:
        """Deduct `work` from what is left, and raise the refusal if that was not enough."""
        self.left -= work
        if self.left < 0:
            raise self._refusal()

    def grant(self, work: int) -> None:
        """Allow `work` more units. It is for the cost of handling a long input, since the budget
        should limit only how far the numbers grow beyond that."""
        self.left += work

    @contextmanager
    def trial(self, parts: int) -> Iterator[None]:
        """Limit the `with` block to one of so many equal parts of the work that is left.

        The other parts stay available afterwards, even if the block overspends and raises.
        """
        share = self.left // parts
        reserved, self.left = self.left - share, share
        try:
            yield
        finally:
            self.left = reserved + max(self.left, 0)
