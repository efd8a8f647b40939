"""The Jacobi–Perron algorithm: the paper's three moves, and its test for an output.

One step takes the floors of (x1, …, xm), and goes on with (1, x1 - a1, …, xm - am), divided by
its last entry. A last entry that is exactly zero is dropped, and later tuples are shorter.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from functools import cache, reduce
from itertools import groupby, repeat
from operator import floordiv, mul, sub

from ..errors import brief
from ..kernel import compiled, extension
from ..kernel.compiled import plain_tuples
from ..kernel.matrices import Matrix, Quotient, Vector, identity, inverted, multiply
from ..kernel.rules import Block, Doubt
from ..kernel.states import AT_LEAST_ONE, doubt_of_denominator, is_bounded, smallness
from .built_in import BuiltIn
from .entries import E, WithError
from .reader import Reader
from .rule import StepRule

# The compiled base case works on words, and so finds quotients of up to about this many bits.
_WORD_QUOTIENT_BITS = 56
_SIGNED_TERMS = (
    ". Mathematica writes -x as the terms of x, each with a minus: then drop the signs, and negate "
    'the MCF. For the nearest-integer fraction, pass algorithm="nearest"'
)


def step(v: list[E]) -> tuple[Quotient, list[E]]:
    """Return the floors of the ratios to the last entry of v, and the next vector."""
    floors, rests = zip(*[divmod(c, v[-1]) for c in v[:-1]])
    return floors, [v[-1], *rests]


def matrix(a: Quotient, n: int) -> Matrix:
    """Return the n × n matrix M with v = M v', where the tuple `a` leads from v to v'."""
    return read(identity(n), a)


def read(rows: Matrix, a: Quotient) -> Matrix:
    """Input: substitute the tuple `a` into linear forms. A shorter tuple drops columns."""
    positions, moved = range(m := len(a)), []
    for row in rows:
        first = row[m]
        for j in positions:
            if k := a[j]:  # most quotients are 0 or 1, and need no multiplication
                first += row[j] if k == 1 else row[j] * k
        moved.append([first, *row[:m]])
    return moved


def output(rows: Matrix, b: Quotient) -> Matrix:
    """Output: subtract `b` from the value, and divide by the last coordinate."""
    last = rows[-1]
    moved = [last]
    for row, k in zip(rows, b):
        moved.append([*map(sub, row, last if k == 1 else map(mul, last, repeat(k)))] if k else row)
    return moved


def partial_output(rows: Matrix, b: Quotient) -> Matrix:
    """Partial output: subtract `b` from the value, and do not divide."""
    last, *others = output(rows, b)
    return [*others, last]


def agreed_floors(cone: Matrix, is_first: bool) -> Quotient | None:
    """Return the next tuple if every corner of the cone has the same one, and otherwise None."""
    last = cone[-1]
    floors: Quotient = ()
    try:
        for row in cone[:-1]:
            each = map(floordiv, row, last)
            b = next(each)
            for other in each:
                if other != b:
                    return None
            floors += (int(b),)
    except ZeroDivisionError:  # a corner is at infinity, and has no floors
        return None
    return floors if is_bounded(cone) else None


def product(tuples: Sequence[Quotient]) -> Matrix:
    """Return the matrix B with v = B v', where the tuples lead from v to v'.

    Its columns are the last convergents, newest first.

    >>> [[int(c) for c in row] for row in product([(1,), (2,), (2,)])]
    [[7, 3], [5, 2]]
    """
    return compiled.product_by_halves(
        tuples, compiled.product, lambda few: reduce(read, few, identity(len(few[0]) + 1))
    )


class UnreadFloors:
    """The unread part of a Jacobi–Perron stream of dimension `dim`.

    It is non-negative, and at least 1 for an ordinary continued fraction (Algorithms 1 and 2).
    """

    read = staticmethod(read)

    def __init__(self, dim: int, width: int, is_first: bool) -> None:
        self.dim, self.width, self.is_first = dim, width, is_first
        self.least = int(dim == 1)  # the least quotient allowed after the first tuple
        self.edges = AT_LEAST_ONE if dim == 1 and width == 2 else None

    def after(self, a: Quotient) -> UnreadFloors:
        if len(a) + 1 == self.width and not self.is_first:
            return self
        return self._of_width(len(a) + 1)

    @cache  # noqa: B019  # so that equal unread parts are one object, and have one `Shape`
    def _of_width(self, width: int) -> UnreadFloors:
        return type(self)(self.dim, width, False)

    def past(self, block: Sequence[Quotient]) -> UnreadFloors:
        return self.after(block[-1]) if block else self

    def product(self, block: Sequence[Quotient]) -> Matrix:
        return product(block)

    def convergent(self, matrix: Matrix) -> Vector:
        return [row[0] for row in matrix]

    def accepted(self, items: list[object]) -> list[Quotient] | None:
        return plain_tuples(items, self.width - 1, self.least)

    def fault(self, a: Quotient) -> str | None:
        if self.is_first:
            is_right = len(a) == self.dim
            return None if is_right else f"has {len(a)} entries, and the dimension is {self.dim}"
        if len(a) >= self.width:
            return (
                f"has {len(a)} entries after one with {self.width - 1}: "
                "tuples may get shorter, never longer"
            )
        if min(a) < self.least:
            what = f"negative quotient {brief(min(a))}" if min(a) < 0 else "quotient 0"
            rule = "positive" if self.least else "non-negative"
            hint = _SIGNED_TERMS if len(a) == 1 and a[0] < 0 else ""
            return f"has the {what}: after the first tuple, quotients must be {rule}{hint}"
        return None


class FloorsRule(StepRule):
    """The rule that puts out Jacobi–Perron tuples.

    A single step takes floors and updates the matrix directly, without calling a step function.
    """

    agreed = staticmethod(agreed_floors)
    output = staticmethod(output)
    partial_output = staticmethod(partial_output)
    divides_by_last = True

    def common_part(self, cone: Matrix) -> Quotient | None:
        """Return the least floor of each coordinate over the corners; None if all are 0.

        It is also None while the cone is unbounded.
        """
        if not is_bounded(cone):
            return None
        least = tuple([int(min(map(floordiv, row, cone[-1]))) for row in cone[:-1]])
        return least if any(least) else None

    def doubts(self, cone: Matrix, is_first: bool) -> list[Doubt]:
        """Return a `Doubt` for each coordinate whose range over the corners spans one integer.

        If the cone is unbounded, the only doubt is whether the denominator is zero.
        """
        if not is_bounded(cone):
            return [doubt_of_denominator(cone)]
        *rows, last = cone
        doubts = []
        for i, row in enumerate(rows):
            floors = list(map(floordiv, row, last))
            if (k := int(max(floors))) == min(floors) + 1:
                wall = (*[int(j == i) for j in range(len(rows))], -k)
                gaps = [c - k * d for c, d in zip(row, last)]
                doubts.append(Doubt(wall, smallness(gaps, last), i, k))
        return doubts

    def interrupted(self, rows: Matrix, cone: Matrix) -> Matrix | None:
        """Drop the last form if it is zero at every corner, and otherwise return None."""
        return None if any(cone[-1]) else self.without_last(rows)

    def suits_compiled_code(self, v: Vector) -> bool:
        """Return whether the C module is in use, and the ratios of v's entries fit in a word."""
        return extension.IN_USE and max(v) >> _WORD_QUOTIENT_BITS < min(v)

    def python_base_case(self, v: Vector, limit: int) -> Block:
        def stops(v: list[WithError]) -> bool:
            return not v[-1].is_clear_of_zero() or self.suits_compiled_code([c.value for c in v])

        return self.steps.python_base_case(stops, v, limit)

    def width_at(self, digit: Quotient, m: int) -> int:
        return len(digit) + 1

    def product(self, digits: Sequence[Quotient], m: int, width: int) -> Matrix:
        whole = product(digits) if digits else identity(m + 1)
        return [row[:width] for row in whole]

    def inverse_product(self, digits: Sequence[Quotient], m: int, width: int) -> Matrix:
        forms = identity(m + 1)
        for length, run in groupby(digits, len):
            forms = multiply(inverted(product(list(run))), forms[: length + 1])
        return forms[:width]


class FloorsReader(Reader):
    """The reader of Jacobi–Perron tuples, which get shorter at each interruption."""

    @cache  # noqa: B019
    def unread(self, m: int) -> UnreadFloors:
        return UnreadFloors(m, m + 1, True)

    def dimension_of(self, first: Quotient) -> int:
        return len(first)

    def digit_length(self, m: int) -> int:
        return m

    def count_to_last_zero(self, digits: Sequence[Quotient], m: int) -> int:
        left = len(digits[-1])
        return 0 if left == m else bisect_left(digits, -left, key=lambda a: -len(a)) + 1


JACOBI_PERRON = BuiltIn("jacobi-perron", step, matrix, FloorsRule, FloorsReader)
