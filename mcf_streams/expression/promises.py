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
    """Raise `BadValue` if an input of the tree has given contradictory bounds. Call this before
    using any result cached in the tree's nodes.

    An input does not know which nodes depend on it. So after any input contradicts itself, the next
    query on each tree checks all of that tree's inputs once. A tree that passes keeps its caches.
    """
    era = _era

    def is_unchecked(node: Keeper) -> bool:
        return not node.is_known and _checked_in.get(node) is not era

    if is_unchecked(root):
        for node in postorder(root, children=lambda x: list(filter(is_unchecked, x.operands))):
            if node.broken_promise:
                raise BadValue(node.broken_promise)
            _checked_in.put(node, era, 0)
