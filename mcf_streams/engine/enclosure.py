"""Ever tighter Arb balls around the value of a tree. Inner nodes are never expanded."""

from collections.abc import Collection
from functools import partial, reduce
from operator import truediv
from typing import NamedTuple

from flint import acb, arb

from ..errors import BadValue, InputExhausted, Pole, Undecided
from ..expression.sources import Approximate, Constant, Periodic, is_opaque
from ..expression.streams import Stream
from ..expression.tree import Expr, Transform
from ..graph import fold, postorder
from ..kernel.matrices import Matrix, bit_size, identity, multiply, product
from ..kernel.moves import Shape, corners, is_bounded
from ..limits import MAX_VALUE_BITS, advice, current_budget
from ..reals.balls import EXACT, accuracy, magnitude, precision, rational_ball
from ..reals.terms import Term, ball
from .relations import Inquiry, denominator_vanishes

GUARD_BITS = 64  # working precision beyond what is asked, so that rounding is not what limits us
_PATIENCE_BITS = 32  # a rise in precision that must show in the result, unless an input is spent
_CLEAR_BITS = 8  # a gain that is no accident of rounding

# What counts as one bit of the budget. Each lets a stall reach the whole budget first, even on
# all-ones streams, and ends a hopeless run in about a second.
_TUPLES_PER_BIT = 8
_MATRIX_BITS_PER_BIT = 64
_PRECISION_PER_BIT = 1024


