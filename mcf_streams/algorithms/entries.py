"""What a step function runs on: entries that stand for a whole set of vectors at once.

They allow only linear operations. A comparison or a floor gives an answer only if it holds for
the whole set, and otherwise raises `Unsure`. So a step that returns has proved its digit.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from decimal import Decimal
from numbers import Real
from operator import add, floordiv, index, sub
from typing import TYPE_CHECKING, Any, NoReturn, SupportsIndex, TypeVar

from gmpy2 import mpz

from ..errors import BadType, BadValue, describe
from ..kernel import extension
from ..kernel.matrices import Matrix, Vector

if TYPE_CHECKING:
    from typing_extensions import Self


# A user's step function must not save an entry of its argument vector and use it in a later call.
# If it does, a `ReferenceError` with this message is raised, by the C extension too.
KEPT = "an entry was kept from an earlier call"
_NO_IRRATIONAL = (
    "A number in a step cannot be an MCF or irrational. Take a fraction in its place, and clear "
    "the denominator"
)


class Unsure(BaseException):
    """Raised when a comparison or a floor is not the same for all the vectors of the set.

    It is no `Exception`, so that a step's `except Exception` does not catch it.
    """

    def __init__(self, wall: AtCorners | None = None) -> None:
        self.wall = wall  # the linear form whose sign is undecided, if known. It may be exactly 0.


class Call:
    """The state of one call of a step function. Entries of different calls must not be mixed."""

    is_over = False
    was_unsure = False  # whether an entry has raised `Unsure`, even if the step caught it
    wall: AtCorners | None = None  # the linear form whose sign was the first to be undecided

    def unsure(self, wall: AtCorners | None = None) -> Unsure:
        """Record that a comparison or a floor is undecided, and return the exception to raise."""
        if not self.was_unsure:
            self.was_unsure, self.wall = True, wall
        return Unsure(wall)


def _is_rational(number: object) -> bool:
    """Return whether this is a fraction of any library, or a float or a decimal."""
    return isinstance(number, Real | Decimal) or hasattr(number, "denominator")


class NotLinear(BadValue):
    """A step has done something to an entry that is not allowed. `cure` says what to do instead."""

    cure = "For more, pass algebraic=True"

    @classmethod
    def for_factor(cls, what: str, factor: object) -> NotLinear:
        """Return the error for a step that multiplies or divides an entry by a forbidden factor."""
        error = cls(what)
        if _is_rational(factor):
            error.cure = "Clear the denominator: for a < 3 * b / 2, write 2 * a < 3 * b"
        elif not isinstance(factor, _ENTRY_TYPES):
            error.cure = _NO_IRRATIONAL
        return error

    @classmethod
    def for_constant(cls, constant: object) -> NotLinear:
        """Return the error for a step that adds a constant to an entry, or compares the two."""
        error = cls(f"it combines an entry with {describe(constant)}")
        if not _is_rational(constant):  # then algebraic=True would not help
            error.cure = _NO_IRRATIONAL
        return error

    @classmethod
    def for_error(cls, error: Exception) -> NotLinear:
        """Convert an exception that a step has caused by misusing an entry into a `NotLinear`.

        Its message does not name our classes of entries, of which the user knows nothing.
        """
        if isinstance(error, NotLinear):
            return error
        text, count = re.subn(r"\b(AtCorners|WithError)\b", "entry", str(error))
        if count and isinstance(error, BadType):  # an MCF has refused an entry as its operand
            return cls.for_factor("it combines an MCF with an entry", None)
        return cls(text)


class Entry(ABC):
    """An entry of a step's vector, kept as a linear form in the vector that the step was given.

    A subclass supplies the abstract methods, and the other operators follow from them.
    """

    __slots__ = ("call",)
    call: Call

    @abstractmethod
    def __add__(self, other: Self) -> Self: ...
    @abstractmethod
    def __sub__(self, other: Self) -> Self: ...
    @abstractmethod
    def __lt__(self, other: Self) -> bool: ...
    @abstractmethod
    def __floordiv__(self, other: Self) -> int: ...
    @abstractmethod
    def times(self, k: int) -> Self:
        """Return this entry multiplied by the integer k."""

    @abstractmethod
    def is_clear_of_zero(self) -> bool:
        """Return True if the bounds show that this entry is not zero. False proves nothing."""

    def like(self, other: object) -> Self:
        """Return `other` if it is an entry of the same call, or 0 as an entry; otherwise raise."""
        if isinstance(other, _ENTRY_TYPES):
            if getattr(other, "call", None) is not self.call or self.call.is_over:
                raise ReferenceError(KEPT)
            return other  # type: ignore[return-value]
        if isinstance(other, int | mpz) and other == 0:
            return self.times(0)
        raise NotLinear.for_constant(other)

    def __mul__(self, k: SupportsIndex) -> Self:
        if not hasattr(k, "__index__"):
            what = f"it multiplies an entry by {describe(k)}, which is no integer"
            raise NotLinear.for_factor(what, k)
        return self.times(index(k))

    __rmul__ = __mul__

    def __radd__(self, other: object) -> Self:
        return self if type(other) is int and other == 0 else self + self.like(other)

    def __rsub__(self, other: object) -> Self:
        return self.like(other) - self

    def __neg__(self) -> Self:
        return self.times(-1)

    def __pos__(self) -> Self:
        return self

    def __abs__(self) -> Self:
        return -self if self < self.times(0) else self

    def __gt__(self, other: object) -> bool:
        return self.like(other) < self

    def __le__(self, other: object) -> bool:
        return not self > other

    def __ge__(self, other: object) -> bool:
        return not self < self.like(other)

    def __eq__(self, other: object) -> bool:
        return other is self or (other is not None and self >= other and self <= other)

    def __bool__(self) -> bool:
        return (self.is_clear_of_zero() and not self.call.is_over) or self != 0

    def __divmod__(self, other: Self) -> tuple[int, Self]:
        k = self // other
        return k, self - other.times(k) if k else self

    def __mod__(self, other: Self) -> Self:
        return divmod(self, other)[1]

    def __rfloordiv__(self, other: object) -> int:
        return self.like(other) // self

    def _refuse(self, *_: object) -> NoReturn:
        """Raise `NotLinear`, in place of an operator that a step may not use on an entry."""
        raise NotLinear(
            "it uses /, **, int() or float() on an entry (for floor(a / b), write a // b)"
        )

    __rtruediv__ = __pow__ = __int__ = __float__ = _refuse

    def _sympy_(self) -> NoReturn:
        """Refuse to be the right operand of a sympy number, which would try float() instead."""
        raise NotLinear.for_factor("it combines a sympy number with an entry", 1)

    def __truediv__(self, other: object) -> NoReturn:
        if isinstance(other, _ENTRY_TYPES):
            self._refuse()
        raise NotLinear.for_factor(f"it divides an entry by {describe(other)}", other)

    def __repr__(self) -> str:
        return "an entry"

    def _divisor(self, other: object) -> Self:
        """Return `other`, once it is proved to be an entry of this call that is not zero."""
        if not isinstance(other, _ENTRY_TYPES):
            raise NotLinear.for_factor(f"it divides an entry by {describe(other)}", other)
        if not (divisor := self.like(other)):
            raise ZeroDivisionError
        return divisor


E = TypeVar("E", bound=Entry)
_ENTRY_TYPES = (Entry, extension.loops.Entry) if extension.IN_USE else (Entry,)


class AtCorners(Entry):
    """An entry that holds a form's coefficients, and its values at the corners of a cone."""

    __slots__ = ("form", "values")

    def __init__(self, form: list[int], values: Vector, call: Call) -> None:
        self.form, self.values, self.call = form, values, call

    def _combined(self, other: AtCorners, operation: Callable[[Any, Any], Any]) -> AtCorners:
        """Return the sum or the difference of two entries, as `operation` is `add` or `sub`."""
        other = self.like(other)
        form = [*map(operation, self.form, other.form)]
        return AtCorners(form, [*map(operation, self.values, other.values)], self.call)

    def __add__(self, other: AtCorners) -> AtCorners:
        return self._combined(other, add)

    def __sub__(self, other: AtCorners) -> AtCorners:
        return self._combined(other, sub)

    def times(self, k: int) -> AtCorners:
        return AtCorners([c * k for c in self.form], [c * k for c in self.values], self.call)

    def is_clear_of_zero(self) -> bool:
        return bool(min(self.values) > 0 or max(self.values) < 0)

    def __lt__(self, other: AtCorners) -> bool:
        gaps = [*map(sub, self.values, self.like(other).values)]
        if max(gaps) < 0:
            return True
        if min(gaps) >= 0:
            return False
        raise self.call.unsure(self - other)

    def __floordiv__(self, other: AtCorners) -> int:
        floors = [*map(floordiv, self.values, self._divisor(other).values)]
        low, high = int(min(floors)), int(max(floors))
        if low == high:
            return low
        raise self.call.unsure(self - other.times(high) if high == low + 1 else None)


