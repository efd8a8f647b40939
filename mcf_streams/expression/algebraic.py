"""The value of a tree, as numbers of a number field."""

from fractions import Fraction

from flint import fmpq_poly

from ..errors import BadValue, Undecided
from ..reals.constants.terms import Term
from ..reals.number_fields import eigenvectors
from ..reals.number_fields.common_field import (
    in_one_field,
    minimal_polynomial_of,
    norms,
    real_embeddings,
)
from ..reals.number_fields.numbers import Number, NumberField, field_of, in_basis
from .base import Expr
from .keeping import Memo
from .sources.constants import ClosedForm

_kept_terms: Memo[list[Term]] = Memo("_kept_terms")


def terms_of(x: Expr) -> list[Term]:
    """Return the coordinates as constants, in the form that is best for algebra, not for show.

    x keeps them, so that each step of a loop pays only for its new nodes.
    """
    order, known = _kept_terms.above(x)
    for node in order:
        known[node] = _terms_of_node(node, [known[operand] for operand in node.operands])
    _kept_terms.put(x, known[x], 0)
    return known[x]


def _terms_of_node(node: Expr, operands: list[list[Term]]) -> list[Term]:
    """Return the coordinates of one node as constants, given those of its operands."""
    if isinstance(node, ClosedForm):
        return list(node.terms)
    try:
        return node.closed_form(operands)
    except Undecided:
        if node.operands:
            raise
        raise BadValue(
            f"the value is not known to be algebraic: it rests on the input '{node.label}', "
            "of which we know only a finite part"
        ) from None


def basis_of(x: Expr) -> list[Number]:
    """Return the vector (x, 1) in its number field, or raise unless it is a basis of that field."""
    numbers = in_one_field(terms_of(x))
    field = field_of(numbers[0])
    if field.degree == x.dim + 1 and in_basis(vector := [*numbers, field.one], []) is not None:
        return vector
    if field.degree == x.dim + 1:
        why = "its entries are linearly dependent"
    else:
        why = f"it has {x.dim + 1} entries, and its field has degree {field.degree}"
    raise BadValue(
        f"the vector (x1, …, xm, 1) is no basis of a number field: {why}. For a cubic t, (t, t²) "
        'gives one. Any vector has digits with using("jacobi-perron")'
    )


class Conjugate(ClosedForm):
    """A source that is the image of a value under a real embedding of its field.

    Each coordinate is a polynomial in one root.
    """

    label = "conjugate"

    def __init__(self, polynomials: list[fmpq_poly], root: Term) -> None:
        super().__init__(len(polynomials))
        self._coefficients, self._root = [p.coeffs() for p in polynomials], root
        self.terms = [eigenvectors.at(number, root) for number in self._numbers()]

    def _numbers(self) -> list[Number]:
        """Return the coordinates as numbers of the root's field."""
        field = NumberField(minimal_polynomial_of(self._root))
        return [field.number(fmpq_poly(coefficients)) for coefficients in self._coefficients]

    def closed_form(self, operands: list[list[Term]]) -> list[Term]:
        return [eigenvectors.readable(number, self._root) for number in self._numbers()]


def conjugates(x: Expr) -> list[Expr]:
    """Return x under each real embedding of its coordinates' field, in lexicographic order."""
    polynomials, roots, own = real_embeddings(terms_of(x))
    return [x if i == own else Conjugate(polynomials, root) for i, root in enumerate(roots)]


def norm(x: Expr) -> tuple[Fraction, ...]:
    """Return the norm of each coordinate, in the field that all the coordinates generate."""
    return tuple([Fraction(int(q.p), int(q.q)) for q in norms(terms_of(x))])
