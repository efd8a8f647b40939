"""Generalized continued fractions: t = a1/(b1 + a2/(b2 + …)).

Each pair is a Möbius map t = a/(b + t') of what follows it, and with positive terms t' is not
negative. So a node reads the pairs as it reads quotients.

Terms of either sign need Worpitzky's theorem: if |aj| ≤ |b(j-1) bj| / 4 for all j > i, then what
follows pair i is at most |bi| / 2 in size.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import pairwise

from gmpy2 import mpq

from ...algorithms import JACOBI_PERRON
from ...errors import BadType, BadValue, MCFError, describe
from ...kernel.compiled import plain_tuples
from ...kernel.matrices import END, Matrix, Quotient, identity, multiply
from ...kernel.rules import Unread
from ...reals.foreign.convert import rational
from ..base import Expr
from ..conversions import Converted
from ..promises import break_promise
from .checking import Checked, is_ordered
from .iterables import Iterated, stream_of
from .opaque import Opaque

# Each pair (a, b) of a generalized continued fraction is a 2x2 matrix. A product of more than this
# many is computed by binary splitting, so that the factors have similar sizes.
_LONGEST_UNSPLIT_RUN = 32


class _UnreadPairs:
    """The unread part of a generalized fraction with positive terms, which is not negative.

    A pair is kept as (a, b), or as (a, b, c) for the rationals a/c and b/c.
    """

    edges: Matrix | None = None

    def __init__(self, width: int) -> None:
        self.width = width

    def read(self, rows: Matrix, a: Quotient) -> Matrix:
        """Return the linear forms after substituting t = a/(b + t'), or t = 0 for `END`."""
        if a == END:  # at the end of the pairs, the rest of the fraction is 0
            return [[q] for _, q in rows]
        top, bottom, scale = (*a, 1)[:3]
        return [[q * scale, p * top + q * bottom] for p, q in rows]

    def product(self, block: Sequence[Quotient]) -> Matrix:
        """Return the matrix that reads all the pairs of a block."""
        if len(block) > _LONGEST_UNSPLIT_RUN:
            middle = len(block) // 2
            return multiply(self.product(block[:middle]), self.product(block[middle:]))
        return reduce(self.read, block, identity(2))

    def after(self, a: Quotient) -> _UnreadPairs:
        """Return the unread part that follows one pair, or `END`."""
        return self.past([a])

    def past(self, block: Sequence[Quotient]) -> _UnreadPairs:
        """Return the unread part that follows a block of pairs."""
        return _UnreadPairs(1) if block and block[-1] == END else self


class Pairs(Iterated[Unread]):
    """A stream of a user's positive pairs (a, b), whose value is a1/(b1 + a2/(b2 + …))."""

    def __init__(self, pairs: Iterable[object], truncated: bool) -> None:
        if not is_ordered(pairs):
            raise BadType(f"expected an iterable of pairs (a, b), not {describe(pairs)}")
        super().__init__(pairs, truncated, "pair")
        Opaque.__init__(self, 1, JACOBI_PERRON)
        self._stored = 0, self.unread()

    def unread(self) -> Unread:
        return _UnreadPairs(2)

    def count_to_last_zero(self, tuples: list[Quotient]) -> int:
        """Return 0: the pairs of a generalized fraction never make an entry exactly zero."""
        return 0

    def _following(self, items: list[object], at: int, unread: Unread) -> Checked[Unread]:
        good = plain_tuples(items, 2, 1) or []
        for index, item in enumerate(items[len(good) :], at):
            try:
                good.append(self._checked(item, index))
            except MCFError as error:
                return (good, unread, error)
        return (good, unread, None)

    def __reduce__(self) -> tuple[object, ...]:
        return Pairs, self.as_given()

    def as_given(self) -> tuple[Sequence[object], bool]:
        items, truncated = super().as_given()
        if self.listed is None:
            items = [(mpq(a, *scale), mpq(b, *scale)) for a, b, *scale in self.tuples]
        return items, truncated

    def _checked(self, item: object, index: int) -> Quotient:
        """Return item number `index` as a stored pair, or raise unless both terms are positive."""
        if min(pair := _pair(item, index)) <= 0:
            j = index + 1
            if pair[1] == 0:
                raise BadValue(
                    f"pair {index} is {describe(item)}: its denominator b{j} is 0, and must be "
                    "positive"
                )
            raise BadValue(
                f"pair {index} is {describe(item)}: a{j} and b{j} must be positive. For either "
                "sign, call MCF.generalized(b0, pairs, worpitzky=k)"
            )
        return pair


def _pair(item: object, index: int) -> Quotient:
    """Return item number `index` as integers (a, b), or as (a, b, c) for a/c and b/c."""
    terms = [rational(term) for term in item] if is_ordered(item) else []
    if len(terms) != 2 or any(term is None for term in terms):
        raise BadType(f"pair {index} must be two integers or rationals, not {describe(item)}")
    a, b = map(mpq, terms)
    scale = a.denominator * b.denominator
    pair = int(a * scale), int(b * scale)
    return pair if scale == 1 else (*pair, int(scale))


class _UnreadSignedPairs(_UnreadPairs):
    """The unread part of a fraction with terms of either sign, bounded by Worpitzky's theorem.

    It is at most |b| / 2 in size, for the b of the pair `last`, but is unbounded until `wait` more
    pairs have been read.
    """

    def __init__(self, wait: int, last: Quotient) -> None:
        super().__init__(2)
        self.wait = wait
        _, b, scale = (*last, 1)[:3]
        both_infinities = [[1, -1], [0, 0]]
        self.edges = both_infinities if wait else [[b, -b], [2 * scale, 2 * scale]]

    def past(self, block: Sequence[Quotient]) -> _UnreadPairs:
        if not block or block[-1] == END:
            return super().past(block)
        return _UnreadSignedPairs(max(self.wait - len(block), 0), block[-1])


class _SignedPairs(Pairs):
    """A stream of pairs of either sign, checked against Worpitzky's condition from a_start on."""

    def __init__(self, pairs: Iterable[object], truncated: bool, start: int) -> None:
        self.start = start
        super().__init__(pairs, truncated)
        self.fill_if_listed()  # so that any pair of a list that breaks the condition shows

    def unread(self) -> Unread:
        return _UnreadSignedPairs(self.start - 1, (0, 0))

    def _following(self, items: list[object], at: int, unread: Unread) -> Checked[Unread]:
        """Validate the items as pairs of rationals, and stop at a zero numerator or at a pair that
        breaks Worpitzky's condition."""
        good, unread, fault = super()._following(items, at, unread)
        # A numerator of 0 ends the fraction.
        if 0 in (numerators := [pair[0] for pair in good]):
            good, fault = good[: numerators.index(0)], None
        first = self.tuples[at - 1] if at else (0, 0)
        for j, (before, (a, b, *_)) in enumerate(pairwise([first, *good]), at + 1):
            earlier, scale = (*before, 1)[1:3]
            if j >= self.start and 4 * abs(a) * scale > abs(earlier * b):
                # The least `worpitzky=` that gets past term j. After b = 0 the next term fails too.
                enough = j + 1 if b else j + 2
                message = (
                    f"pair {j - 1} is {describe(items[j - 1 - at])}, which breaks the promise "
                    f"worpitzky={self.start}: |a{j}| is more than |b{j - 1} b{j}| / 4. "
                    f"With worpitzky={enough} it would get past this pair"
                )
                return good[: j - 1 - at], unread, break_promise(self, message)
        return good, unread, fault

    def _checked(self, item: object, index: int) -> Quotient:
        """Return item number `index` as a stored pair, whatever the signs of its terms."""
        return _pair(item, index)

    def __reduce__(self) -> tuple[object, ...]:
        return _SignedPairs, (*self.as_given(), self.start)


def value_of_pairs(pairs: Iterable[object], truncated: bool, start: int | None) -> Expr:
    """Return the fraction of positive pairs, or of any that meet Worpitzky's condition from a_start
    on. No node can read those as a stream, since the first bound nothing: they only give balls."""
    if start is None:
        return stream_of(Pairs, pairs, truncated)
    stream = stream_of(_SignedPairs, pairs, truncated, start)
    if stream.start != start:
        raise BadValue("this generator already feeds an MCF, with another value of `worpitzky`")
    return Converted(stream)
