"""Complete quotients, and the matrices that lead back from them."""

import contextlib

from ..algorithms import rule_of
from ..algorithms.rule import StepRule
from ..engine.expansion import TupleSource, require
from ..errors import BadIndex, BadValue, InputExhausted, Pole, Undecided, counted
from ..expression.base import Expr
from ..expression.transforms import Transform, linear, sparse_forms
from ..kernel.matrices import Matrix, Vector, identity
from ..reals.constants.terms import Term
from ..reals.number_fields.common_field import reduced_ratios
from ..support.limits import current_budget, under_budget
from .bounds import sign_within_input

_TIDYING = 8  # simplifying a tail's closed form is optional, and gets 1/this of the budget


def forms_after(source: TupleSource, n: int) -> Matrix:
    """Return the homogeneous complete quotient n, up to its sign, as linear forms in (x, 1)."""
    tuples, m = require(source, n + 1), source.root.dim
    if n >= len(tuples):
        raise BadIndex(
            f"the expansion ends after {counted(len(tuples), 'tuple')}, so nothing is left "
            f"after {n}"
        )
    rule = rule_of(source.algorithm)
    return rule.inverse_product(tuples[:n], m, rule.width_at(tuples[n], m))


def sign_of_form(x: Expr, form: Vector) -> int:
    """Return the sign of a linear form at the vector (x, 1), proved."""
    return sign_within_input(linear("tail", [form, identity(x.dim + 1)[-1]], x), 0)


def _forms_of_tail(source: TupleSource, n: int) -> tuple[Matrix, int | None]:
    """Return the vector after n tuples as linear forms in (x, 1), and its last entry's sign.

    Entries at the end that are zero are left out, since they cannot be the denominator. The sign is
    None if the algorithm takes no notice of it. It raises `Pole` if only one entry is left.
    """
    forms, sign = forms_after(source, n), None
    while not rule_of(source.algorithm).divides_by_last and len(forms) > 1:
        if sign := sign_of_form(source.root, forms[-1]) * source.root.rule.orientation:
            break
        forms.pop()
    if len(forms) == 1:
        raise Pole(f"only one entry is left after {counted(n, 'tuple')}: the tail is infinite")
    return forms, sign


class _CompleteQuotient(Transform):
    """The value that is left after some tuples of an algorithm.

    Under the same algorithm its tuples continue the original's, even if its entries are negative.
    """

    def __init__(self, source: TupleSource, n: int) -> None:
        forms, self._sign = _forms_of_tail(source, n)
        super().__init__(f"tail {n}", sparse_forms(forms), source.root)
        self._continues = source.algorithm

    @property
    def rule(self) -> StepRule:
        if self._sign and self.algorithm is self._continues:
            return super().rule.resumed(self._sign)
        return super().rule

    def closed_form(self, operands: list[list[Term]]) -> list[Term]:
        """Return the tail's coordinates as terms, reduced in a number field if that is possible.

        Without that they are ratios of forms with long coefficients.
        """
        with contextlib.suppress(BadValue, Undecided):
            bits = current_budget() // _TIDYING + 1
            return under_budget(bits, reduced_ratios, self.rows(), operands[0])
        return super().closed_form(operands)


def tail(source: TupleSource, n: int) -> Expr:
    """Return the complete quotient after n tuples."""
    return _CompleteQuotient(source, n) if n else source.root


def matrix(source: TupleSource, n: int) -> Matrix:
    """Return the matrix of the first n tuples, which takes their tail back to the value."""
    m, rule = source.root.dim, rule_of(source.algorithm)
    if n == 0:
        return identity(m + 1)
    # Try to compute tuple n too, though only the tuples before it are multiplied together. It shows
    # whether the dimension drops there, and we do without it if the input runs out.
    with contextlib.suppress(InputExhausted):
        require(source, n + 1)
    tuples = require(source, n)
    if n > len(tuples):
        raise BadIndex(f"the expansion ends after {counted(len(tuples), 'tuple')}")
    if n == len(tuples):
        width = rule.width_at(tuples[-1], m)
    elif rule.divides_by_last:
        width = rule.width_at(tuples[n], m)
    else:
        width = len(_forms_of_tail(source, n)[0])
    return rule.product(tuples[:n], m, width)
