"""Functions of MCFs, coordinate by coordinate.

The table defines a function on terms, and asks for signs to find its case: |u| is u or -u. A node
runs that definition on unknowns, which carry its operands' balls. What comes out is a *recipe*:
one term in the unknowns that holds at the true arguments. The recipe is then bounded at any
precision, and taken apart by the exact test, as a constant is.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

from flint import acb, arb, ctx

from ..errors import BadValue, MCFError, concerning
from ..reals.constants.balls import EXACT, accuracy
from ..reals.constants.terms import Inquiry, Term, Unknown, ball
from ..reals.exact import vanishing
from ..reals.exact.field import Element, Field
from ..reals.exact.identities import element
from ..reals.functions import operations, special, table
from ..reals.functions.questions import TooCoarse
from .base import Edge, Evaluation, Expr, Unbounded, Vanishes

T = TypeVar("T")
_IsZero = Callable[["_Recipe"], bool | None]

_LETTERS = "uv"  # what a message calls the function's first and second arguments


class _Recipe(NamedTuple):
    """One coordinate of a function, as a term in its arguments that holds at their true values."""

    term: Term
    # For each argument of the function, the term that represents it in a formula: its value if it
    # is rational, and otherwise an unknown.
    arguments: Sequence[Term]

    def ball(self, arguments: Sequence[arb]) -> arb:
        """Return a ball around the term, given a ball around each argument."""
        known = {u: acb(b) for u, b in zip(self.arguments, arguments) if u.inquiry}
        return ball(self.term, known).real

    def element(self, field: Field, arguments: Sequence[Element]) -> Element:
        """Return the term as an element of the exact test's field, given the arguments as such."""
        return element(field, self.term, dict(zip(self.arguments, arguments)))


class _Position(NamedTuple):
    """The balls around the arguments of one coordinate, and the precision that made them."""

    coordinate: int
    balls: Sequence[arb]
    bits: int


