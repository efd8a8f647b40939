"""What every part of `MCF` rests on: an expression, and its tuples."""

from __future__ import annotations

from collections.abc import Generator
from types import ModuleType
from typing import TYPE_CHECKING, NoReturn, overload

from ..engine.expansion import expansion_of, require
from ..errors import BadType, whole
from ..expression.base import Expr
from ..kernel.matrices import Quotient
from ..queries.indexing import tuples_at
from ..queries.periods import Cycle

if TYPE_CHECKING:
    from typing_extensions import Self

_SLICE = 4_096  # tuples that an iterator copies at a time


def closed_forms() -> ModuleType:
    """Imported on first use, because it loads sympy."""
    from ..queries import closed_forms

    return closed_forms


class Tuples:
    __slots__ = ("__weakref__", "_cycle", "_expansion", "_expr")

    def _hold(self, expr: Expr) -> None:
        self._expr, self._expansion = expr, expansion_of(expr)
        self._cycle: Cycle | None = None

    def _derived(self, expr: Expr, *others: object) -> Self:
        """The MCF of an expression over this one and the other operands."""
        result = object.__new__(type(self))
        result._hold(expr)
        return result

    def _scalar(self, operation: str) -> Expr:
        if self.dim != 1:
            raise BadType(f"{operation} needs dimension 1, not {self.dim}: take a component(i)")
        return self._expr

    @property
    def dim(self) -> int:
        """m, the number of coordinates."""
        return self._expr.dim

    def __iter__(self) -> Generator[Quotient, None, None]:
        position = 0
        while ready := require(self._expansion, position + 1)[position : position + _SLICE]:
            position += len(ready)
            yield from ready

    def take(self, n: int) -> list[Quotient]:
        """The first n tuples; fewer only if the expansion has ended."""
        n = whole("n", n)
        return require(self._expansion, n)[:n]

    @overload
    def __getitem__(self, key: int) -> Quotient: ...
    @overload
    def __getitem__(self, key: slice) -> list[Quotient]: ...
    def __getitem__(self, key: int | slice) -> Quotient | list[Quotient]:
        return tuples_at(self._expansion, key)

    def __contains__(self, item: object) -> NoReturn:
        raise BadType("`in` could search for ever: look in x.take(n)")
