"""What every part of `MCF` rests on: an expression, and its tuples."""

from __future__ import annotations

from collections.abc import Generator
from types import ModuleType
from typing import TYPE_CHECKING, NoReturn, overload

from ..algorithms import Algorithm, named
from ..engine.expansion import expansion_of, require
from ..errors import BadType, whole
from ..expression.base import Expr
from ..expression.conversions import using, using_shared
from ..kernel.matrices import Quotient
from ..queries import complete_quotients
from ..queries.indexing import tuples_at
from ..queries.periods import Cycle
from ..support.progress import is_shown, progress_bar

if TYPE_CHECKING:
    import sympy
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
        """The MCF of an expression over this one and the other operands, in the algorithm that
        the MCFs among them share."""
        operands = [x._expr for x in (self, *others) if isinstance(x, Tuples)]
        return self._of(using_shared(expr, operands))

    @classmethod
    def _of(cls, expr: Expr) -> Self:
        result = object.__new__(cls)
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

    @property
    def algorithm(self) -> Algorithm:
        """The algorithm whose digits the tuples are. It has a `name`."""
        return self._expr.algorithm

    def using(self, algorithm: str | Algorithm) -> Self:
        """The same value, whose tuples are the digits of that algorithm.

        >>> from mcf_streams import MCF
        >>> MCF("e, pi").using("brun").take(3)
        [(3, 1, 2), (2, 3, 1), (2, 3, 1)]
        """
        return self._of(using(self._expr, named(algorithm)))

    def __iter__(self) -> Generator[Quotient, None, None]:
        position = 0
        while ready := require(self._expansion, position + 1)[position : position + _SLICE]:
            position += len(ready)
            yield from ready

    def take(self, n: int, *, progress: bool | None = None) -> list[Quotient]:
        """The first n tuples; fewer only if the expansion has ended.

        A long run shows its progress on a terminal or in a notebook, unless `progress` says.
        """
        n = whole("n", n)
        if not is_shown(progress):
            return require(self._expansion, n)[:n]
        with progress_bar(n, "tuple", True) as bar:
            return require(self._expansion, n, bar)[:n]

    @overload
    def __getitem__(self, key: int) -> Quotient: ...
    @overload
    def __getitem__(self, key: slice) -> list[Quotient]: ...
    def __getitem__(self, key: int | slice) -> Quotient | list[Quotient]:
        return tuples_at(self._expansion, key)

    def __contains__(self, item: object) -> NoReturn:
        raise BadType("`in` could search for ever: look in x.take(n)")

    def tail(self, n: int) -> Self:
        """The complete quotient after n tuples.

        >>> from mcf_streams import MCF
        >>> MCF("pi").tail(3)
        [1; 292, 1, 1, 1, 2, 1, 3, 1, 14, ...]
        """
        return self._derived(complete_quotients.tail(self._expansion, whole("n", n)))

    def matrix(self, n: int) -> sympy.Matrix:
        """The matrix of the first n tuples, so that `x.matrix(n) @ x.tail(n)` equals x."""
        return closed_forms().as_matrix(complete_quotients.matrix(self._expansion, whole("n", n)))
