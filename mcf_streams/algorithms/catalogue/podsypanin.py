"""Podsypanin's algorithm: take floors, and let the greatest remainder divide the others.

A digit is the floors, and then the position of that remainder. An entry that is zero keeps its
place, has the floor 0, and is never chosen again.
"""

from gmpy2 import mpz

from ...kernel.matrices import Matrix, Quotient, transposed
from ..built_in import BuiltIn, unit_matrix
from ..entries import E
from ..reader import Reader, UnreadDigits
from ..rule import DividingRule


def podsypanin(v: list[E]) -> tuple[Quotient, list[E]]:
    """Return the digit and the next vector, in which the greatest remainder is the divisor."""
    *top, d = v
    floors, rests = zip(*[divmod(c, d) for c in top])
    left = [j for j, c in enumerate(top) if c] or range(len(top))
    # Pick the greatest remainder, and in a tie the one with the highest index.
    i = max(reversed(left), key=rests.__getitem__)
    return (*floors, i + 1), [*rests[:i], d, *rests[i + 1 :], rests[i]]


def podsypanin_matrix(digit: Quotient, n: int) -> list[list[int]]:
    *floors, position = digit
    matrix = unit_matrix(n)
    matrix[position - 1], matrix[-1] = matrix[-1], matrix[position - 1]
    for row, floor in zip(matrix, floors):
        row[position - 1] = floor
    return matrix


class FloorsAndPosition(Reader):
    """The reader of digits that are m floors, and then the position of the next divisor."""

    digits = "a digit is m floors, and then a position from 1 to m"

    def dimension_of(self, first: Quotient) -> int | None:
        return len(first) - 1 if len(first) > 1 else None

    def is_digit(self, digit: Quotient, n: int) -> bool:
        return len(digit) == n and 1 <= digit[-1] < n

    def newest(self, digit: Quotient, n: int) -> int:
        return digit[-1] - 1


class _PodsypaninReader(FloorsAndPosition):
    """The reader of Podsypanin's digits, which accepts only those of a true expansion.

    If a position is never the divisor, its column never changes, and the bounds never converge. So
    we also use the inequalities that hold in a true expansion, and refuse digits that break them.
    """

    def positions(self, digit: Quotient, n: int) -> list[int]:
        """Return the positions whose floor is not 0."""
        return [j for j, floor in enumerate(digit[:-1]) if floor]

    def dropped(self, digit: Quotient, unread: UnreadDigits) -> frozenset[int]:
        """Return the positions that are known to be zero, once this digit too has been read.

        A floor 1 at any position but the previous digit's means that the entry equals the divisor,
        and so leaves the remainder 0.
        """
        if not unread.last:
            return unread.dropped
        return unread.dropped.union(self.positions(digit, unread.width)) - {unread.last[-1] - 1}

    def fault(self, digit: Quotient, unread: UnreadDigits) -> str | None:
        if (fault := super().fault(digit, unread)) or not unread.last:
            return fault
        *others, chosen = digit
        floor = others.pop(unread.last[-1] - 1)
        if floor < 1 or not {0, 1}.issuperset(others):
            return (
                f"is no digit of {self.name} after one that ends in {unread.last[-1]}: the floor "
                "at that position must be positive, and the others 0, or 1 in a tie"
            )
        if chosen - 1 in self.dropped(digit, unread):
            return f"uses position {chosen}, which has dropped out"
        return None

    def edges(self, digit: Quotient, n: int) -> Matrix:
        """Return columns that span a cone which holds the vector after this digit.

        The entry at the digit's position is at least the last, which is at least each of the n - 2
        other entries.
        """
        i = self.newest(digit, n)
        columns = [[mpz(k == i) for k in range(n)] for _ in range(n)]
        for j, column in enumerate(columns):
            if j != i:
                column[j] = mpz(n - 2)
                column[-1] = mpz(1)
        return transposed(columns)

    def cycle_matrices(
        self, lead: list[Quotient], period: list[Quotient], m: int
    ) -> tuple[Matrix, Matrix]:
        """Return A and a non-negative B, such that the columns of A Bⁿ tend to a periodic value.

        An entry that the period never picks as divisor is 0, so its column copies the last pick's.
        """
        (first, matrix), n = super().cycle_matrices(lead, period, m), m + 1
        moving, newest = {n - 1, *[digit[-1] - 1 for digit in period]}, period[-1][-1] - 1
        return first, [[row[j if j in moving else newest] for j in range(n)] for row in matrix]


PODSYPANIN = BuiltIn("podsypanin", podsypanin, podsypanin_matrix, DividingRule, _PodsypaninReader)
