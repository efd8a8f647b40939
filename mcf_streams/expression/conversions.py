"""The same value, under another algorithm."""

from collections.abc import Hashable, Sequence

from flint import arb

from ..algorithms import JACOBI_PERRON, Algorithm, rule_of
from ..kernel.matrices import identity
from ..reals.constants.terms import Term
from ..reals.exact.field import Element, Field
from .base import Evaluation, Expr
from .sources.streams import as_stream
from .transforms import linear


class Converted(Expr):
    """The value of a source whose tuples no node can read, in an algorithm of its own.

    `trace` reads it as an input, and logs no moves for the conversion.
    """

    label = "value"
    operation: Hashable = "converted"

    def __init__(self, source: Expr) -> None:
        super().__init__(source.dim, (source,))
        self.rationals = source.rationals

    def bound(self, operands: list[list[arb]], evaluation: Evaluation) -> list[arb]:
        return operands[0][:-1]

    def exact(self, field: Field, operands: list[list[Element]]) -> list[Element]:
        return operands[0]

    def closed_form(self, operands: list[list[Term]]) -> list[Term]:
        return operands[0]


def using(x: Expr, algorithm: Algorithm) -> Expr:
    """Return an expression with the value of x, whose tuples are the digits of `algorithm`.

    A node is copied with the new algorithm. A source gets a node above it that converts it.
    """
    if x.algorithm is algorithm:
        return x
    rule_of(algorithm).check_dimension(x.dim)
    if x.operands:
        result = x.on(x.operands)
    else:
        result = linear("convert", identity(x.dim + 1), x) if as_stream(x) else Converted(x)
    result.algorithm = algorithm
    return result


def using_shared(x: Expr, operands: Sequence[Expr]) -> Expr:
    """Return x in the algorithm that the operands share, or in Jacobi–Perron if they differ or if
    theirs cannot expand x."""
    first, *others = {operand.algorithm for operand in operands}
    if others or first is JACOBI_PERRON:
        return using(x, JACOBI_PERRON)
    rule = rule_of(first)
    lacks_its_value = rule.is_algebraic and not all(operand.is_known for operand in operands)
    can_expand = rule.has_dimension(x.dim) and not lacks_its_value
    return using(x, first if can_expand else JACOBI_PERRON)
