"""The exact test on a tree: is a linear form in its coordinates exactly zero?

Each node is written as a vector of elements of a `Field`. The nodes of a large tree keep their
vectors, so that the next question goes on in the same field, and pays only for the new nodes.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import TypeAlias

from ..expression.base import Expr, unknowns
from ..expression.keeping import Memo
from ..expression.promises import check_promises
from ..expression.rewriting import merged, with_equal_parts_shared
from ..reals.exact import vanishing
from ..reals.exact.asking import in_a_new_field, in_a_used_field
from ..reals.exact.costs import TooHard
from ..reals.exact.field import Element, Field
from ..support.graph import postorder
from ..support.limits import current_budget, under_budget

# If we cannot tell whether a whole expression is zero, we retry with its deeper subexpressions
# replaced by unknowns. The cut is made at most this many levels below the root, since the
# identities that people write are no deeper.
_DEEPEST = 8

Form: TypeAlias = Sequence[int]
Verdicts: TypeAlias = list[bool | None]

# A cache of each node's exact value, as a vector of field elements in which unknowns stand for the
# input streams. If a stream ends later, the cached vector is still true, but does not use the
# stream's now known value.
kept_vectors: Memo[list[Element]] = Memo("_kept_vector")


def form_vanishes(expr: Expr, form: Form) -> bool | None:
    """Return whether a linear form is zero at the expression's homogeneous vector; None if unknown.

    The caller has proved that no denominator inside the expression is zero, except perhaps the
    root's own: the vector is the root's forms, undivided.
    """
    return forms_vanish(expr, [form])[0]


def forms_vanish(expr: Expr, forms: Sequence[Form]) -> Verdicts:
    """Return whether each linear form is zero at the expression's (x, 1); None where unknown.

    Three methods are tried in turn on the forms still undecided: algebra in the field cached from
    earlier queries, in a new field, and with deep subexpressions replaced by unknowns.
    """
    check_promises(expr)
    tree = _Tree(expr)
    verdicts: Verdicts = [None] * len(forms)
    if field := tree.kept_field():
        verdicts = in_a_used_field(field, partial(tree.verdicts, forms)) or verdicts
    if open_forms := [form for form, verdict in zip(forms, verdicts) if verdict is None]:
        afresh = iter(in_a_new_field(partial(tree.verdicts, open_forms)) or [])
        verdicts = [next(afresh, None) if verdict is None else verdict for verdict in verdicts]
    return [
        _vanishes_near_the_root(expr, form) if verdict is None else verdict
        for form, verdict in zip(forms, verdicts)
    ]


class _Tree:
    """An expression as the exact test walks it: each chain of Möbius maps counts as one map.

    That hides no pole, since the inner denominators are known not to be zero.
    """

    def __init__(self, root: Expr) -> None:
        self._root, self._keeps = root, root.is_large
        self._maps: dict[Expr, Expr] = {}

    def _one_map(self, node: Expr) -> Expr:
        """Return the node, with the chain of Möbius maps under it merged into it."""
        if node not in self._maps:
            self._maps[node] = merged(node, past_poles=True)
        return self._maps[node]

    def _operands(self, node: Expr) -> tuple[Expr, ...]:
        return self._one_map(node).operands

    def kept_field(self) -> Field | None:
        """Return the field of the largest subexpression with a cached exact value, or None."""
        kept = kept_vectors.above(self._root, children=self._operands)[1] if self._keeps else {}
        return kept[max(kept, key=lambda node: node.size)][0].field if kept else None

    def verdicts(self, forms: Sequence[Form], field: Field) -> Verdicts:
        """Return whether each form is zero at the root, by working in this field."""
        order, vectors = kept_vectors.above(
            self._root, lambda v: v[0].field is field, self._operands
        )
        for node in order:
            one_map, before = self._one_map(node), field.meter.left
            vector = one_map.exact(field, [vectors[x] for x in one_map.operands])
            if node is not self._root:
                vector = _ending_in_one(vector)
                if self._keeps:
                    kept_vectors.put(node, vector, sum([c.bit_size() for c in vector]))
            field.meter.refund_routine_work(before)
            vectors[node] = vector
        verdicts: Verdicts = [None] * len(forms)
        left = field.meter.left
        for i, form in enumerate(forms):
            field.meter.left = left  # each form gets the same allowance of work
            with suppress(TooHard):
                verdicts[i] = vanishing.is_zero(field.combination(form, vectors[self._root]))
        return verdicts


def _vanishes_near_the_root(expr: Expr, form: Form) -> bool | None:
    """Return whether the form is zero at the expression's vector, judging by its top levels alone.

    The subtrees below some depth count as unknowns, so s - s is zero however hard s is. The depth
    grows until there is a verdict, and the result is None if there is none.
    """
    root = with_equal_parts_shared(expr) if _branches_near(expr) else expr
    opened, rim = set[Expr](), {root}

    def question(field: Field) -> bool | None:
        vectors: dict[Expr, list[Element]] = {}
        for node in postorder(root, children=lambda x: x.operands if x in opened else ()):
            if node in rim and node.operands:
                vectors[node] = unknowns(field, node, node.dim)
            else:
                vector = node.exact(field, [vectors[x] for x in node.operands])
                vectors[node] = vector if node is root else _ending_in_one(vector)
        return vanishing.is_zero(field.combination(form, vectors[root]))

    for _ in range(_DEEPEST):
        opened |= rim
        rim = {x for node in rim for x in node.operands} - opened
        # If only leaves lie below the cut, this would repeat the failed test of the whole tree.
        if not any(node.operands for node in rim):
            break
        verdict = under_budget(current_budget() // _DEEPEST + 1, lambda: in_a_new_field(question))
        if verdict is not None:
            return verdict
    return None


def _branches_near(root: Expr) -> bool:
    """Return whether one of the top levels of the tree has two distinct inner nodes. Only then is
    it worth walking the whole tree to look for equal subexpressions."""
    inner = {root}
    for _ in range(_DEEPEST):
        inner = {x for node in inner for x in node.operands if x.operands}
        if len(inner) > 1:
            return True
    return False


def _ending_in_one(vector: list[Element]) -> list[Element]:
    """Divide a vector by its last entry. Not for the tree's root, whose last entry may be 0."""
    *numerators, last = vector
    if last.is_one() or last.num.is_zero():
        return vector
    return [*[c / last for c in numerators], last.field.number(1)]
