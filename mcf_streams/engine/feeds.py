"""The two ways to feed the root node: blocks of its operands' tuples, or boxes around its value.

A feed's `position` is how much it has given: tuples of all operands, or bits of precision.
"""

from collections.abc import Sequence
from math import isqrt
from typing import NamedTuple, Protocol

from gmpy2 import mpq, mpz

from ..expression.base import Expr
from ..expression.questions import Question
from ..expression.sources.opaque import MOST_TUPLES_PER_BIT, first_read
from ..expression.sources.streams import Stream
from ..expression.transforms import integer_vector
from ..kernel.matrices import bit_size
from ..kernel.node import Box, Inputs
from ..kernel.states import State
from ..reals.constants.balls import EXACT, GUARD_BITS, accuracy, scaled_bounds
from ..support.limits import DEFAULT_BUDGET, MAX_VALUE_BITS, current_budget, reading_effort
from .enclosure import Enclosure

# A typical tuple uses up 3.4 bits of precision in dimension 1, and fewer in higher dimensions.
_TYPICAL_BITS = 4
# By Lévy's theorem, a partial quotient of almost every real number uses up this many bits on
# average.
_LEVY_BITS = mpq(137, 40)
# The number of bits that n partial quotients use up varies from one real number to another. Three
# standard deviations of it are this constant times √n.
_LEVY_SPREAD = 8
# We assume this many bits of precision per tuple when we guess how many tuples have been computed.
# The guess sets the safety margin in the estimate of the precision still needed.
_BITS_PER_SAMPLE = 6
# The first evaluation of an expression, which serves to measure the bits used up per tuple, has at
# most this precision. That gives about a thousand tuples, and costs hardly more than a lower
# precision.
_FIRST_BITS = 4_200
# The precision grows by at most this factor from one evaluation to the next, so that an expansion
# which ends early does not pay for all the tuples that were asked for.
_LARGEST_LEAP = 32

# Gosper's algorithm on two operands of dimension m has a state of (m + 1)^3 growing integers. Once
# they have this many bits in all, it is cheaper to compute a box around the result, and expand
# that.
_LARGEST_STATE_BITS = 30_000


class Pace(NamedTuple):
    """The progress of an expansion: input up to `position` has given `outputs` tuples, and
    `missing` more are wanted."""

    position: int
    outputs: int
    missing: int

    def estimate(self, sample: int) -> int:
        """Return how much more input the missing tuples will take, at the rate so far.

        Too little input costs another evaluation, so add a margin. A rate measured on `sample`
        tuples has a relative error of about 1 / √sample. We add three times that, kept between 1%
        and 10%.
        """
        at_this_rate = self.missing * self.position // self.outputs
        return at_this_rate + at_this_rate // min(max(isqrt(sample) // 3, 10), 100)


class Feed(Protocol):
    """Gives the root node its input, and says how much to give at a time."""

    def first_step(self, wanted: int) -> int:
        """Return how far to advance at the start, for `wanted` outputs."""

    def next_step(self, pace: Pace) -> int:
        """Return how much further to advance after a move that gave outputs."""

    def stalled_step(self, position: int) -> int:
        """Return how much further to advance after a move that gave no output."""

    def more(self, position: int, step: int) -> tuple[Inputs, int]:
        """Advance from `position` by about `step`. Return the inputs, and the position reached."""

    def nothing_new(self) -> Inputs:
        """Return an input that adds no information, so that the node can retry its next output."""

    def effort(self, position: int, state: State) -> int:
        """Return the work so far, in the unit of the budget."""

    def error(self, position: int) -> Exception | None:
        """Return the reason why there is no input past `position`, or None if there may be."""

    def is_outgrown(self, position: int, state: State, is_stalled: bool) -> bool:
        """Return whether a feed of boxes should take over from this one."""
        return False


