"""What to do when bounds have not settled a question: ask the exact test, go on, or give up.

This is decided here for every kind of question: a tuple, a floor, a sign, a pole, a relation.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import Generic, NamedTuple, TypeVar

from ..errors import Undecided
from ..reals.constants.balls import GUARD_BITS
from ..support.limits import current_budget, over_budget

K = TypeVar("K", bound=Hashable)

# A possible equality is tested exactly once its two sides agree to this many bits. They seldom do
# by chance, so typical computations never pay for the test.
_CLOSE_BITS = 48


class Closeness(NamedTuple):
    """How nearly the bounds say that some equality holds."""

    bits: int  # the two sides of the equality are within 2^-bits of each other
    # How strongly the bounds suggest equality, usually as the number of bits to which the two sides
    # agree. The equality is tested exactly once this is large enough.
    evidence: int


class Stall(Generic[K]):
    """Follows the equalities that one question hangs on. Each is named by a key of type K.

    An equality is given to the exact test once the bounds come close. If that tells nothing, it is
    tested again before we give up, when more may be known of the streams.
    """

    def __init__(self, closest: int | None = None) -> None:
        """Give up when two sides agree to `closest` bits; by default, just past the budget."""
        self._closest = current_budget() + GUARD_BITS if closest is None else closest
        self._verdicts: dict[K, bool | None] = {}

    def ties(
        self,
        suspects: dict[K, Closeness],
        test: Callable[[list[K]], Sequence[bool | None]],
        refusal: Callable[[K, int], Undecided],
        shortage: Exception | None,
        wasted: int,
    ) -> list[K]:
        """Return the suspected equalities that the exact test proves. An empty list means that the
        caller should tighten its bounds. If that cannot help, raise the error that says why.

        `test` is the exact test of some of them, and `refusal` makes the error for one that stays
        open within so many bits. `shortage` is the error of a source that has run out and holds the
        bounds back, if any. `wasted` is the effort since the last progress.
        """
        is_spent = wasted > current_budget()
        verdicts, due = self._verdicts, []
        for key, (bits, evidence) in suspects.items():
            is_last_chance = is_spent or shortage is not None or bits > self._closest
            is_newly_close = evidence >= _CLOSE_BITS and key not in verdicts
            if is_newly_close or (is_last_chance and verdicts.get(key) is None):
                due.append(key)
        if due:
            verdicts.update(zip(due, test(due)))
        if proved := [key for key in suspects if verdicts.get(key)]:
            return proved
        for key, (bits, _) in suspects.items():
            # Note whether the budget of work has run out while the two sides of an equality were
            # close, but converging slowly. The error should then name that equality, and not just
            # the budget.
            is_too_slow = is_spent and shortage is None and bits >= _CLOSE_BITS
            if verdicts.get(key) is None and (bits > self._closest or is_too_slow):
                raise refusal(key, bits)
        if shortage is not None:
            raise shortage
        if is_spent:
            raise over_budget(
                "the bounds are not closing in: an input stream does not converge, or converges "
                "very slowly, or a quotient is enormous"
            )
        return []
