"""The methods that make an `MCF` a number to Python: conversions, comparisons, operators."""

from __future__ import annotations

import contextlib
import numbers
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, overload

from gmpy2 import mpq

from ..engine.expansion import Expansion, require
from ..errors import BadType, describe, whole
from ..expression.arithmetic import arithmetic, function, power
from ..expression.base import Expr, Rationals
from ..expression.operands import operand
from ..queries import bounds
from ..support.limits import MAX_VALUE_BITS
from .tuples import Tuples

if TYPE_CHECKING:
    from typing_extensions import Self

_MOST_PLACES = MAX_VALUE_BITS // 4  # so that 10^places is a value that we can bound


class Number(Tuples):
    __slots__ = ()

    def __float__(self) -> float:
        return bounds.to_float(self._scalar("float"))

    # Integer parts. Without these methods, Python would go through a float.

    def __floor__(self) -> int:
        return _floor(self._scalar("floor"))

    def __ceil__(self) -> int:
        return -_floor(self._scalar("ceil"), factor=-1)

    def __trunc__(self) -> int:
        """The sign is not asked of a value near 0, where it may be hard to find."""
        x = self._scalar("int")
        size = function("Abs", x)
        is_below_one = _floor(arithmetic("+", size, (mpq(1),)), factor=mpq(1, 2)) == 0
        return 0 if is_below_one else _floor(size) * bounds.sign_within_input(x, 0)

    __int__ = __trunc__

    @overload
    def __round__(self, ndigits: None = None) -> int: ...
    @overload
    def __round__(self, ndigits: int) -> Fraction: ...
    def __round__(self, ndigits: int | None = None) -> int | Fraction:
        """As for a Fraction: a tie goes to the even neighbour."""
        x = self._scalar("round")
        if ndigits is None:
            return _nearest(x)
        places = whole("the number of digits", ndigits, -_MOST_PLACES, _MOST_PLACES)
        return _nearest(arithmetic("*", x, (mpq(10) ** places,))) / Fraction(10) ** places

    # Comparisons: each is proved, or raises Undecided

    def equals(self, other: object) -> bool:
        """Whether the values are equal. Raises `Undecided` if that cannot be proved either way."""
        y = other._expr if isinstance(other, Tuples) else operand(other, 1)
        if y is None:
            raise BadType(f"cannot compare an MCF with {describe(other)}")
        return bounds.are_equal(self._expr, y)

    def __eq__(self, other: object) -> bool:
        """A number of a type that we cannot read is an error, and not unequal."""
        if isinstance(other, str | list):
            return NotImplemented
        if isinstance(other, Tuples) or _looks_like_a_number(other) or operand(other, 1):
            return self.equals(other)
        return NotImplemented

    __hash__ = None  # type: ignore[assignment]  # equal values would need equal hashes

    def __bool__(self) -> bool:
        return not bounds.is_zero(self._expr)

    def _sign(self, other: object) -> int:
        self._scalar("an order comparison")
        return bounds.sign((self - other)._scalar("an order comparison"), 0)

    def __lt__(self, other: object) -> bool:
        return self._sign(other) < 0

    def __le__(self, other: object) -> bool:
        return self._sign(other) <= 0

    def __gt__(self, other: object) -> bool:
        return self._sign(other) > 0

    def __ge__(self, other: object) -> bool:
        return self._sign(other) >= 0

    # Arithmetic, coordinate by coordinate

    def _binary(
        self,
        build: Callable[[Expr | Rationals, Expr | Rationals], Expr],
        other: object,
        reflected: bool = False,
    ) -> Self:
        y = other._expr if isinstance(other, Tuples) else operand(other, self.dim)
        if y is None:
            return NotImplemented  # type: ignore[no-any-return]
        return self._derived(build(y, self._expr) if reflected else build(self._expr, y), other)

    def _arithmetic(self, symbol: str, other: object, reflected: bool = False) -> Self:
        return self._binary(partial(arithmetic, symbol), other, reflected)

    def __add__(self, other: object) -> Self:
        return self._arithmetic("+", other)

    def __radd__(self, other: object) -> Self:
        return self._arithmetic("+", other, reflected=True)

    def __sub__(self, other: object) -> Self:
        return self._arithmetic("-", other)

    def __rsub__(self, other: object) -> Self:
        return self._arithmetic("-", other, reflected=True)

    def __mul__(self, other: object) -> Self:
        return self._arithmetic("*", other)

    def __rmul__(self, other: object) -> Self:
        return self._arithmetic("*", other, reflected=True)

    def __truediv__(self, other: object) -> Self:
        return self._arithmetic("/", other)

    def __rtruediv__(self, other: object) -> Self:
        return self._arithmetic("/", other, reflected=True)

    def __neg__(self) -> Self:
        return self * -1

    def __pos__(self) -> Self:
        return self * 1

    def __abs__(self) -> Self:
        return self._derived(function("Abs", self._expr))

    def __pow__(self, k: object) -> Self:
        with contextlib.suppress(TypeError):  # whatever can be an index is an integer here
            k = operator.index(k)  # type: ignore[arg-type]
        try:
            return self._binary(power, k)
        except BadType as error:
            raise BadType(f"bad exponent: {error}") from None

    def __rpow__(self, other: object) -> Self:
        return self._binary(power, other, reflected=True)

    def __mod__(self, other: object) -> Self:
        return self._binary(partial(function, "Mod"), other)

    def __rmod__(self, other: object) -> Self:
        return self._binary(partial(function, "Mod"), other, reflected=True)

    def _floored(self) -> Self | int:
        if self.dim == 1:
            return _floor(self._expr)
        return self._derived(function("floor", self._expr))

    def __floordiv__(self, other: object) -> Self | int:
        ratio = self.__truediv__(other)
        return ratio if ratio is NotImplemented else ratio._floored()

    def __rfloordiv__(self, other: object) -> Self | int:
        ratio = self.__rtruediv__(other)
        return ratio if ratio is NotImplemented else ratio._floored()

    def __divmod__(self, other: object) -> tuple[Self | int, Self]:
        quotient = self.__floordiv__(other)
        return NotImplemented if quotient is NotImplemented else (quotient, self % other)

    def __rdivmod__(self, other: object) -> tuple[Self | int, Self]:
        quotient = self.__rfloordiv__(other)
        return NotImplemented if quotient is NotImplemented else (quotient, self.__rmod__(other))


def _floor(x: Expr, factor: int | mpq = 1) -> int:
    """Of a multiple of x: its first Jacobi–Perron quotient, whatever x's own tuples are."""
    return require(Expansion(arithmetic("*", x, (mpq(factor),))), 1)[0][0]


def _nearest(x: Expr) -> int:
    n = _floor(arithmetic("+", x, (mpq(1, 2),)))
    above_the_tie = arithmetic("-", x, (n - mpq(1, 2),))
    is_tie_below_odd = n % 2 == 1 and bounds.sign_within_input(above_the_tie, 0) == 0
    return n - 1 if is_tie_below_odd else n


def _looks_like_a_number(value: object) -> bool:
    """Not every library registers its types. An array computes too, but has a shape."""
    kind = type(value)
    converts = any(hasattr(kind, method) for method in ("__float__", "__index__", "__complex__"))
    computes = all(hasattr(kind, method) for method in ("__neg__", "__truediv__", "__pow__"))
    is_array = bool(getattr(value, "shape", ()))
    return isinstance(value, numbers.Number) or ((converts or computes) and not is_array)
