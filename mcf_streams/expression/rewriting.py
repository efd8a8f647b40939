"""Other trees with the same value, which are cheaper to expand or to compare."""

from collections.abc import Hashable, Sequence

import gmpy2

from ..support.graph import fold, postorder
from .arithmetic import bind
from .base import Expr
from .keeping import Memo
from .transforms import SparseForm, Transform, as_transform

# Two caches that map a node f(g(...(x))), a chain of Möbius maps, to the single map that is their
# composition. In the first cache, the chain stops before any inner map that is not affine, so as
# not to hide its pole. In the second it goes on.
_kept_maps: tuple[Memo[Transform], ...] = Memo("_kept_affine_chain"), Memo("_kept_chain")
# In a long chain of Möbius maps, the composed map is cached at the outermost `_SPACING` nodes, and
# then at only one node in every `_SPACING`. Caching it at every node would evict the cached balls.
_SPACING = 32


def merged(root: Expr, past_poles: bool = False) -> Expr:
    """Return the same value, with a chain of Möbius maps at the root multiplied into one map.

    That could hide the pole of an inner map that is not affine, so the chain stops above such a
    map unless `past_poles`. A long chain costs only the maps that are new since the last call.
    """
    memo, keeps = _kept_maps[past_poles], root.is_large
    # The chain's nodes from the root down, each with the Möbius map that it applies.
    chain: list[tuple[Expr, Transform]] = []
    node, below = root, None
    while (mobius := as_mobius(node)) and (past_poles or not chain or _is_affine(mobius)):
        if below := memo.get(node):
            break
        chain.append((node, mobius))
        node = mobius.operands[0]
    while chain:
        node, mobius = chain.pop()
        below = (below and _composed(mobius, below)) or mobius
        if keeps and below is not mobius and (len(chain) < _SPACING or len(chain) % _SPACING == 0):
            memo.put(node, below, _bit_size(below.forms))
    return below or root


def gains_by_merging(root: Expr) -> bool:
    """Return whether `merged` may give tighter balls than any precision gives the tree as it is.

    This needs an input of limited accuracy, and an inner Möbius map with several coordinates:
    separate balls around those lose the correlation between their errors.
    """
    node = root
    while (
        not node.is_known and (mobius := as_mobius(node)) and (node is root or _is_affine(mobius))
    ):
        if node is not root and node.dim > 1:
            return True
        node = mobius.operands[0]
    return False


def _bit_size(forms: Sequence[SparseForm]) -> int:
    """Return the total length of the coefficients of some linear forms."""
    return sum([c.bit_length() for form in forms for c, _ in form])


def _composed(outer: Transform, inner: Transform) -> Transform | None:
    """Return the Möbius map outer(inner(x)) of x, or None if its denominator is all zero."""
    forms: list[SparseForm] = []
    width = inner.operands[0].dim + 1
    for form in outer.forms:
        total: dict[int, int] = {}
        for weight, i in form:
            for c, j in inner.forms[i]:
                total[j % width] = total.get(j % width, 0) + weight * c
        forms.append(tuple([(c, j) for j, c in total.items() if c]))
    if not forms[-1]:
        return None
    # `forms` holds the coefficients of the composed map. Divide them by their gcd only when their
    # total bit length has grown past a power of 2, since a gcd costs far more than a composition.
    if _bit_size(forms).bit_length() > _bit_size(inner.forms).bit_length():
        common = gmpy2.gcd(*[c for form in forms for c, _ in form])
        forms = [tuple([(c // common, j) for c, j in form]) for form in forms]
    return Transform(outer.label, forms, *inner.operands)


def as_mobius(node: Expr) -> Transform | None:
    """Return the node as a Möbius map, or None. A bilinear map is one if a side is rational."""
    transform = as_transform(node)
    if transform is None or len(node.operands) == 1:
        return transform
    x, y = node.operands
    if y.rationals:
        return bind(node.label, tuple(transform.forms), x, y.rationals)
    if x.rationals:
        return bind(node.label, tuple(transform.forms), x.rationals, y)
    return None


def _is_affine(mobius: Transform) -> bool:
    """Return whether the map's denominator is a nonzero constant, so that it has no pole.

    The terms of a denominator can cancel, if they come from a rational operand.
    """
    denominator, last = mobius.forms[-1], mobius.operands[0].dim
    return all(j in (-1, last) for _, j in denominator) and sum([c for c, _ in denominator]) != 0


def with_equal_parts_shared(root: Expr) -> Expr:
    """Return the same tree, in which nodes that do the same to the same operands are one node."""
    known: dict[Hashable, Expr] = {}

    def visit(node: Expr, operands: list[Expr]) -> Expr:
        if not operands:
            return node
        return known.setdefault((node.operation, *operands), node.on(operands))

    return fold(postorder(root), visit)