def effort(tuples: int, matrix_bits: int, bits: int = 0) -> int:
    """Work, in the unit of the budget."""
    reading = max(tuples // _TUPLES_PER_BIT, matrix_bits // _MATRIX_BITS_PER_BIT)
    return max(reading, bits // _PRECISION_PER_BIT)


def no_progress() -> Undecided:
    return Undecided(
        "the bounds are not closing in: an input stream does not converge, or converges very "
        f"slowly, or a quotient is enormous. {advice()}"
    )


def first_read(outputs: int, dim: int) -> int:
    """Tuples that usually give that many outputs, within the 32 that laziness allows."""
    return min(outputs + outputs // 2 + 2 * dim + 2, 32)


class _Cursor(NamedTuple):
    """How far we are into a stream."""

    position: int
    matrix: Matrix
    spread: list[arb]  # holds the value's distance from the last convergent; empty if unbounded
    bits: int  # the precision that this gives


class _Obstacle(Exception):
    """A node has no finite ball yet."""

    def __init__(self, node: Expr, bits: int) -> None:
        self.node, self.bits = node, bits  # its denominator is within 2^-bits of zero


class Enclosure:
    """Every field is valid on its own, so an interrupt at any point does no harm."""

    def __init__(self, root: Expr, head_start: int = 0) -> None:
        """`head_start` tuples of each stream have been read already."""
        self.order, self._head_start = postorder(root), head_start
        self.bits = 0  # the precision that the sources gave in the last round
        self.fault: Stream | Approximate | None = None  # a spent source that holds the result back
        self._obstacle: _Obstacle | None = None
        self._mark = (-EXACT, (0, -EXACT))  # an earlier round's precision, and its reach
        self._cursors: dict[Stream, _Cursor] = {}
        self._approximations = [node for node in self.order if isinstance(node, Approximate)]
        self._streams = [
            node for node in self.order if isinstance(node, Stream) and is_opaque(node)
        ]

    def effort(self) -> int:
        reading = [effort(c.position, bit_size(c.matrix)) for c in self._cursors.values()]
        return max([effort(0, 0, self.bits), *reading])

    def error(self) -> Exception | None:
        """Why no more precision is to be had, if that is so."""
        if isinstance(self.fault, Approximate):
            return InputExhausted("an approximate input has too few digits to go on: supply more")
        return self.fault.error() if self.fault else None

    def refine(self, bits: int) -> list[arb]:
        """Finite balls, from sources good to `bits` or as near as one lazy step brings them."""
        inquiry = Inquiry()
        while True:
            if self._obstacle:
                self._judge(self._obstacle, inquiry)
                bits = max(bits, 2 * self.bits + GUARD_BITS)
            if not isinstance(outcome := self._round(bits), _Obstacle):
                return outcome

    def _judge(self, obstacle: _Obstacle, inquiry: Inquiry) -> None:
        """Raise, unless more precision may yet remove the obstacle."""
        node, budget = obstacle.node, current_budget()
        error = self.error() or (no_progress() if self.effort() > budget else None)
        too_close = obstacle.bits > budget + GUARD_BITS
        if isinstance(node, Transform):
            last = bool(error) or too_close
            verdict = inquiry.ask(node, obstacle.bits, last, partial(denominator_vanishes, node))
            if verdict:
                raise Pole(f"division by zero: the denominator of {node.label} is exactly 0")
            if too_close and verdict is None:
                raise Undecided(
                    f"cannot decide whether the denominator of {node.label} is zero: "
                    f"it is within 2^-{obstacle.bits} of 0. {advice()}"
                )
        if error:
            raise error

    def _round(self, bits: int) -> list[arb] | _Obstacle:
        spent: list[Stream | Approximate] = [*self._approximations]
        for stream in self._streams:
            cursor = self._cursors[stream] = self._advance(stream, bits)
            if cursor.bits < bits and stream.is_blocked(cursor.position):
                spent.append(stream)
        live = [c.bits for stream, c in self._cursors.items() if stream not in spent]
        bits = max(min([bits, *live]), 0)
        outcome = self._evaluate(bits)
        self._obstacle = outcome if isinstance(outcome, _Obstacle) else None
        self.bits = bits
        if self._obstacle and self._obstacle.node in spent:
            self.fault = self._obstacle.node
        elif spent and bits >= self._mark[0] + _PATIENCE_BITS:
            node, gain = reach = self._reach(outcome)
            # No gain may be the fault of rounding. It is that of the spent sources if we would
            # get much further with them exact.
            is_stuck = reach <= self._mark[1]
            if is_stuck and self._reach(self._evaluate(bits, spent)) > (node, gain + _CLEAR_BITS):
                self.fault = min(spent, key=self._precision_of)
            self._mark = bits, reach
        return outcome

    def _evaluate(self, bits: int, pinned: Collection[Expr] = ()) -> list[arb] | _Obstacle:
        """The `pinned` sources count as their midpoints, which gives no bound on the value."""
        with precision(bits + GUARD_BITS):
            try:
                balls: list[arb] = fold(self.order, partial(self._vector, {}, set(pinned)))[:-1]
                _check_size(self.order[-1], balls, bits)
            except _Obstacle as obstacle:
                return obstacle.with_traceback(None)
        return balls

    def _reach(self, outcome: list[arb] | _Obstacle) -> tuple[int, int]:
        """The number of nodes that have balls, and the bits that are known of what comes next."""
        if isinstance(outcome, _Obstacle):
            return self.order.index(outcome.node), outcome.bits
        return len(self.order), min(map(accuracy, outcome))

    def _precision_of(self, source: Stream | Approximate) -> int:
        if isinstance(source, Stream):
            return self._cursors[source].bits
        return -magnitude(rational_ball(max(unit for _, unit in source.intervals)))

    def _advance(self, stream: Stream, bits: int) -> _Cursor:
        """Read towards `bits`, by at most half as much again, to keep the laziness promise."""
        cursor = self._cursors.get(stream) or _Cursor(0, identity(stream.dim + 1), [], 0)
        if cursor.bits >= bits:
            return cursor
        position = cursor.position
        if position == 0:
            count = self._head_start or first_read(bits // 8, stream.dim)
        else:
            count = min(position // 2, (bits - cursor.bits) * position // max(cursor.bits, 1)) + 4
        block = stream.block(position, position + count)
        if not block:
            return cursor
        matrix = multiply(cursor.matrix, product(block))
        if not any(matrix[-1]):
            raise Pole("the value of an input stream is infinite: its last denominator is 0")
        spread = _spread(corners(matrix, Shape.of(stream.dim).narrowed(0, len(matrix[0]))))
        return _Cursor(position + len(block), matrix, spread, min(map(accuracy, spread), default=0))

    def _vector(
        self,
        known: dict[Term, acb],
        pinned: Collection[Expr],
        node: Expr,
        operands: list[list[arb]],
    ) -> list[arb]:
        """The node's coordinates, then 1."""
        if isinstance(node, Transform):
            *balls, denominator = node.values(operands, arb(0))
            if denominator.contains(0):
                raise _Obstacle(node, -magnitude(denominator))
            if not (denominator - 1).is_zero():
                balls = [b / denominator for b in balls]
        elif isinstance(node, Constant | Periodic):
            balls = [ball(term, known).real for term in node.terms]
        elif isinstance(node, Approximate):
            balls = [rational_ball(c) + arb(0, rational_ball(unit)) for c, unit in node.intervals]
        else:
            assert isinstance(node, Stream)
            _, matrix, spread, _ = self._cursors[node]
            *point, denominator = [arb(int(row[0])) for row in matrix]
            balls = [c / denominator + s for c, s in zip(point, spread)] or [arb.nan()]
        if not all(b.is_finite() for b in balls):
            raise _Obstacle(node, -EXACT)
        return [*(map(arb.mid, balls) if node in pinned else balls), arb(1)]


def _check_size(root: Expr, balls: list[arb], bits: int) -> None:
    """A huge ball may be no more than a poor bound on a small value."""
    if max(map(magnitude, balls)) <= MAX_VALUE_BITS:
        return
    if bits > current_budget() or any(magnitude(b.abs_lower()) > MAX_VALUE_BITS for b in balls):
        raise BadValue(f"the value is too large to bound: the limit is {MAX_VALUE_BITS:,} bits")
    raise _Obstacle(root, -EXACT)


def is_finite(x: Expr) -> bool:
    """Whether bounds show that no denominator in the tree is zero. False proves nothing."""
    try:
        return bool(Enclosure(x).refine(0))
    except Exception:  # whoever needs the value will meet it again
        return False


def _spread(cone: Matrix) -> list[arb]:
    """For each coordinate, a ball that holds every corner's distance from the first."""
    if not is_bounded(cone):
        return []
    *rows, (first, *others) = cone
    with precision(GUARD_BITS):
        scales = [arb(int(first)) * int(d) for d in others]
        gaps = [[int(c * first - row[0] * d) for c, d in zip(row[1:], others)] for row in rows]
        return [reduce(arb.union, map(truediv, gap, scales), arb(0)) for gap in gaps]
