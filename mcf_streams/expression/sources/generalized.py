"""Generalized continued fractions: t = a1/(b1 + a2/(b2 + …)), with positive terms.

Each pair is a Möbius map t = a/(b + t') of what follows it, and t' is not negative. So a node reads
the pairs as it reads quotients.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce

from gmpy2 import mpq

from ...algorithms import JACOBI_PERRON
from ...errors import BadType, BadValue, MCFError, describe
from ...kernel.matrices import END, Matrix, Quotient, identity, multiply
from ...kernel.rules import Unread
from ...kernel.tuple_check import plain_tuples
from ...reals.foreign.convert import rational
from .checking import Checked, is_ordered
from .iterables import Iterated
from .opaque import Opaque

_ONE_BY_ONE = 32  # pairs; a longer run is multiplied by halves


class _UnreadPairs:
    """A pair is kept as (a, b), or as (a, b, c) for the rationals a/c and b/c."""

    edges = None

    def __init__(self, width: int) -> None:
        self.width = width

    def read(self, rows: Matrix, a: Quotient) -> Matrix:
        if a == END:  # what follows is 0
            return [[q] for _, q in rows]
        top, bottom, scale = (*a, 1)[:3]
        return [[q * scale, p * top + q * bottom] for p, q in rows]

    def product(self, block: Sequence[Quotient]) -> Matrix:
        if len(block) > _ONE_BY_ONE:
            middle = len(block) // 2
            return multiply(self.product(block[:middle]), self.product(block[middle:]))
        return reduce(self.read, block, identity(2))

    def after(self, a: Quotient) -> _UnreadPairs:
        return _UnreadPairs(1) if a == END else self

    def past(self, block: Sequence[Quotient]) -> _UnreadPairs:
        return self.after(block[-1]) if block else self


class Pairs(Iterated[Unread]):
    def __init__(self, pairs: Iterable[object], truncated: bool) -> None:
        if not is_ordered(pairs):
            raise BadType(f"expected an iterable of pairs (a, b), not {describe(pairs)}")
        super().__init__(pairs, truncated, "pair")
        Opaque.__init__(self, 1, JACOBI_PERRON)
        self._unread = self.unread()

    def unread(self) -> Unread:
        return _UnreadPairs(2)

    def count_to_last_zero(self, tuples: list[Quotient]) -> int:
        return 0

    def _following(self, items: list[object], at: int, unread: Unread) -> Checked[Unread]:
        good = plain_tuples(items, 2, 1) or []
        for index, item in enumerate(items[len(good) :], at):
            try:
                good.append(_pair(item, index))
            except MCFError as error:
                return (good, unread, error)
        return (good, unread, None)

    def __reduce__(self) -> tuple[object, ...]:
        items, truncated = self._as_given()
        if self.listed is None:
            items = [(mpq(a, *scale), mpq(b, *scale)) for a, b, *scale in self.tuples]
        return Pairs, (items, truncated)


def _pair(item: object, index: int) -> Quotient:
    terms = [rational(term) for term in item] if is_ordered(item) else []
    if len(terms) != 2 or any(term is None for term in terms):
        raise BadType(f"pair {index} must be two integers or rationals, not {describe(item)}")
    a, b = map(mpq, terms)
    if a <= 0 or b <= 0:
        raise BadValue(
            f"pair {index} is {describe(item)}: a{index + 1} and b{index + 1} must be positive"
        )
    scale = a.denominator * b.denominator
    pair = int(a * scale), int(b * scale)
    return pair if scale == 1 else (*pair, int(scale))
