"""Pickles graphs of any depth, so that a node which several graphs share is written once.

A node is pickled with plain references to its operands, and the pickler's memo does the sharing.
To follow those references would take recursion as deep as the graph. So a node first lists the
nodes under it that this pickler has not met, each after its own operands.

`__reduce__` is not told which pickler calls it. So every node's pickle refers to a `_Visit`. A
pickler reduces that once and keeps it alive in its memo, so a second reduction means a new pickler.
A wrong guess would cost only time or depth, since the references are complete anyway.
"""

import threading
from collections.abc import Callable
from typing import TypeVar
from weakref import ref

from .graph import N, postorder

V = TypeVar("V")

_thread = threading.local()  # its `visit` refers weakly to the running pickler's `_Visit`


class _Visit:
    """The nodes that one pickler, or one call of `copy.deepcopy`, has met so far."""

    def __init__(self) -> None:
        self.met: set[object] = set()
        self.pickler_count = 0

    def __reduce__(self) -> tuple[object, ...]:
        self.pickler_count += 1
        return tuple, ()


def _current_visit() -> _Visit:
    """Return the visit of the pickler that is at work in this thread, or start one."""
    visit: _Visit | None = _thread.visit() if hasattr(_thread, "visit") else None
    if visit is None or visit.pickler_count > 1:
        visit = _Visit()
        _thread.visit = ref(visit)
    return visit


def reduced(node: N, build: Callable[[V, list[N]], N], label: V) -> tuple[object, ...]:
    """Return the result of a node's `__reduce__`. `build(label, operands)` must make it again."""
    visit = _current_visit()

    def unmet_operands(parent: N) -> list[N]:
        return [x for x in parent.operands if x.operands and x not in visit.met]

    below = tuple(postorder(node, children=unmet_operands)[:-1])
    visit.met.add(node)
    return _rebuilt, (visit, below, build, label, node.operands)


def _rebuilt(
    visit: object, below: object, build: Callable[[V, list[N]], N], label: V, operands: list[N]
) -> N:
    """Return an unpickled node. The first two arguments only guided the pickler."""
    return build(label, operands)
