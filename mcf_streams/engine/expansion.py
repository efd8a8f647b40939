"""The expansion of a tree: drives the root node, keeps its tuples, and judges its stalls."""

import contextlib
import threading
from functools import partial
from typing import NamedTuple

from ..errors import MCFError, Undecided, Unproved, brief
from ..expression.approximate import Approximate
from ..expression.base import Expr
from ..expression.rewriting import merged
from ..expression.streams import Quotients, Stream
from ..expression.transforms import Transform
from ..graph import fold, postorder
from ..kernel.gears import Doubt, Move, State, block_gear
from ..kernel.matrices import Quotient, bit_size, identity, inverse_product
from ..kernel.moves import Shape
from ..limits import advice, current_budget
from ..reals.balls import GUARD_BITS
from .enclosure import is_finite, no_progress
from .feeds import BlockFeed, BoxFeed
from .relations import ExactTests, form_vanishes

# A bilinear state has (m + 1)^3 entries, which grow with the output. Past these sizes a box is
# the cheaper thing to push through the forms.
_LARGEST_ENTRIES = 1_000
_LARGEST_STATE_BITS = 30_000
_ALL = 1 << 40  # more tuples than any finite input gives


def is_opaque(x: Expr) -> bool:
    return x.as_stream() is not None and not x.is_known


class _Progress(NamedTuple):
    """All that must change together. It is replaced in one assignment, and so survives Ctrl-C."""

    feed: BlockFeed | BoxFeed
    state: State
    position: int = 0
    doubts: tuple[Doubt, ...] = ()
    stalled: bool = False  # the last move gave no output
    effort: int = 0  # the feed's, at the last output


class Expansion:
    """`tuples` only grows, and `ended` is set once it is complete.

    With `as_written`, the root's operands are streams, and it reads them come what may.
    """

    def __init__(self, root: Expr, as_written: bool = False, last_resort: bool = True) -> None:
        self.root = root
        self.tuples: list[Quotient] = []
        self.ended = False
        self._as_written, self._last_resort = as_written, last_resort
        self._progress: _Progress | None = None
        self._lock = threading.RLock()

    def extend(self, need: int, hope: int) -> None:
        """Prove `need` tuples unless the expansion ends first; size the work for `hope`."""
        with self._lock:
            try:
                self._run(need, hope)
            except Exception:
                at = self._progress
                spent = at and isinstance(at.feed, BoxFeed) and at.feed.enclosure.error()
                if not (spent and self._last_resort and isinstance(self.root, Transform)):
                    raise
                self._record(0, _node_by_node(self.root))
                self._last_resort = False
                if len(self.tuples) < need:
                    raise

    def _run(self, need: int, hope: int) -> None:
        inquiry = ExactTests()
        gear, resumed = None, None
        while len(self.tuples) < need and not self.ended:
            at = self._progress = self._regeared(self._progress or self._start())
            if len(at.state.rows) == 1:
                self.ended = True
                break
            if gear is None or at.state is not resumed:
                gear = block_gear(at.state)
                next(gear)
            count, position = at.state.outputs, at.position
            if facts := self._judge(at, inquiry):
                inputs = at.feed.nothing_new
            else:
                missing = 0 if at.stalled or (position and not count) else max(hope - count, 1)
                inputs, position = at.feed.more(position, count, missing)
            assert inputs is not None
            tuples, resumed, doubts = gear.send(Move(facts, inputs))
            self._record(count, tuples)
            effort = at.feed.effort(position, resumed) if tuples else at.effort
            self._progress = _Progress(
                at.feed, resumed, position, tuple(doubts), not tuples, effort
            )

    def _record(self, start: int, tuples: list[Quotient]) -> None:
        """After an interrupt some of these may be there already, and then they are the same."""
        self.tuples[start : start + len(tuples)] = tuples

    def _start(self) -> _Progress:
        root = merged(self.root)
        if len(root.operands) == 1 and isinstance(root.operands[0], Transform):
            whole = merged(root, past_poles=True)
            if is_opaque(whole.operands[0]) and is_finite(root.operands[0]):
                root = whole
        if isinstance(root, Transform) and all(map(is_opaque, root.operands)):
            entries = (root.dim + 1) * (root.operands[0].dim + 1) * (root.operands[-1].dim + 1)
            if len(root.operands) == 1 or entries <= _LARGEST_ENTRIES or self._as_written:
                return _Progress(BlockFeed(root.operands), root.state())  # type: ignore[arg-type]
        return _Progress(BoxFeed(root), State(identity(root.dim + 1), Shape.of(root.dim)))

    def _regeared(self, at: _Progress) -> _Progress:
        """Change from blocks to boxes when a bilinear state has grown large, or when one operand
        has run out and more of the other may still help."""
        rows, shape, count = at.state
        if len(shape.widths) == 1 or min(shape.widths) == 1 or self._as_written or len(rows) == 1:
            return at
        size = bit_size(rows) * len(rows) * len(rows[0])
        if (size > _LARGEST_STATE_BITS and not at.stalled) or at.feed.error(at.position):
            forms = inverse_product(self.tuples[:count], self.root.dim)[: len(rows)]
            state = State(forms, Shape.of(self.root.dim), count)
            return _Progress(
                BoxFeed(self.root, at.position), state, 2 * bit_size(forms) + GUARD_BITS
            )
        return at

    def _judge(self, at: _Progress, inquiry: ExactTests) -> list[Doubt]:
        """The doubts that are exact equalities. With none, raise if there is no use going on."""
        if at.position == 0:
            return []
        budget = current_budget()
        effort = at.feed.effort(at.position, at.state) - at.effort if at.stalled else 0
        error = at.feed.error(at.position) or (no_progress() if effort > budget else None)
        facts, hopeless = [], None
        for doubt in at.doubts:
            too_close = doubt.bits > budget + GUARD_BITS
            key = at.state.outputs, len(at.state.rows), doubt.coordinate, doubt.integer
            test = partial(self._is_exact, at.state, doubt)
            verdict = inquiry.ask(key, max(doubt.bits, effort), too_close or bool(error), test)
            if verdict:
                facts.append(doubt)
            elif verdict is None and too_close:
                hopeless = _undecided(at.state.outputs, doubt)
        if not facts and (error := hopeless or error):
            raise error
        return facts

    def _is_exact(self, state: State, doubt: Doubt) -> bool | None:
        forms = inverse_product(self.tuples[: state.outputs], self.root.dim)[: len(state.rows)]
        if doubt.coordinate is None:
            return form_vanishes(self.root, forms[-1])
        pairs = zip(forms[doubt.coordinate], forms[-1])
        return form_vanishes(self.root, [c - doubt.integer * d for c, d in pairs])


