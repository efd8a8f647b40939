"""The exact test: is a relation among the coordinates of an expression true?"""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import cache, partial

from gmpy2 import mpz

from ..expression.base import Expr, unknowns
from ..expression.rewriting import merged, with_equal_parts_shared
from ..reals.exact import vanishing
from ..reals.exact.field import Element, Field, TooHard, attempt
from ..support.graph import bottom_up, fold, postorder
from ..support.limits import budget, current_budget

_CLOSE_BITS = 48  # chance seldom comes this close, so typical runs never pay for the exact test
_DEEPEST = 8  # levels of a tree that is too hard as a whole; identities that people write are short


def form_vanishes(expr: Expr, form: Sequence[mpz]) -> bool | None:
    """Return whether a linear form is zero at the expression's homogeneous vector; None if unknown.

    The caller has proved that no denominator inside the expression is zero, except perhaps the
    root's own: the vector is the root's forms, undivided.
    """
    return FormTest(expr).vanishes(form)


class FormTest:
    """Tests linear forms for being exactly zero at one expression's vector, which it builds
    once."""

    def __init__(self, expr: Expr) -> None:
        self._expr = expr
        self._vector = attempt(partial(_vector_of_tree, expr))
        self._work = (
            self._vector[0].field.meter.left if self._vector else 0
        )  # each form starts from this

    def vanishes(self, form: Sequence[mpz]) -> bool | None:
        """Return whether the form is zero at the vector; None if unknown. See `form_vanishes`."""
        verdict = None
        if vector := self._vector:
            field = vector[0].field
            field.meter.left = self._work
            with suppress(TooHard):
                verdict = vanishing.is_zero(field.combination(form, vector))
        return _vanishes_near_the_root(self._expr, form) if verdict is None else verdict


def _vector_of_tree(root: Expr, field: Field) -> list[Element]:
    """Return a multiple of the root's vector (x, 1), as elements of the field.

    In a large tree each chain of Möbius maps counts as one map, which earlier questions have
    mostly made already. That hides no pole, since the inner denominators are known not to be zero.
    """
    if not root.is_large:
        return fold(postorder(root), partial(_vector, field, root))
    one_map = cache(partial(merged, past_poles=True))

    def visit(node: Expr, operands: list[list[Element]]) -> list[Element]:
        return _vector(field, one_map(root), one_map(node), operands)

    return bottom_up(root, lambda node: one_map(node).operands, visit)


def _vanishes_near_the_root(expr: Expr, form: Sequence[mpz]) -> bool | None:
    """Return whether the form is zero at the expression's vector, judging by its top levels alone.

    The subtrees below some depth count as unknowns, so s - s is zero however hard s is. The depth
    grows until there is a verdict, and the result is None if there is none.
    """
    order = postorder(root := with_equal_parts_shared(expr))
    opened, rim = set[Expr](), {root}

    def question(field: Field) -> bool | None:
        vectors: dict[Expr, list[Element]] = {}
        for node in order:
            if node in rim and node.operands:
                vectors[node] = unknowns(field, node, node.dim)
            elif node in rim or node in opened:
                vectors[node] = _vector(field, root, node, [vectors[x] for x in node.operands])
        return vanishing.is_zero(field.combination(form, vectors[root]))

    with budget(current_budget() // _DEEPEST + 1):
        for _ in range(_DEEPEST):
            opened |= rim
            rim = {x for node in rim for x in node.operands} - opened
            if not any(node.operands for node in rim):  # that is the whole tree again
                break
            if (verdict := attempt(question)) is not None:
                return verdict
    return None


def _vector(field: Field, root: Expr, node: Expr, operands: list[list[Element]]) -> list[Element]:
    """Return the node's exact vector (x, 1), from its operands' vectors.

    For the root, whose denominator may be zero, it is any multiple of that.
    """
    vector = node.exact(field, operands)
    if node is root or vector[-1].is_one() or vector[-1].num.is_zero():
        return vector
    return [*[c / vector[-1] for c in vector[:-1]], field.number(1)]


class ExactTests:
    """Decides when a question is worth an exact test, and remembers the answers.

    A question is tested once the bounds come close. If that tells nothing it is tested again before
    giving up, when more may be known of the streams.
    """

    def __init__(self) -> None:
        self._answers: dict[Hashable, bool | None] = {}

    def ask(
        self, key: Hashable, bits: int, is_last_chance: bool, test: Callable[[], bool | None]
    ) -> bool | None:
        """Return the answer to the question `key`, or None. Call `test` for it if the time has
        come.

        The relation is known to hold within 2^-bits. `is_last_chance` says that the caller is about
        to give up.
        """
        is_newly_close = bits >= _CLOSE_BITS and key not in self._answers
        if is_newly_close or (is_last_chance and self._answers.get(key) is None):
            self._answers[key] = test()
        return self._answers.get(key)
