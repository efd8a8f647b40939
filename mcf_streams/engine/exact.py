"""The exact test: is a relation among the coordinates of an expression true?"""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Sequence
from functools import partial

from gmpy2 import mpz

from ..graph import fold, postorder
from ..kernel.matrices import END, product
from ..reals.elements import element
from ..reals.field import Element, Field, attempt
from .sources import Approximate, Constant, Periodic
from .streams import Stream
from .tree import Expr, Transform

ASK_BITS = 48  # chance seldom comes this close, so typical runs never pay for the exact test


def form_vanishes(expr: Expr, form: Sequence[mpz]) -> bool | None:
    """Whether a linear form is zero at the expression's homogeneous vector; None if unknown.

    The caller has proved that no denominator inside the expression is zero, except perhaps the
    root's own: the vector is the root's forms, undivided.
    """

    def question(field: Field) -> bool | None:
        vector = fold(postorder(expr), partial(_vector, field, expr))
        return field.is_zero(_combination(field, form, vector))

    return attempt(question)


def denominator_vanishes(expr: Expr) -> bool | None:
    return form_vanishes(expr, [0] * expr.dim + [1])


def _combination(field: Field, form: Sequence[mpz], vector: Sequence[Element]) -> Element:
    return sum([v * c for c, v in zip(form, vector) if c], field.number(0))


def _vector(field: Field, root: Expr, node: Expr, operands: list[list[Element]]) -> list[Element]:
    one = field.number(1)
    if isinstance(node, Constant | Periodic):
        return [*[element(field, term) for term in node.terms], one]
    if isinstance(node, Approximate):
        return [*[field.free((node, i)) for i in range(node.dim)], one]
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
    tail = [*[field.free((stream.name, i)) for i in range(left)], field.number(1)]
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
