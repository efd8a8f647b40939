"""Other trees with the same value, which are cheaper to expand or to compare."""

from collections.abc import Hashable

import gmpy2

from ..kernel.matrices import multiply
from ..support.graph import fold, postorder
from .arithmetic import bind
from .base import Expr
from .transforms import Transform, as_transform, linear


def merged(root: Expr, past_poles: bool = False) -> Expr:
    """The same value, with the Möbius maps under a Möbius map multiplied into it.

    That could hide the pole of a map that is not affine, so it stops at one unless `past_poles`.
    """
    outer = as_mobius(root)
    if outer is None:
        return root
    while (inner := as_mobius(outer.operands[0])) and (past_poles or _is_affine(inner)):
        rows = multiply(outer.rows(), inner.rows())
        if not any(rows[-1]):
            break
        common = gmpy2.gcd(*[c for row in rows for c in row])
        outer = linear(outer.label, [[c // common for c in row] for row in rows], inner.operands[0])
    return outer


def as_mobius(node: Expr) -> Transform | None:
    """The node as a Möbius map, which a bilinear map is if one side is a rational constant."""
    transform = as_transform(node)
    if transform is None or len(node.operands) == 1:
        return transform
    x, y = node.operands
    if y.rationals:
        return bind(node.label, transform.forms, x, y.rationals)
    if x.rationals:
        return bind(node.label, transform.forms, x.rationals, y)
    return None


def _is_affine(mobius: Transform) -> bool:
    return all(j in (-1, mobius.operands[0].dim) for _, j in mobius.forms[-1])


def with_equal_parts_shared(root: Expr) -> Expr:
    """The same tree, in which nodes that do the same to the same operands are one node."""
    known: dict[Hashable, Expr] = {}

    def visit(node: Expr, operands: list[Expr]) -> Expr:
        if not operands:
            return node
        return known.setdefault((node.operation, *operands), node.on(operands))

    return fold(postorder(root), visit)
