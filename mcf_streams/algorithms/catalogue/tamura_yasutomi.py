"""Tamura and Yasutomi's algebraic Jacobi–Perron algorithm, as Knaack's master's thesis defines it.

It is Podsypanin's algorithm, but for the choice of the divisor, which looks at norms.
"""

from ...kernel.matrices import Quotient
from ...reals.number_fields.numbers import Number, field_of, polynomial_of
from ..built_in import BuiltIn
from ..reader import UnreadDigits
from ..rule import AlgebraicRule
from .podsypanin import FloorsAndPosition, podsypanin_matrix


def tamura_yasutomi(v: list[Number]) -> tuple[Quotient, list[Number]]:
    """Return the digit and the next vector of Tamura and Yasutomi's algorithm.

    The next divisor is the remainder r with the greatest r^m / |norm(r)|.
    """
    *x, one = v
    floors, rests = zip(*[divmod(c, one) for c in x])
    minpoly = field_of(one).modulus  # its resultant with r is the norm, without a slow `Fraction`
    scores = [r ** len(x) / abs(minpoly.resultant(polynomial_of(r))) for r in rests]
    i = max(range(len(x)), key=scores.__getitem__)  # of equal scores, the first wins
    return (*floors, i + 1), [*rests[:i], one, *rests[i + 1 :], rests[i]]


class _TamuraYasutomiReader(FloorsAndPosition):
    """The reader of Tamura–Yasutomi digits, which checks each one against the digit before."""

    def fault(self, digit: Quotient, unread: UnreadDigits) -> str | None:
        if (fault := super().fault(digit, unread)) or not unread.last:
            return fault
        if min(digit) < 0 or digit[unread.last[-1] - 1] < 1:
            return (
                f"is no digit of {self.name} after one that ends in {unread.last[-1]}: the floor "
                "at that position must be positive, and no other negative"
            )
        return None


TAMURA_YASUTOMI = BuiltIn(
    "tamura-yasutomi", tamura_yasutomi, podsypanin_matrix, AlgebraicRule, _TamuraYasutomiReader
)
