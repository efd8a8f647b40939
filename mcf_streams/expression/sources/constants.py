"""Sources that are closed forms."""

from collections.abc import Sequence

from flint import arb

from ...errors import describe
from ...reals.constants.terms import Term, ball
from ...reals.exact.field import Element, Field
from ...reals.exact.identities import element
from ..base import Evaluation, Expr


class ClosedForm(Expr):
    """A source whose coordinates are the constants `terms`."""

    terms: Sequence[Term]

    def bound(self, operands: list[list[arb]], evaluation: Evaluation) -> list[arb]:
        return [ball(term, evaluation.constants).real for term in self.terms]

    def exact(self, field: Field, operands: list[list[Element]]) -> list[Element]:
        return [*[element(field, term) for term in self.terms], field.number(1)]

    def closed_form(self, operands: list[list[Term]]) -> list[Term]:
        return list(self.terms)


class Constant(ClosedForm):
    """A source of exact constants that a user has typed, as `call(*given)`."""

    label = "constant"

    def __init__(self, terms: Sequence[Term], given: Sequence[object], call: str = "MCF") -> None:
        super().__init__(len(terms))
        self.terms, self.given, self.call = terms, given, call
        if all(term.op == "num" for term in terms):
            self.rationals = tuple([term.data for term in terms])

    def caption(self) -> str:
        return f"{self.call}({', '.join(map(describe, self.given))})"
