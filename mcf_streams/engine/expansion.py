"""The tuples of an expression, whether it is given as tuples or must be expanded."""

import contextlib
from collections.abc import Generator

from ..algorithms import JACOBI_PERRON, Algorithm, rule_of
from ..errors import Unproved
from ..expression.base import Expr
from ..expression.sources.streams import as_stream
from ..expression.sources.tuple_source import RUN
from ..expression.sources.tuple_source import TupleSource as TupleSource
from ..kernel.long_products import keeping_the_workspace
from ..kernel.matrices import Quotient
from ..support.progress import Progress
from .driver import Driver
from .in_a_field import FieldExpansion
from .node_by_node import node_by_node
from .planning import Planned


class Expansion(Planned):
    """Computes the tuples of any expression.

    When a truncated input has no more to give the boxes, it takes what further tuples the tree
    gives node by node.
    """

    def __init__(self, root: Expr, algorithm: Algorithm = JACOBI_PERRON) -> None:
        super().__init__(root, algorithm)
        self._last_resort: Driver | None = None

    def extend(self, need: int, hope: int, progress: Progress | None = None) -> None:
        try:
            super().extend(need, hope, progress)
        except Exception:
            with self._lock():
                stage = self._stage
                if stage and stage.feed.has_lost_by_boxes():
                    self._add_node_by_node(need, hope)
                if self.count() < need:
                    raise

    def _add_node_by_node(self, need: int, hope: int) -> None:
        """Store any further tuples that come of expanding each node in turn, as the paper does."""
        self._last_resort = self._last_resort or node_by_node(self.root, self.algorithm)
        if self._last_resort:
            with contextlib.suppress(Exception):  # the fault that the boxes met is raised
                self._last_resort.extend(need, hope)
            self.record(0, self._last_resort.tuples)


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


def runs(source: TupleSource, n: int) -> Generator[list[Quotient], None, None]:
    """Yield the first n tuples in lists, without making the source keep them."""
    copy, done = disposable(source, n), 0
    while done < n and (run := (copy or source).run_from(done, n)):
        yield run[: n - done]
        done += len(run)
        if copy:
            copy.forget(done)


def require(
    source: TupleSource, need: int, progress: Progress | None = None, hope: int = 0
) -> list[Quotient]:
    """Extend the source to `need` tuples, unless it ends first, and return its own list of them.

    It aims at `hope` tuples, and to grow by half at least, so that many small requests cost little
    more than one.
    """
    if (have := len(source.tuples)) < need and not source.ended:
        try:
            with keeping_the_workspace() if need - have > RUN else contextlib.nullcontext():
                source.extend(need, max(need, hope, have + have // 2), progress)
        except Unproved as error:
            error.quotients = source.tuples.copy()
            raise
    return source.tuples