def at_corners(cone: Matrix) -> list[AtCorners]:
    """Return the entries of a vector that lies in this cone, for one call of a step."""
    call, units = Call(), range(len(cone))
    return [AtCorners([int(i == j) for j in units], row, call) for i, row in enumerate(cone)]


class WithError(Entry):
    """An entry that holds a form's value at one point, and a bound on the error of that value.

    It is used for long runs, so it is written for speed.

    The coefficients are packed into one integer, `form`. Their sizes add up to at most `weight`,
    which shows whether they still fit their fields. `kernel/c/entries.h` is this class in C.
    """

    __slots__ = ("error", "form", "value", "weight")

    def __init__(self, value: mpz, error: mpz, form: int, weight: int, call: Call) -> None:
        self.value = value
        self.error = error
        self.form = form
        self.weight = weight
        self.call = call

    def __add__(self, other: WithError) -> WithError:
        if type(other) is not WithError or other.call is not self.call:
            other = self.like(other)
        value, error = self.value + other.value, self.error + other.error
        return WithError(
            value, error, self.form + other.form, self.weight + other.weight, self.call
        )

    def __sub__(self, other: WithError) -> WithError:
        if type(other) is not WithError or other.call is not self.call:
            other = self.like(other)
        value, error = self.value - other.value, self.error + other.error
        return WithError(
            value, error, self.form - other.form, self.weight + other.weight, self.call
        )

    def times(self, k: int) -> WithError:
        if k == 1:
            return self
        size = abs(k)
        return WithError(
            self.value * k, self.error * size, self.form * k, self.weight * size, self.call
        )

    def is_clear_of_zero(self) -> bool:
        return self.value > self.error or -self.value > self.error  # type: ignore[no-any-return]

    def __lt__(self, other: WithError) -> bool:
        if type(other) is not WithError or other.call is not self.call or self.call.is_over:
            other = self.like(other)
        gap, error = self.value - other.value, self.error + other.error
        if gap >= error:
            return False
        if -gap > error:
            return True
        raise self.call.unsure()

    def __floordiv__(self, other: WithError) -> int:
        return self.__divmod__(other)[0]

    def __divmod__(self, other: WithError) -> tuple[int, WithError]:
        """Return the floor of self / other, and the remainder.

        It raises `Unsure` unless the remainder is in [0, divisor) for all values within the errors.
        """
        is_plain = type(other) is WithError and other.call is self.call and not self.call.is_over
        if not (is_plain and other.value):
            other = self._divisor(other)
        floor, rest = divmod(self.value, other.value)
        error = self.error + abs(floor) * other.error
        size = abs(rest)  # the remainder has the sign of the divisor
        if not error <= size < abs(other.value) - other.error - error:
            raise self.call.unsure()
        if (k := int(floor)) == 0:
            return 0, self
        weight = self.weight + abs(k) * other.weight
        return k, WithError(rest, error, self.form - k * other.form, weight, self.call)
