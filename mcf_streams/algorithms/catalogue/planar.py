"""The algorithms that are defined for m = 2 only: Reverse, Cassaigne's and the triangle map."""

from collections.abc import Iterable

from ...kernel.matrices import Matrix, Quotient
from ..built_in import BuiltIn
from ..entries import AtCorners, E
from ..reader import Reader
from ..rule import StepRule
from .subtractive import arnoux_rauzy, arnoux_rauzy_matrix


def reverse(v: list[E]) -> tuple[Quotient, list[E]]:
    """Return the digit and the next vector of the Reverse algorithm.

    The usual halving at the digit 4 is left out, since it changes no digit.
    """
    x, y, z = v
    return arnoux_rauzy(v) or ((4,), [y + z - x, x + z - y, x + y - z])


def reverse_matrix(digit: Quotient, n: int) -> list[list[int]]:
    return [[0, 1, 1], [1, 0, 1], [1, 1, 0]] if digit == (4,) else arnoux_rauzy_matrix(digit, n)


class _ReverseReader(Reader):
    digits = "they are (1,), (2,), (3,) and (4,)"

    def is_digit(self, digit: Quotient, n: int) -> bool:
        return digit in [(1,), (2,), (3,), (4,)]


class _ReverseRule(StepRule):
    """The rule of the Reverse algorithm, whose expansions never end.

    A last digit could not tell which entry is nonzero, so a rational value repeats one for ever.
    """

    def has_ended(self, v: list[E]) -> bool:
        return False

    def interrupted(self, rows: Matrix, cone: Matrix) -> None:
        return None


def cassaigne(v: list[E]) -> tuple[Quotient, list[E]]:
    """Return the digit and the next vector of Cassaigne's algorithm."""
    x, y, z = v
    return ((2,), [y, x, z - x]) if x < z else ((1,), [x - z, z, y])


def cassaigne_matrix(digit: Quotient, n: int) -> list[list[int]]:
    if digit == (1,):
        return [[1, 1, 0], [0, 0, 1], [0, 1, 0]]
    return [[0, 1, 0], [1, 0, 0], [0, 1, 1]]


class _CassaigneReader(Reader):
    digits = "they are (1,) and (2,)"

    def is_digit(self, digit: Quotient, n: int) -> bool:
        return digit in [(1,), (2,)]


def triangle(v: list[E]) -> tuple[Quotient, list[E]]:
    """Return the digit and the next vector of Garrity's triangle map.

    Garrity stops once y is 0. We go on with Euclid's algorithm on x, so that nothing is lost.
    """
    x, y, d = v
    if y:
        k, rest = divmod(d - x, y)
        return (k,), [y, rest, x]
    k, rest = divmod(d, x)
    return (k, 0), [rest, y, x]


def triangle_matrix(digit: Quotient, n: int) -> list[list[int]]:
    k = digit[0]
    if len(digit) == 1:
        return [[0, 0, 1], [1, 0, 0], [k, 1, 1]]
    return [[0, 0, 1], [0, 1, 0], [1, 0, k]]


class _TriangleRule(StepRule):
    domain = "1 ≥ x ≥ y > 0"

    def is_in_domain(self, v: list[AtCorners]) -> bool:
        x, y, one = v
        return one >= x >= y > 0


class _TriangleReader(Reader):
    digits = "they are (k,) with k ≥ 0, and once y is 0, (k, 0) with k ≥ 1"

    def is_digit(self, digit: Quotient, n: int) -> bool:
        return digit[0] >= 0 if len(digit) == 1 else digit[0] >= 1 and digit[1:] == (0,)

    def positions(self, digit: Quotient, n: int) -> Iterable[int]:
        return (0, 1, 2) if len(digit) == 1 else (0, 2)

    def zeros(self, digit: Quotient, n: int) -> frozenset[int]:
        return frozenset(range(n)).difference(self.positions(digit, n))

    def digit_length(self, m: int) -> int:
        return 2

    def newest(self, digit: Quotient, n: int) -> int:
        return 2


REVERSE = BuiltIn("reverse", reverse, reverse_matrix, _ReverseRule, _ReverseReader, dim=2)
CASSAIGNE = BuiltIn("cassaigne", cassaigne, cassaigne_matrix, StepRule, _CassaigneReader, dim=2)
TRIANGLE = BuiltIn("triangle", triangle, triangle_matrix, _TriangleRule, _TriangleReader, dim=2)
