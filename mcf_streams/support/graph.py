"""Walks over expression graphs. None of them recurses, and each visits a shared node once."""

from collections.abc import Callable, Hashable, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

if TYPE_CHECKING:
    from typing_extensions import Self


class HasOperands(Protocol):
    """A node of a graph, whose children are its `operands`."""

    @property
    def operands(self) -> Sequence["Self"]: ...


N = TypeVar("N", bound=HasOperands)
T = TypeVar("T")
V = TypeVar("V")


def postorder(*roots: T, children: Callable[[T], Sequence[T]] = attrgetter("operands")) -> list[T]:
    """List every node under the roots once, each after its children.

    `children` is called once for each node.
    """
    done: dict[T, None] = {}
    path: list[T] = []  # the nodes from a root down to the one whose children we are visiting
    waiting = [iter(roots)]  # the roots still to visit, then the children of each node in `path`
    while waiting:
        for node in waiting[-1]:
            if node not in done:
                if below := children(node):
                    path.append(node)
                    waiting.append(iter(below))
                    break
                done[node] = None
        else:
            waiting.pop()
            if path:
                done[path.pop()] = None
    return list(done)


def bottom_up(
    root: T,
    children: Callable[[T], Sequence[T]],
    visit: Callable[[T, list[V]], V],
    key: Callable[[T], Hashable] = id,
    known: dict[Any, V] | None = None,
) -> V:
    """Return the value of a graph whose edges `children` gives, such as a sympy expression.

    `visit` makes a node's value from its children's values. Nodes with equal keys count as one.
    Every value is stored in `known` under its key, and one that is there already is not made again.
    """
    values = {} if known is None else known
    # Hold on to every node, so that no other object can get its id while we work.
    nodes = {key(root): root}
    keys_below: dict[Hashable, list[Hashable]] = {}

    def expand(at: Hashable) -> list[Hashable]:
        below = [] if at in values else list(children(nodes[at]))
        keys_below[at] = list(map(key, below))
        nodes.update(zip(keys_below[at], below))
        return keys_below[at]

    for at in postorder(key(root), children=expand):
        if at not in values:
            values[at] = visit(nodes[at], [values[child] for child in keys_below[at]])
    return values[key(root)]


def fold(order: Sequence[N], visit: Callable[[N, list[V]], V]) -> V:
    """Return the value of the last node of a `postorder`.

    `visit` makes a node's value from its operands' values. A value is released after its last use,
    so a long chain holds only a few at a time.
    """
    last_user = {operand: node for node in order for operand in node.operands}
    values: dict[N, V] = {}
    for node in order:
        values[node] = visit(node, [values[operand] for operand in node.operands])
        for operand in node.operands:
            if last_user[operand] is node:
                values.pop(operand, None)
    return values[order[-1]]
