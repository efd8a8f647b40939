"""A source that is a user's iterable of intervals, each of which holds the value."""

from collections.abc import Iterable
from typing import NamedTuple

from flint import arb
from gmpy2 import mpq, mpz

from ...errors import BadType, InputExhausted, counted, describe
from ...reals.constants.balls import EXACT, rational_ball
from ...reals.foreign.convert import rational
from ...support.limits import reading_effort
from ..promises import break_promise
from .checking import is_ordered
from .item_reader import ItemReader
from .narrowing import Narrowing
from .reads import LEAST_GROWTH

# The work of reading intervals is measured by the total bit length of their endpoints, divided by
# this. The discount allows for slowly converging series, whose partial sums are very long
# fractions.
_LENGTH_PER_BIT = 64
# In the budget an interval counts as this many tuples, since it takes far longer to read than one.
_TUPLES_PER_INTERVAL = 4


class _Intersection(NamedTuple):
    """The part that all the intervals so far have in common.

    One assignment replaces it, so it survives Ctrl-C.
    """

    low: mpq
    high: mpq
    bits: int  # the accuracy in bits of the bounds so far
    read: int  # the number of intervals that have been read
    length: int  # the total length in bits of the endpoints of all the intervals read


class Intervals(Narrowing):
    """A source that reads a user's intervals, and is bounded by their intersection."""

    label = "intervals"

    def __init__(self, iterable: Iterable[object]) -> None:
        if isinstance(iterable, str) or not is_ordered(iterable):
            raise BadType(f"expected an iterable of pairs (low, high), not {describe(iterable)}")
        super().__init__(1)
        self._reader = ItemReader(iterable, "interval")
        self._listed = self._reader.listed
        self._best = _Intersection(mpq(0), mpq(0), -EXACT, 0, 0)
        self._fault: Exception | None = None
        self._has_ended = False
        self._has_moved = False  # whether the last call of `advance` has read any interval

    def advance(self, bits: int, is_needed: bool = True) -> int:
        """Read intervals towards `bits` of accuracy, and return the accuracy reached.

        The first ones are read one at a time, since each may be twice as long as the last. One call
        reads at most half as many again as have been read. A list is read whole, so that any
        contradiction in it shows.
        """
        start = self._best.read
        while not (self._has_ended or self._fault) and (
            self._listed or (self._best.bits < bits and self._best.read < start + start // 2 + 4)
        ):
            read = self._best.read
            need, hope = int(is_needed and read == start), read // LEAST_GROWTH + 1
            if not self._reader.prepare(read, need, hope):
                break
            with self._reader.lock():
                items, has_ended, fault = self._reader.since(self._best.read)
                if all(map(self._intersect, items)) and (has_ended or fault):
                    self._has_ended, self._fault = has_ended, fault
        self._has_moved = self._best.read > start
        return self._best.bits

    def _intersect(self, item: object) -> bool:
        """Narrow the best bounds to their part in the next item, a pair (low, high) of rationals.

        If the item is no such pair, store the error and return False. Raise if its ends are
        reversed, or if it is disjoint from the earlier intervals.
        """
        best = self._best
        low, high, *more = [*map(rational, item), None, None] if is_ordered(item) else [None, None]
        if low is None or high is None or len(more) > 2:
            self._fault = BadType(
                f"interval {best.read} must be two integers or rationals, not {describe(item)}"
            )
            return False
        length = sum(map(mpz.bit_length, [*low.as_integer_ratio(), *high.as_integer_ratio()]))
        if low > high:
            raise break_promise(
                self, f"interval {best.read} is {describe(item)}: its ends are the wrong way round"
            )
        if best.read:
            low, high = max(low, best.low), min(high, best.high)
        if (width := high - low) < 0:
            raise break_promise(
                self,
                f"interval {best.read} is {describe(item)}, which contradicts those before it: "
                "they have no point in common",
            )
        bits = width.denominator.bit_length() - width.numerator.bit_length() if width else EXACT
        self._best = _Intersection(low, high, bits, best.read + 1, best.length + length)
        return True

    def balls(self) -> list[arb]:
        low, high, _, read, _ = self._best
        return [rational_ball(low).union(rational_ball(high)) if read else arb.nan()]

    def error(self, bits: int) -> Exception | None:
        if self._best.bits >= bits:
            return None
        if self._has_ended:
            count = counted(self._best.read, "interval")
            return InputExhausted(f"the input ran out after {count}: supply narrower ones")
        if not self._has_moved and self._reader.waits_for_its_reader(self._best.read):
            return self._reader.circular(self._best.read)
        return self._fault

    def effort(self) -> int:
        _, _, _, read, length = self._best
        return reading_effort(_TUPLES_PER_INTERVAL * read, length // _LENGTH_PER_BIT)

    def point(self) -> list[mpq] | None:
        return [self._best.low] if self._best.bits == EXACT else None

    def __reduce__(self) -> tuple[object, ...]:
        if self._listed is None and not self._has_ended:
            raise BadType(
                "an MCF over a live generator cannot be pickled or copied. Use its bounds so far: "
                "MCF.from_intervals(x.interval(digits))"
            )
        return Intervals, (self._listed or [self._best[:2]] * bool(self._best.read),)
