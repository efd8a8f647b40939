"""Sources whose bounds contradict each other, and the trees that rest on them."""

from ..errors import BadValue
from ..support.graph import postorder
from .keeping import Keeper, Memo

# A token that is replaced by a new object whenever any input is found to give contradictory bounds.
# The change tells every tree to check its inputs again.
_era: object = None
# For each node, the value of the token `_era` when we last checked that none of the node's inputs
# had given contradictory bounds.
_checked_in: Memo[object] = Memo("_checked_in")


def break_promise(source: Keeper, message: str) -> BadValue:
    """Record that a source's bounds contradict each other, and return the error to raise.

    None of its bounds can be trusted after that, and nor can anything that was made from them.
    """
    global _era
    source.broken_promise, _era = message, object()
    return BadValue(message)


def check_promises(root: Keeper) -> None:
    """Raise `BadValue` if a source in the tree has broken its promise. Call this before using what
    the tree's nodes have kept.

    A source does not know which nodes rest on it. So after a promise is broken anywhere, the next
    question about each tree looks through that tree once. Trees that pass lose nothing.
    """
    era = _era

    def is_unchecked(node: Keeper) -> bool:
        return not node.is_known and _checked_in.get(node) is not era

    if is_unchecked(root):
        for node in postorder(root, children=lambda x: list(filter(is_unchecked, x.operands))):
            if node.broken_promise:
                raise BadValue(node.broken_promise)
            _checked_in.put(node, era, 0)
