"""The arguments of `MCF(...)`, as an expression."""

from collections.abc import Sequence

from ..errors import BadType
from ..expression.base import Expr
from ..expression.operands import constant
from .tuples import Tuples


def expression_of(values: Sequence[object]) -> Expr:
    if not values:
        raise BadType("MCF needs at least one value, as in MCF('sqrt(2)')")
    if any(isinstance(value, Tuples) for value in values):
        raise BadType("to join MCFs into one, call stack(x, y)")
    return constant(values)