def _undecided(index: int, doubt: Doubt) -> Undecided:
    if doubt.coordinate is None:
        what = f"its denominator is within 2^-{doubt.bits} of 0"
    else:
        what = f"coordinate {doubt.coordinate} is within 2^-{doubt.bits} of {brief(doubt.integer)}"
    error = Undecided(
        f"cannot decide tuple {index}: {what}, and the exact test cannot tell whether they are "
        f"equal. {advice()}"
    )
    error.index, error.coordinate, error.integer, error.bits = index, *doubt
    return error


def expansion_of(root: Expr) -> Expansion | Stream:
    """A stream gives its own tuples back."""
    return root if isinstance(root, Stream) else Expansion(root)


def require(expansion: Expansion | Stream, need: int) -> list[Quotient]:
    """The expansion's own list, with at least `need` tuples unless it has ended.

    It aims to grow by half at least, so that many small requests cost little more than one.
    """
    if (have := len(expansion.tuples)) < need and not expansion.ended:
        try:
            expansion.extend(need, max(need, have + have // 2))
        except Unproved as error:
            error.quotients = expansion.tuples.copy()
            raise
    return expansion.tuples


def _node_by_node(root: Expr) -> list[Quotient]:
    """What the paper's algorithm gets from a tree with truncated inputs, each node reading its
    operands' tuples. A box is wider than the thin simplex inside it, so this can be more."""
    with contextlib.suppress(MCFError):  # some node has no tuple at all
        if stream := fold(postorder(root), _finite_stream):
            return stream.tuples
    return []


def _finite_stream(node: Expr, operands: list[Stream | None]) -> Stream | None:
    """The node's tuples if they run out; None if they may go on."""
    if isinstance(node, Stream):
        node.fill_if_listed()
        return _provable(node, 0) if node.fault else None
    if isinstance(node, Approximate):
        return _provable(Expansion(node), _ALL)
    if not (isinstance(node, Transform) and any(operands)):
        return None
    count = 1 + max(len(stream.tuples) for stream in operands if stream)
    streams = [
        stream or _provable(x if isinstance(x, Stream) else Expansion(x, last_resort=False), count)
        for x, stream in zip(node.operands, operands)
    ]
    return _provable(Expansion(Transform(node.label, node.forms, *streams), as_written=True), _ALL)


def _provable(expansion: Expansion | Stream, count: int) -> Stream:
    with contextlib.suppress(MCFError):
        expansion.extend(count, count)
    stream = Quotients(expansion.tuples, truncated=not expansion.ended)
    stream.fill_if_listed()
    return stream