class FunctionNode(Expr):
    """Applies the table's function `name` to each coordinate. An operand of dimension 1 is
    repeated."""

    def __init__(self, name: str, operands: Sequence[Expr]) -> None:
        table.lookup(name, len(operands))
        dims = [operand.dim for operand in operands]
        if set(dims) - {1, max(dims)}:
            shown = name.replace("Pow", "**")
            raise BadValue(
                f"the operands of {shown} have different dimensions, {dims[0]} and {dims[1]}"
            )
        super().__init__(max(dims), tuple(operands))
        self.label = name
        # For each coordinate, the formula that has been proved to give the function's value there.
        # For example, abs(u) gets the formula -u once u is known to be negative.
        self._recipes: dict[int, _Recipe] = {}

    def bound(self, operands: list[list[arb]], evaluation: Evaluation) -> list[arb]:
        """Return a ball for each coordinate. Cache each case that is proved, such as |u| = -u."""
        found: dict[int, _Recipe] = {}
        balls = []
        for i in range(self.dim):
            at = _Position(i, _column(operands, self.operands, i), ctx.prec)
            try:
                recipe = self._recipes.get(i) or found.setdefault(i, self._recipe(at))
                balls.append(recipe.ball(at.balls))
            except TooCoarse as doubt:
                balls.append(self._bound_in_doubt(at, doubt))
            except MCFError:
                # A trial evaluation replaces some input balls by their midpoints. The function may
                # be undefined there but not at the true arguments, so report only that it has no
                # finite ball.
                if evaluation.is_trial:
                    raise Unbounded(self, None, EXACT) from None
                raise
        if not evaluation.is_trial:
            self._recipes.update(found)
        return balls

    def _recipe(self, at: _Position, is_zero: _IsZero = lambda _: None) -> _Recipe:
        """Return the formula for one coordinate in the case that holds, such as -u for |u|.

        Where the balls `at` leave a sign open, `is_zero` is asked. If it answers None, for
        "unknown", as it does by default, `TooCoarse` is raised.
        """
        inquiry = Inquiry(at.bits, lambda term: is_zero(_Recipe(term, arguments)))
        arguments = [
            operations.number(operand.rationals[at.coordinate % operand.dim])
            if operand.rationals
            else Term("unknown", data=Unknown(letter, around, inquiry))
            for letter, operand, around in zip(_LETTERS, self.operands, at.balls)
        ]
        return _Recipe(self._apply(at.coordinate, arguments), arguments)

    def _apply(self, coordinate: int, arguments: Sequence[Term]) -> Term:
        """Return the function of these terms, or raise if it is not real. An error names the
        coordinate."""
        try:
            if value := operations.as_real(table.call(self.label, arguments)):
                return value
            raise special.not_real("the power" if self.label == "Pow" else self.label)
        except MCFError:
            with concerning(f"{self.caption()}, in coordinate {coordinate}"):
                raise

    def _bound_in_doubt(self, at: _Position, doubt: TooCoarse) -> arb:
        """Return a ball for a coordinate whose arguments may be at a pole, jump or branch point.

        That is possible only if the function is continuous there. Otherwise raise `Unbounded`, with
        the question for the exact test.
        """
        near_zero = table.FUNCTIONS[self.label].near_zero
        if near_zero and (value := near_zero(*at.balls)).is_finite():
            return value
        if doubt.term is None:
            # The function's value had no finite bounds, so suspect a singularity. `bits` says how
            # tightly the arguments are known, and so how near they would be to it.
            claim, bits = "is singular", min(at.bits, *map(accuracy, at.balls))
        else:
            claim, bits = f"has {doubt.term} = 0", doubt.bits
        letters = ", ".join(_LETTERS[: len(self.operands)])
        call = "u ** v" if self.label == "Pow" else f"{self.label}({letters})"
        question = f"whether {call} in coordinate {at.coordinate} {claim}"
        raise Unbounded(self, Edge(question, partial(self._settle, at)), bits)

    def _settle(self, at: _Position, vanishes: Vanishes) -> bool | None:
        """Ask the exact test whether the arguments lie exactly where the function changes case, as
        |u| does at 0. Cache the function's formula there, if that decides it.

        Return True if a formula was found, False if the arguments are proved not to lie at that
        point, and None if nothing is proved.
        """
        verdicts = []

        def is_zero(recipe: _Recipe) -> bool | None:
            # Ask it of a copy of this node that has the term in one coordinate, and 0 in the rest.
            # It has our `operation` and another value, so it may only ever be the root of a tree.
            node = FunctionNode(self.label, self.operands)
            node._recipes = dict.fromkeys(range(self.dim), _Recipe(operations.ZERO, ()))
            node._recipes[at.coordinate] = recipe
            verdicts.append(vanishes(node, [1] * self.dim + [0]))
            return verdicts[-1]

        try:
            self._recipes[at.coordinate] = self._recipe(at, is_zero)
        except TooCoarse:
            return False if verdicts == [False] else None
        return True

    def exact(self, field: Field, operands: list[list[Element]]) -> list[Element]:
        """Return (x, 1) as field elements, from each coordinate's cached formula. One with no
        formula is an unknown, or 0 for a function such as |u| at a proved u = 0."""
        values = []
        for i in range(self.dim):
            arguments = _column(operands, self.operands, i)
            if recipe := self._recipes.get(i):
                values.append(recipe.element(field, arguments))
            elif table.FUNCTIONS[self.label].near_zero and vanishing.is_zero(arguments[0]):
                values.append(field.number(0))
            else:
                values.append(field.free((self, i)))
        return [*values, field.number(1)]

    def closed_form(self, operands: list[list[Term]]) -> list[Term]:
        return [self._apply(i, _column(operands, self.operands, i)) for i in range(self.dim)]

    def caption(self) -> str:
        return "**" if self.label == "Pow" else self.label

    @property
    def operation(self) -> Hashable:
        return self.label

    def __getstate__(self) -> dict[str, object]:
        return super().__getstate__() | {"_recipes": {}}


def _column(vectors: Sequence[Sequence[T]], operands: Sequence[Expr], coordinate: int) -> list[T]:
    """Return each operand's entry for one coordinate. An operand of dimension 1 serves for all."""
    return [vector[coordinate % operand.dim] for vector, operand in zip(vectors, operands)]
