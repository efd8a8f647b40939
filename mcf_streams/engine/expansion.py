"""The tuples of an expression, whether it is given as tuples or must be expanded."""

import contextlib
from functools import partial

from ..algorithms import JACOBI_PERRON, Algorithm, rule_of
from ..errors import MCFError, Undecided, Unproved
from ..expression.base import Expr
from ..expression.promises import check_promises
from ..expression.sources.reads import current_read
from ..expression.sources.streams import as_stream
from ..expression.sources.tuple_source import TupleSource as TupleSource
from ..kernel.matrices import Quotient
from ..support.locks import Busy, Lock
from ..support.progress import Progress
from ..support.retrying import unless_it_fails
from .driver import Driver
from .feeds import BoxFeed
from .in_a_field import FieldExpansion
from .node_by_node import node_by_node

# `x.tail(n)` copies its first tuples from the expansion of x. This limits both n and the number of
# tuples asked for in that way, so that the tail does not keep a long list of x's tuples alive.
_SHARED_TUPLES = 256


class Expansion(Driver):
    """Computes the tuples of any expression.

    There are two fallbacks before an error. If a truncated input is too short for ball arithmetic,
    Gosper's algorithm is run on each node in turn. If the budget is spent, the expansion is redone
    without cached results, which changes the precisions that are tried.
    """

    _by_nodes: Driver | None = None
    _substitute: "Expansion | None" = None

    def __init__(self, root: Expr, algorithm: Algorithm = JACOBI_PERRON) -> None:
        super().__init__(root, algorithm)
        self._lock = Lock()

    def extend(self, need: int, hope: int, progress: Progress | None = None) -> None:
        try:
            # A user's generator must not wait for this lock: its holder may be waiting for that
            # very generator.
            with self._lock.unless_busy() if current_read() else self._lock():
                self._extend_or_recover(need, hope, progress)
        except Busy:
            self._extend_by_a_substitute(need, hope)

    def _extend_by_a_substitute(self, need: int, hope: int) -> None:
        """Take the tuples from a second expansion of the same value, since this one is busy."""
        other = self._substitute = self._substitute or Expansion(self.root, self.algorithm)
        try:
            other.extend(need, hope)
        finally:
            has_ended = other.ended
            self.record(0, other.tuples)
        if has_ended:
            self.ended = True

    def _extend_or_recover(self, need: int, hope: int, progress: Progress | None) -> None:
        """Run the driver. If it fails, try node by node or afresh, as suits the error."""
        was_used = self._stage is not None
        try:
            super().extend(need, hope, progress)
        except Exception as error:
            if self._has_lost_by_boxes(error):
                self._add_node_by_node(need, hope)
            elif isinstance(error, Undecided) and (was_used or self.question.has_had_help):
                self._try_afresh(need)
            else:
                raise
            if self.count() < need and not self.ended:
                raise

    def _has_lost_by_boxes(self, error: Exception) -> bool:
        """Return whether the error arose because an input ran out while we were using balls.

        Its tuples may then prove more than its balls did. A user's generator can raise any type.
        """
        if not (stage := self._stage) or not (
            isinstance(stage.feed, BoxFeed) and stage.feed.has_run_out()
        ):
            return False
        return isinstance(error, MCFError) or error is stage.feed.error(stage.position)

    def _add_node_by_node(self, need: int, hope: int) -> None:
        """Store any further tuples that come of expanding each node in turn, as the paper does."""
        self._by_nodes = self._by_nodes or node_by_node(self.root, self.algorithm)
        if self._by_nodes:
            unless_it_fails(partial(self._by_nodes.extend, need, hope))
            self.record(0, self._by_nodes.tuples)

    def _try_afresh(self, need: int) -> None:
        """Expand the value again with no cached results. If that gives `need` tuples, adopt it."""
        # An expansion that drops its tuples is made for one request, so a retry would repeat it.
        if self.forgotten:
            return
        fresh = Driver(self.root, self.algorithm)
        fresh.question.is_afresh = True
        with contextlib.suppress(Unproved):
            fresh.extend(need, need)
            self.record(0, fresh.tuples)
            self._stage, self._underway, self.ended = fresh._stage, None, fresh.ended


class _Continuation(Expansion):
    """The expansion of a complete quotient, whose first tuples come from the expansion that it
    continues. Otherwise each step of `x = x.tail(1)` would start again from the sources."""

    def __init__(self, root: Expr, whole: TupleSource, start: int) -> None:
        """The tuples of `root` are those of `whole` from the index `start` on."""
        super().__init__(root, root.algorithm)
        self.whole, self.start = whole, start

    def extend(self, need: int, hope: int, progress: Progress | None = None) -> None:
        if need <= _SHARED_TUPLES:
            check_promises(self.root)
            whole, start = self.whole, self.start
            # If a tuple cannot be proved, the tail raises its own error below, with its own index.
            with contextlib.suppress(Unproved):
                whole.extend(start + need, start + hope)
            self.record(0, whole.tuples[start : start + hope])
        super().extend(need, hope, progress)


def continuation(source: TupleSource, n: int, tail: Expr) -> TupleSource | None:
    """Return an expansion of `tail`, the complete quotient after n tuples of `source`, that shares
    the source's work. Return None if it is better off alone.

    A user's stream is never shared: if its tuples are not admissible, the tail's would differ.
    """
    if not isinstance(source, Expansion) or n > _SHARED_TUPLES:
        return None
    if tail.dim != source.root.dim or tail.algorithm is not source.algorithm:
        return None
    if isinstance(source, _Continuation):
        return _Continuation(tail, source.whole, source.start + n)
    return _Continuation(tail, source, n)


def expansion_of(root: Expr) -> TupleSource:
    """Return a source of the expression's tuples, in its own algorithm. A stream is its own."""
    if stream := as_stream(root):
        return stream
    is_algebraic = rule_of(root.algorithm).is_algebraic
    return FieldExpansion(root) if is_algebraic else Expansion(root, root.algorithm)


def disposable(source: TupleSource, n: int) -> TupleSource | None:
    """Return a new expansion of the same value, which may forget its tuples as it goes.

    Return None if there is no need: the source is a stream, has ended, or holds n tuples already.
    """
    is_needless = as_stream(source.root) or source.ended or len(source.tuples) >= n
    return None if is_needless else expansion_of(source.root)


def require(
    source: TupleSource, need: int, progress: Progress | None = None, hope: int = 0
) -> list[Quotient]:
    """Extend the source to `need` tuples, unless it ends first, and return its own list of them.

    The work is sized for `hope` tuples, and for at least 1.5 times as many as there are now, so
    that many small requests cost little more than one large one.
    """
    if (have := len(source.tuples)) < need and not source.ended:
        try:
            source.extend(need, max(need, hope, have + have // 2), progress)
        except Unproved as error:
            error.quotients = source.tuples.copy()
            raise
    if not source.root.is_known:
        hand_on(source, need)
    return source.tuples


def hand_on(source: TupleSource, count: int) -> None:
    """Note that the caller has been given `count` tuples. If those are all that are computed, and
    the caller is a generator that another MCF is reading, stop that MCF from reading ahead."""
    is_last = count == len(source.tuples) and not (source.ended or source.is_always_ready)
    if is_last and (read := current_read()):
        read.note_that_no_more_is_ready()
