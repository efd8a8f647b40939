"""The methods that make an `MCF` a number to Python: conversions, comparisons, operators."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..errors import BadType, describe, whole
from ..expression.arithmetic import arithmetic, power
from ..expression.operands import operand
from ..limits import MAX_EXPONENT
from ..queries import bounds
from .tuples import Tuples

if TYPE_CHECKING:
    from typing_extensions import Self


class Number(Tuples):
    __slots__ = ()

    def __float__(self) -> float:
        return bounds.to_float(self._scalar("float"))

    def __floor__(self) -> int:
        """Without this and `__ceil__`, the math module would go through a float."""
        return (+self._derived(self._scalar("floor")))[0][0]

    def __ceil__(self) -> int:
        return -(-self._derived(self._scalar("ceil")))[0][0]

    # Comparisons: each is proved, or raises Undecided

    def equals(self, other: Any) -> bool:
        """Whether the values are equal. Raises `Undecided` if that cannot be proved either way."""
        y = other._expr if isinstance(other, Tuples) else operand(other, 1)
        if y is None:
            raise BadType(f"cannot compare an MCF with {describe(other)}")
        return bounds.are_equal(self._expr, y)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Tuples) or (not isinstance(other, str | list) and operand(other, 1)):
            return self.equals(other)
        return NotImplemented

    __hash__ = None  # type: ignore[assignment]  # equal values would need equal hashes

    def __bool__(self) -> bool:
        return not bounds.is_zero(self._expr)

    def _sign(self, other: Any) -> int:
        self._scalar("an order comparison")
        return bounds.sign((self - other)._scalar("an order comparison"), 0)

    def __lt__(self, other: Any) -> bool:
        return self._sign(other) < 0

    def __le__(self, other: Any) -> bool:
        return self._sign(other) <= 0

    def __gt__(self, other: Any) -> bool:
        return self._sign(other) > 0

    def __ge__(self, other: Any) -> bool:
        return self._sign(other) >= 0

    # Arithmetic, coordinate by coordinate

    def _arithmetic(self, symbol: str, other: Any, reflected: bool = False) -> Self:
        y = other._expr if isinstance(other, Tuples) else operand(other, self.dim)
        if y is None:
            return NotImplemented  # type: ignore[no-any-return]
        return self._derived(
            arithmetic(symbol, *((y, self._expr) if reflected else (self._expr, y))), other
        )

    def __add__(self, other: Any) -> Self:
        return self._arithmetic("+", other)

    def __radd__(self, other: Any) -> Self:
        return self._arithmetic("+", other, reflected=True)

    def __sub__(self, other: Any) -> Self:
        return self._arithmetic("-", other)

    def __rsub__(self, other: Any) -> Self:
        return self._arithmetic("-", other, reflected=True)

    def __mul__(self, other: Any) -> Self:
        return self._arithmetic("*", other)

    def __rmul__(self, other: Any) -> Self:
        return self._arithmetic("*", other, reflected=True)

    def __truediv__(self, other: Any) -> Self:
        return self._arithmetic("/", other)

    def __rtruediv__(self, other: Any) -> Self:
        return self._arithmetic("/", other, reflected=True)

    def __neg__(self) -> Self:
        return self * -1

    def __pos__(self) -> Self:
        return self * 1

    def __pow__(self, k: int) -> Self:
        k = whole("the exponent", k, -MAX_EXPONENT, MAX_EXPONENT)
        return +self if k == 1 else self._derived(power(self._expr, k))