class BlockFeed(Feed):
    """Feeds the node blocks of its operands' tuples, read in turn as the paper does.

    The node uses the paper's test for an output, so it asks for input only when the paper's
    algorithm would. Only the next tuple is then required; the rest of the block is read ahead.
    """

    def __init__(self, streams: Sequence[Stream], question: Question, state_bits: int = 0) -> None:
        """Feed from these streams. The entries of the node's first state have `state_bits` bits."""
        self._streams, self._question, self._state_bits = streams, question, state_bits
        self._dim, self._arity = max([stream.dim for stream in streams]), len(streams)

    def first_step(self, wanted: int) -> int:
        """Return how many tuples to read at the start, for `wanted` outputs.

        A long state, such as that of a chain of maps, may need many tuples for its first output.
        Those that the streams hold already are taken in one block, since that reads nothing.
        """
        usual = first_read(wanted, self._dim)
        held = min([len(stream.tuples) for stream in self._streams])
        useful = min(held, MOST_TUPLES_PER_BIT * self._state_bits)
        return self._arity * (useful if useful > usual and self._question.takes_help() else usual)

    def next_step(self, pace: Pace) -> int:
        """Return how many more tuples to read: at most about as many again, for laziness."""
        wanted = pace.estimate(pace.outputs) + self._arity * (self._dim + 2)
        return min(pace.position + 16 * self._arity, wanted)

    def stalled_step(self, position: int) -> int:
        return position // 2 + 4 * self._arity

    def _share(self, position: int, side: int) -> int:
        """Return how many of the first `position` tuples come from operand number `side`."""
        return (position - side - 1) // self._arity + 1

    def more(self, position: int, step: int) -> tuple[Inputs, int]:
        """Return about `step` more tuples, as a block for each operand, and the total read. The
        blocks stop early at the first tuple that an unfinished operand does not have ready."""
        stop = position + step
        for turn in range(position, position + self._arity):
            index, side = divmod(turn, self._arity)
            stream = self._streams[side]
            stream.fill(index + (turn == position), self._share(stop, side))
            if not stream.ended and stream.fault is None:
                stop = min(stop, len(stream.tuples) * self._arity + side)
        share, sides = self._share, enumerate(self._streams)
        return [x.block(share(position, side), share(stop, side)) for side, x in sides], stop

    def nothing_new(self) -> Inputs:
        return []

    def effort(self, position: int, state: State) -> int:
        return reading_effort(position // self._arity, bit_size(state.rows))

    def error(self, position: int) -> Exception | None:
        """Return the error of the first unreadable tuple, with the operands read in turn. Return
        None if the first `position` tuples and the next one are not known to include such a
        tuple."""
        streams, arity = self._streams, self._arity
        turns = [
            turn
            for side, stream in enumerate(streams)
            if (turn := len(stream.tuples) * arity + side) <= position
            and stream.is_blocked(turn // arity)
        ]
        return streams[min(turns) % arity].error() if turns else None


class BilinearFeed(BlockFeed):
    """Feeds a bilinear node its operands' tuples, until interval bounds on its value do better.

    That is when the state has grown large. It is also when one operand has run out: reading the two
    in turn stops there, while such bounds can still gain from more of the other.
    """

    def is_outgrown(self, position: int, state: State, is_stalled: bool) -> bool:
        rows, has_one_operand_left = state.rows, min(state.shape.widths) == 1
        if has_one_operand_left:
            return False
        is_large = bit_size(rows) * len(rows) * len(rows[0]) > _LARGEST_STATE_BITS
        return (is_large and not is_stalled) or self.error(position) is not None


class BoxFeed(Feed):
    """Feeds the node ever smaller boxes around the value of a tree, or one point if it is
    rational."""

    def __init__(
        self, root: Expr, question: Question, head_start: int = 0, obeys_levy: bool = False
    ) -> None:
        """`head_start` tuples of each stream have been read. `obeys_levy` says that the outputs
        are an ordinary continued fraction, so that Lévy's theorem predicts what they cost."""
        self._enclosure, self._obeys_levy = Enclosure(root, question, head_start), obeys_levy
        no_sides = [mpz(0)] * root.dim  # a rational value is one point, a box of size zero
        self._point = Box(integer_vector(root.rationals), no_sides) if root.rationals else None
        self._box = self._point

    def first_step(self, wanted: int) -> int:
        """Return the precision of the first box.

        That box mostly serves to measure the bits used per tuple. If Lévy's theorem predicts them,
        take enough for all `wanted` tuples at once, provided that this is within the budget.
        """
        if self._obeys_levy:
            bits = int(_LEVY_BITS * wanted) + _LEVY_SPREAD * isqrt(wanted) + GUARD_BITS
            if bits <= min(current_budget(), DEFAULT_BUDGET):
                return bits
        return min(_TYPICAL_BITS * wanted + GUARD_BITS, _FIRST_BITS)

    def next_step(self, pace: Pace) -> int:
        estimate = pace.estimate(sample=pace.position // _BITS_PER_SAMPLE)
        # One giant quotient makes the rate so far much too high, so the estimate has a cap.
        step = min(estimate, max(pace.position, 2 * _TYPICAL_BITS * pace.missing))
        # Before a huge rise in precision, make a small one, to measure the bits per tuple better.
        if step > _LARGEST_LEAP * pace.position:
            step = min(step // (_LARGEST_LEAP // 2), _LARGEST_LEAP * pace.position)
        return max(step, pace.position // _LARGEST_LEAP) + GUARD_BITS

    def stalled_step(self, position: int) -> int:
        return position + GUARD_BITS

    def more(self, position: int, step: int) -> tuple[Inputs, int]:
        """Return a box that holds the value, from about `step` more bits, and the precision
        reached."""
        if self._point:
            return self._point, position
        balls = self._enclosure.refine(max(position + step, self._enclosure.bits))
        bits = self._enclosure.bits
        known = [b for b in map(accuracy, balls) if b < EXACT]
        scale = min(max([bits, *known]), bits + MAX_VALUE_BITS) + 8
        bounds = [scaled_bounds(b, scale) for b in balls]
        # Rounding outwards must not take a tiny positive value below 0.
        low = [mpz(0) if end < 0 < ball else end for ball, (end, _) in zip(balls, bounds)]
        sides = [high - end for end, (_, high) in zip(low, bounds)]
        self._box = Box([*low, mpz(1) << scale], sides)
        return self._box, bits

    def nothing_new(self) -> Inputs:
        assert self._box is not None
        return self._box

    def effort(self, position: int, state: State) -> int:
        return self._enclosure.effort()

    def error(self, position: int) -> Exception | None:
        """Return the reason why there is no smaller box, or None if there may be one.

        It is also None if Ctrl-C kept the latest box from the node, which must see that box first.
        """
        return self._enclosure.shortage() if position == self._enclosure.bits else None

    def has_run_out(self) -> bool:
        """Return whether a source that can give no more keeps the box from getting smaller."""
        return self._enclosure.shortage() is not None
