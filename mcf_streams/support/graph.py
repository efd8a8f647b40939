"""Walks over expression graphs: no recursion, and one visit to a shared node."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, Protocol, TypeVar

if TYPE_CHECKING:
    from typing_extensions import Self


class HasOperands(Protocol):
    @property
    def operands(self) -> Sequence["Self"]: ...


N = TypeVar("N", bound=HasOperands)
V = TypeVar("V")


def postorder(*roots: N, children: Callable[[N], Sequence[N]] = attrgetter("operands")) -> list[N]:
    """Every node once, each after its operands."""
    done: dict[N, None] = {}
    stack = list(reversed(roots))
    while stack:
        waiting = [operand for operand in children(stack[-1]) if operand not in done]
        if waiting:
            stack += reversed(waiting)
        else:
            done[stack.pop()] = None
    return list(done)


def fold(order: Sequence[N], visit: Callable[[N, list[V]], V]) -> V:
    """The value of the last node, where `visit` makes a node's value from its operands' values.

    A value is released after its last use, so a long chain holds only a few at a time.
    """
    last_user = {operand: node for node in order for operand in node.operands}
    values: dict[N, V] = {}
    for node in order:
        values[node] = visit(node, [values[operand] for operand in node.operands])
        for operand in node.operands:
            if last_user[operand] is node:
                values.pop(operand, None)
    return values[order[-1]]


def flatten(root: N, label: Callable[[N], V]) -> list[tuple[V, list[int]]]:
    """The graph as a list of labels with operand positions, which pickles at any depth."""
    position = {node: i for i, node in enumerate(postorder(root))}
    return [(label(node), [position[o] for o in node.operands]) for node in position]


def unflatten(flat: list[tuple[V, list[int]]], build: Callable[[V, list[N]], N]) -> N:
    nodes: list[N] = []
    for label, positions in flat:
        nodes.append(build(label, [nodes[i] for i in positions]))
    return nodes[-1]
