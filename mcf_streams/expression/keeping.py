"""What nodes keep from one question for the next, and when they forget it.

A user's loop builds a tree that grows by a few nodes at each step, and asks a question each time.
So no walk of a large tree may go back to its sources each time. As in Boehm's constructive reals,
its nodes keep what has been found out about them, each kind of value in one `Memo`.

What is kept is true, and only saves time. It is forgotten

- with its node, since it is stored there;
- when newer long values need the room;
- for good, when a source that it rests on breaks its promise: see `promises.py`.

A question that is about to be refused is asked again without it: see `questions.py`.

None of this needs a lock. The worst that another thread or Ctrl-C can do is to make a node forget
a value, or keep one a little longer.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from operator import attrgetter
from typing import Generic, NamedTuple, TypeVar
from weakref import ref

from ..support.graph import postorder

K = TypeVar("K", bound="Keeper")
V = TypeVar("V")

# An expression with more nodes than this caches intermediate results in its nodes. A smaller one
# needs no cache, since traversing it again takes no longer than the rest of a query.
LARGE_TREE = 16
# The most bits that all nodes together may keep (64 MiB). A value of up to `_SHORT_BITS` is not
# counted, since it takes only about as much memory as the node that holds it.
_MOST_BITS, _SHORT_BITS = 1 << 29, 4_096


class Keeper:
    """The base class of expressions, which lets a node keep results between questions."""

    operands: Sequence[Keeper] = ()
    # False if this expression depends on an input, such as a user's generator, of which we can only
    # ever read a finite part.
    is_known = True
    # The number of nodes in this expression, capped at `LARGE_TREE` + 1. A subexpression that is
    # used twice counts twice.
    size = 1
    # The error message, if this node is an input that has given contradictory bounds, such as two
    # disjoint intervals. Otherwise empty.
    broken_promise = ""

    @property
    def is_large(self) -> bool:
        """Whether the tree has so many nodes that a question about it should keep what it finds."""
        return self.size > LARGE_TREE

    def __getstate__(self) -> dict[str, object]:
        """Return the attributes that describe the node, without anything that it has kept."""
        state = vars(self).copy()
        for name in _KEPT_NAMES:
            state.pop(name, None)
        return state


class _Receipt(NamedTuple):
    """The record of one large cached value, by which it can later be evicted."""

    node: ref[Keeper]
    name: str  # the name of the attribute in which a node caches a result
    value_id: int
    total: int  # the bits of all the long values that have ever been kept, up to this one


_KEPT_NAMES: list[str] = []  # the names of the attributes in which nodes cache values
_receipts: deque[_Receipt] = deque()  # oldest first, which is the order of eviction
_total_bits = 0


class Memo(Generic[V]):
    """One kind of value that nodes keep, as an attribute of each node.

    A weak dictionary would run Python code when a node dies, and Ctrl-C would be lost in that.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        setattr(Keeper, name, None)
        _KEPT_NAMES.append(name)

    def get(self, node: Keeper) -> V | None:
        value: V | None = getattr(node, self._name)
        return value

    def above(
        self,
        root: K,
        accepts: Callable[[V], object] = bool,
        children: Callable[[K], Sequence[K]] = attrgetter("operands"),
    ) -> tuple[list[K], dict[K, V]]:
        """Go down a tree as far as the nodes that have kept a value which `accepts` takes.
        Return the nodes above those, each after its operands, and the kept values."""
        kept: dict[K, V] = {}

        def below(node: K) -> Sequence[K]:
            if (value := getattr(node, self._name)) and accepts(value):
                kept[node] = value
                return ()
            return children(node)

        return [node for node in postorder(root, children=below) if node not in kept], kept

    def put(self, node: Keeper, value: V, bits: int) -> None:
        """Let the node keep a value of about `bits` bits."""
        global _total_bits
        if bits > _SHORT_BITS:
            _total_bits = total = _total_bits + bits
            _receipts.append(_Receipt(ref(node), self._name, id(value), total))
            # Another thread may empty `_receipts` while we evict from it.
            with suppress(IndexError):
                while total - _receipts[0].total > _MOST_BITS:
                    _forget(_receipts.popleft())
        setattr(node, self._name, value)


def _forget(receipt: _Receipt) -> None:
    """Drop the value of this receipt, unless it is gone already or has been replaced."""
    node = receipt.node()
    if node is not None and id(getattr(node, receipt.name)) == receipt.value_id:
        setattr(node, receipt.name, None)
