"""The exact test: is a relation among the coordinates of an expression true?"""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Sequence
from functools import partial

from gmpy2 import mpz

from ..expression.sources import Approximate, Constant, Periodic
from ..expression.streams import Stream
from ..expression.tree import Expr, Transform, with_equal_parts_shared
from ..graph import fold, postorder
from ..kernel.matrices import END, product
from ..limits import budget, current_budget
from ..reals.field import Element, Field, attempt
from ..reals.identities import element

ASK_BITS = 48  # chance seldom comes this close, so typical runs never pay for the exact test
_DEEPEST = 8  # levels of a tree that is too hard as a whole; identities that people write are short


def form_vanishes(expr: Expr, form: Sequence[mpz]) -> bool | None:
    """Whether a linear form is zero at the expression's homogeneous vector; None if unknown.

    The caller has proved that no denominator inside the expression is zero, except perhaps the
    root's own: the vector is the root's forms, undivided.
    """

    def question(field: Field) -> bool | None:
        vector = fold(postorder(expr), partial(_vector, field, expr))
        return field.is_zero(_combination(field, form, vector))

    verdict = attempt(question)
    return _vanishes_near_the_root(expr, form) if verdict is None else verdict


def _vanishes_near_the_root(expr: Expr, form: Sequence[mpz]) -> bool | None:
    """The same test, with the subtrees below some depth as unknowns. So s - s is zero for any s."""
    order = postorder(root := with_equal_parts_shared(expr))
    opened, rim = set[Expr](), {root}

    def question(field: Field) -> bool | None:
        vectors: dict[Expr, list[Element]] = {}
        for node in order:
            if node in rim and node.operands:
                vectors[node] = _unknowns(field, node, node.dim)
            elif node in rim or node in opened:
                vectors[node] = _vector(field, root, node, [vectors[x] for x in node.operands])
        return field.is_zero(_combination(field, form, vectors[root]))

    with budget(current_budget() // _DEEPEST + 1):
        for _ in range(_DEEPEST):
            opened |= rim
            rim = {x for node in rim for x in node.operands} - opened
            if not any(node.operands for node in rim):  # that is the whole tree again
                break
            if (verdict := attempt(question)) is not None:
                return verdict
    return None


def denominator_vanishes(expr: Expr) -> bool | None:
    return form_vanishes(expr, [0] * expr.dim + [1])


def _combination(field: Field, form: Sequence[mpz], vector: Sequence[Element]) -> Element:
    return sum([v * c for c, v in zip(form, vector) if c], field.number(0))


def _unknowns(field: Field, name: Hashable, dim: int) -> list[Element]:
    return [*[field.free((name, i)) for i in range(dim)], field.number(1)]


def _vector(field: Field, root: Expr, node: Expr, operands: list[list[Element]]) -> list[Element]:
    one = field.number(1)
    if isinstance(node, Constant | Periodic):
        return [*[element(field, term) for term in node.terms], one]
    if isinstance(node, Approximate):
        return _unknowns(field, node, node.dim)
    if isinstance(node, Transform):
        vector = node.values(operands, field.number(0))
    else:
        assert isinstance(node, Stream)
        vector = _stream_vector(field, node)
    if node is root or vector[-1].is_one() or vector[-1].num.is_zero():
        return vector
    return [*[c / vector[-1] for c in vector[:-1]], one]


def _stream_vector(field: Field, stream: Stream) -> list[Element]:
    """Free atoms for what is unknown: all that follows the last interruption seen so far."""
    stream.fill_if_listed()
    tuples = [*stream.tuples, END] if stream.ended else stream.tuples.copy()
    left = len(tuples[-1]) if tuples else stream.dim
    tail = _unknowns(field, stream.name, left)
    if left == stream.dim:
        return tail
    known = bisect_left(tuples, -left, key=lambda a: -len(a)) + 1
    return [_combination(field, row, tail) for row in product(tuples[:known])]


class Inquiry:
    """Puts a question to the exact test once it is pressing, and again before giving up, when
    more may be known of the streams."""

    def __init__(self) -> None:
        self._answers: dict[Hashable, bool | None] = {}

    def ask(
        self, key: Hashable, bits: int, last: bool, test: Callable[[], bool | None]
    ) -> bool | None:
        due = (
            self._answers.get(key) is None
            if last
            else bits >= ASK_BITS and key not in self._answers
        )
        if due:
            self._answers[key] = test()
        return self._answers.get(key)
