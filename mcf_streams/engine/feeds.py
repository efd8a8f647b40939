"""The two ways to feed the root node: blocks of its operands' tuples, or boxes around its value.

A feed's `position` is how much it has given: tuples of each operand, or bits of precision.
"""

from collections.abc import Sequence

import gmpy2
from gmpy2 import mpz

from ..expression.base import Expr, Rationals
from ..expression.reading import first_read
from ..expression.streams import Stream
from ..kernel.gears import Box, State
from ..kernel.matrices import Quotient, bit_size
from ..limits import MAX_VALUE_BITS, reading_effort
from ..reals.balls import EXACT, GUARD_BITS, accuracy, scaled_bounds
from .enclosure import Enclosure

_TYPICAL_BITS = 4  # a typical tuple uses 3.4 bits for m = 1, and fewer above
_FIRST_BITS = 1024  # enough to measure the bits a tuple, and no dearer than fewer
_LARGEST_LEAP = 32  # so that a value which ends early is not computed to the length asked for


def _estimate(position: int, count: int, missing: int) -> int:
    """What `missing` more outputs will take at the rate so far, and 2% against chance."""
    return missing * position * 102 // (100 * count)


class BlockFeed:
    """Reads the operands in step, as the paper does. The node tests the paper's own corners, so
    it asks for more only when the paper's algorithm would."""

    def __init__(self, streams: Sequence[Stream]) -> None:
        self.streams = streams
        self.nothing_new: list[list[Quotient]] = []

    def more(self, position: int, count: int, missing: int) -> tuple[list[list[Quotient]], int]:
        """`missing` is 0 when the last move gave no output."""
        dim = max([stream.dim for stream in self.streams])
        if position == 0:
            step = first_read(missing, dim)
        elif missing:
            step = min(position + 16, _estimate(position, count, missing) + dim + 2)
        else:
            step = position // 2 + 4
        return [stream.block(position, position + step) for stream in self.streams], position + step

    def effort(self, position: int, state: State) -> int:
        return reading_effort(position, bit_size(state.rows))

    def error(self, position: int) -> Exception | None:
        """The paper reads the other operand once more before it finds that one has run out."""
        blocked = [stream for stream in self.streams if stream.is_blocked(position - 1)]
        return min(blocked, key=lambda stream: len(stream.tuples)).error() if blocked else None


class BoxFeed:
    def __init__(self, root: Expr, head_start: int = 0) -> None:
        self.enclosure = Enclosure(root, head_start)
        self.nothing_new: Box | None = None
        self._exact = _point(root.rationals) if root.rationals else None

    def more(self, position: int, count: int, missing: int) -> tuple[Box, int]:
        if self._exact:
            return self._exact, position
        wanted = position + _more_bits(position, count, missing)
        balls = self.enclosure.refine(max(wanted, self.enclosure.bits))
        bits = self.enclosure.bits
        known = [b for b in map(accuracy, balls) if b < EXACT]
        scale = min(max([bits, *known]), bits + MAX_VALUE_BITS) + 8
        bounds = [scaled_bounds(b, scale) for b in balls]
        box = Box(
            [*[low for low, _ in bounds], mpz(1) << scale], [high - low for low, high in bounds]
        )
        self.nothing_new = box
        return box, max(bits, 1)

    def effort(self, position: int, state: State) -> int:
        return self.enclosure.effort()

    def error(self, position: int) -> Exception | None:
        """None until the node has seen the last box, which Ctrl-C may have kept from it."""
        return self.enclosure.error() if position == max(self.enclosure.bits, 1) else None


def _more_bits(position: int, count: int, missing: int) -> int:
    if not missing:
        return position + GUARD_BITS
    if not position:
        return min(_TYPICAL_BITS * missing + GUARD_BITS, _FIRST_BITS)
    # One giant quotient must not pass for the rate of all that follow.
    step = min(_estimate(position, count, missing), max(position, 2 * _TYPICAL_BITS * missing))
    if step > _LARGEST_LEAP * position:  # stop well short, so that this round is cheap
        step = min(step // (_LARGEST_LEAP // 2), _LARGEST_LEAP * position)
    return max(step, position // _LARGEST_LEAP) + GUARD_BITS


def _point(values: Rationals) -> Box:
    scale = gmpy2.lcm(*[q.denominator for q in values])
    return Box([*[mpz(q * scale) for q in values], scale], [mpz(0)] * len(values))
