"""Chooses the root node of an expansion, and its feed."""

from collections.abc import Sequence
from math import prod

from ..algorithms import JACOBI_PERRON, Algorithm
from ..expression.base import Expr
from ..expression.questions import Question
from ..expression.rewriting import merged
from ..expression.sources.streams import Stream, as_stream
from ..expression.transforms import Transform, as_transform
from ..kernel.matrices import bit_size, identity
from ..kernel.states import Shape, State
from ..support.retrying import unless_it_fails
from .enclosure import Enclosure
from .feeds import BilinearFeed, BlockFeed, BoxFeed, Feed

# If a bilinear map has more coefficients than this, it is cheaper to expand a box around its value
# than to run Gosper's algorithm on it.
_LARGEST_STATE = 1_000


def best_plan(value: Expr, algorithm: Algorithm, question: Question) -> tuple[Feed, State]:
    """Return the input feed and first state for expanding a value. A Möbius or small bilinear map
    of streams with no closed form reads their tuples. Any other value is expanded from boxes."""
    root = _past_poles(merged(value))
    node, streams = as_transform(root), _opaque_operands(root)
    if node and len(streams) == 1:
        state = state_of(node, streams)
        return BlockFeed(streams, question, bit_size(state.rows)), state
    if node and streams and prod([x.dim + 1 for x in (node, *streams)]) <= _LARGEST_STATE:
        return BilinearFeed(streams, question), state_of(node, streams)
    obeys_levy = root.is_known and root.dim == 1 and algorithm is JACOBI_PERRON
    return BoxFeed(root, question, obeys_levy=obeys_levy), State(identity(root.dim + 1), Shape.of())


def state_of(node: Transform, streams: Sequence[Stream]) -> State:
    """Return the state of a transform's node before it has read any of these streams."""
    return State(node.rows(), Shape.of(*[stream.unread() for stream in streams]))


def _opaque_operands(node: Expr) -> list[Stream]:
    """Return the node's operands if all are streams with no closed form, or else an empty list."""
    streams = [stream for x in node.operands if not x.is_known and (stream := as_stream(x))]
    return streams if len(streams) == len(node.operands) else []


def _past_poles(root: Expr) -> Expr:
    """Return a chain of Möbius maps of an opaque stream as one map, if bounds show that no inner
    denominator is zero. Return any other tree as it is."""
    is_chain = as_transform(root) and len(root.operands) == 1 and root.operands[0].operands
    if is_chain and not root.is_known and _opaque_operands(whole := merged(root, past_poles=True)):
        inner_balls = unless_it_fails(lambda: Enclosure(root.operands[0], Question()).refine(0))
        return whole if inner_balls else root
    return root
