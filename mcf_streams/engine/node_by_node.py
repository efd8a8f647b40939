"""The paper's way through a tree with truncated inputs: each node reads its operands' tuples.

A box is wider than the thin simplex inside it, so this can prove a few more tuples.
"""

from functools import partial

from ..algorithms import JACOBI_PERRON, Algorithm, reader_of
from ..errors import MCFError
from ..expression.base import Expr
from ..expression.questions import Question
from ..expression.sources.iterables import Quotients
from ..expression.sources.streams import Stream, as_stream
from ..expression.transforms import as_transform
from ..reals.constants.balls import EXACT
from ..support.graph import fold, postorder
from ..support.retrying import unless_it_fails
from .driver import Driver, Stage
from .feeds import BlockFeed
from .planning import state_of

_EVERY_TUPLE = 1 << 40  # more tuples than any finite input gives


def node_by_node(root: Expr, algorithm: Algorithm) -> Driver | None:
    """Return a driver for the root that reads the tuples of its operands, each expanded in turn.

    Return None unless the root is a transform and one of its operands runs out.
    """
    drivers: list[Driver | None] = [None]

    def visit(node: Expr, operands: list[Stream | None]) -> Stream | None:
        """Return the node's provable tuples if it rests on an exhausted input, or else None."""
        if not node.operands:
            return _finite_source(node)
        driver = _over_streams(node, operands, algorithm if node is root else JACOBI_PERRON)
        drivers[0] = driver
        return _provable(driver, _EVERY_TUPLE) if driver and node is not root else None

    try:
        fold(postorder(root), visit)
    except MCFError:
        return None  # an inner node cannot give even its first tuple
    return drivers[0]


def _finite_source(source: Expr) -> Stream | None:
    """Return a stream of all the tuples of a source that runs out, or None if it may go on."""
    if stream := as_stream(source):
        stream.fill_if_listed()
        return stream if stream.is_blocked(len(stream.tuples)) else None
    supply = source.supply(Question(), 0)
    has_run_out = supply is not None and supply.error(EXACT) is not None
    return _provable(Driver(source, JACOBI_PERRON), _EVERY_TUPLE) if has_run_out else None


def _over_streams(node: Expr, finite: list[Stream | None], algorithm: Algorithm) -> Driver | None:
    """Return a driver that expands the node from its operands' tuples, and never from boxes.

    `finite` has a stream for each operand that runs out, and None for the others. The result is
    None if no operand runs out, or if the node is no transform.
    """
    transform = as_transform(node)
    if transform is None or not any(finite):
        return None
    count = 1 + max(len(stream.tuples) for stream in finite if stream)
    streams = [
        stream or _readable_stream(x) or _provable(Driver(x, JACOBI_PERRON), count)
        for x, stream in zip(node.operands, finite)
    ]
    start = Stage(BlockFeed(streams, Question()), state_of(transform, streams))
    return Driver(transform.on(streams), algorithm, start)


def _readable_stream(x: Expr) -> Stream | None:
    """Return x if it is a stream whose digits bound its value, or else None."""
    return None if reader_of(x.algorithm).has_matrix_digits else as_stream(x)


def _provable(source: Driver, count: int) -> Stream:
    """Return a stream of the tuples that the driver can prove, when asked for `count` of them."""
    # Ignore errors here: this is a fallback, and the user should see the original error.
    unless_it_fails(partial(source.extend, count, count))
    stream = Quotients(source.tuples, not source.ended, source.algorithm, source.root.dim)
    stream.fill_if_listed()
    return stream
