"""The methods of `MCF` that lead back to fractions, digits and closed forms."""

from __future__ import annotations

from collections.abc import Generator
from fractions import Fraction
from typing import TYPE_CHECKING

from ..errors import whole
from ..queries import bounds, convergents, nearest
from ..queries.best_approximations import best_approximations
from ..text.showing import decimals
from .tuples import Tuples, closed_forms

if TYPE_CHECKING:
    import sympy


class Approximations(Tuples):
    __slots__ = ()

    def convergent(self, n: int) -> tuple[Fraction, ...]:
        """The value of tuples 0 to n."""
        self[whole("an index", n, None)]
        return convergents.last_convergent(self.take(n + 1), self.dim, self.algorithm)

    def convergents(self) -> Generator[tuple[Fraction, ...], None, None]:
        yield from convergents.convergents(self, self.dim, self.algorithm)

    def limit_denominator(self, max_denominator: int = 1_000_000) -> Fraction:
        """For m = 1: the closest fraction with at most that denominator. Ties go as for `Fraction`.

        >>> from mcf_streams import MCF
        >>> MCF("pi").limit_denominator(100)
        Fraction(311, 99)
        """
        x = self._scalar("limit_denominator")
        return nearest.fraction(x, whole("max_denominator", max_denominator, 1))

    def best_approximations(self) -> Generator[tuple[int, ...], None, None]:
        """Every (p1, …, pm, q) at which max |q·xi − pi| is less than for any smaller q.

        It ends exactly when the value is rational. Each pi is round(q·xi).

        >>> from mcf_streams import MCF
        >>> list(MCF("2/7, 3/5").best_approximations())
        [(0, 1, 1), (1, 2, 3), (3, 6, 10), (10, 21, 35)]
        """
        return best_approximations(self._expr)

    def __format__(self, spec: str) -> str:
        """For m = 1, the types e, f, g and % give proved digits, rounded half to even.

        >>> from mcf_streams import MCF
        >>> f"{MCF('exp(pi*sqrt(163))'):,.14f}"
        '262,537,412,640,768,743.99999999999925'
        """
        return decimals.formatted(self._scalar("a format of digits"), spec) if spec else str(self)

    def interval(self, digits: int) -> tuple[tuple[Fraction, Fraction], ...]:
        """Bounds (low, high) for each coordinate, at most 10^-digits apart."""
        return bounds.interval(self._expr, bounds.checked_digits(digits, 0))

    def n(self, digits: int = 15) -> tuple[sympy.Float, ...]:
        """The coordinates as sympy Floats of that many significant digits."""
        return tuple(closed_forms().floats(self._expr, bounds.checked_digits(digits, 1)))

    def value(self) -> tuple[sympy.Expr, ...]:
        """The coordinates as exact sympy expressions.

        >>> from mcf_streams import MCF
        >>> MCF.periodic([(1, 1)], [(1, 0), (2, 1)]).value()
        (2**(1/3), 2**(2/3))
        """
        return tuple(closed_forms().value(self._expr))
