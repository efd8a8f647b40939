"""Draws an expression tree as text."""

from collections.abc import Mapping
from itertools import count

from ...algorithms import JACOBI_PERRON
from ...expression.base import Expr

_TREE_LINES = 60  # the most lines of a tree that are drawn: a screenful
_TREE_DEPTH = 12


class Picture(str):
    """A string whose repr is the text itself, so that a prompt shows it with its line breaks."""

    def __repr__(self) -> str:
        return str(self)


def tree(root: Expr, names: Mapping[Expr, str]) -> Picture:
    """Return a drawing of the tree, one node a line, cut off if it is very long or deep.

    A subtree that appears again is referred to by its name in `names`, or else by a number.
    """
    lines: list[str] = []
    seen: dict[Expr, int] = {}  # the line on which each node was first drawn
    labels = {node: _escaped(name) for node, name in names.items()}
    fresh = count(1)
    stack = [(root, "", "")]
    while stack and len(lines) < _TREE_LINES:
        node, lead, indent = stack.pop()
        if node in seen:
            if node not in labels:
                labels[node] = f"#{next(fresh)}"
                lines[seen[node]] += f"  {labels[node]}"
            lines.append(lead + labels[node])
            continue
        seen[node], operands = len(lines), node.operands
        lines.append(lead + (f"{labels[node]} = " if node in labels else "") + _caption(node))
        if operands and len(indent) >= 3 * _TREE_DEPTH:
            lines[-1] += " …"
        elif operands:
            stack.append((operands[-1], indent + "└─ ", indent + "   "))
            stack += [(operand, indent + "├─ ", indent + "│  ") for operand in operands[:-1]]
    if stack:
        lines.append("…")
    return Picture("\n".join(lines))


def _caption(node: Expr) -> str:
    """Return a node's text in the drawing, which names its algorithm unless it is Jacobi–Perron."""
    if node.algorithm is JACOBI_PERRON:
        return node.caption()
    return f"{node.caption()} in {_escaped(node.algorithm.name)}"


def _escaped(name: str) -> str:
    """Return a user's name for something, with escapes for line breaks and other unprintables."""
    return repr(name)[1:-1]
