"""The methods of `MCF` that lead back to fractions, digits and closed forms."""

from collections.abc import Generator
from fractions import Fraction
from typing import Any

from ..errors import whole
from ..queries import bounds, convergents
from .tuples import Tuples, closed_forms


class Approximations(Tuples):
    __slots__ = ()

    def convergent(self, n: int) -> tuple[Fraction, ...]:
        """The value of tuples 0 to n."""
        self[whole("an index", n, None)]
        return convergents.last_convergent(self.take(n + 1), self.dim, self.algorithm)

    def convergents(self) -> Generator[tuple[Fraction, ...], None, None]:
        yield from convergents.convergents(self, self.dim, self.algorithm)

    def interval(self, digits: int) -> tuple[tuple[Fraction, Fraction], ...]:
        """Bounds (low, high) for each coordinate, at most 10^-digits apart."""
        return bounds.interval(self._expr, bounds.checked_digits(digits, 0))

    def n(self, digits: int = 15) -> tuple[Any, ...]:
        """The coordinates as sympy Floats of that many significant digits."""
        return tuple(closed_forms().floats(self._expr, bounds.checked_digits(digits, 1)))

    def value(self) -> tuple[Any, ...]:
        """The coordinates as exact sympy expressions.

        >>> from mcf_streams import MCF
        >>> MCF.periodic([(1, 1)], [(1, 0), (2, 1)]).value()
        (2**(1/3), 2**(2/3))
        """
        return tuple(closed_forms().value(self._expr))
