"""What the built-in algorithms share: their step and their matrix are known to agree."""

from collections.abc import Iterable

from ..kernel import compiled
from ..kernel.matrices import Quotient, Vector
from ..kernel.rules import Block
from .algorithm import Algorithm
from .reader import UnreadDigits
from .steps import MatrixOf, Step, Trusted


class BuiltIn(Algorithm):
    digits = ""  # what its digits are, for a message
    has_compiled_leaf = True  # in kernel/c/steps.h, under its name

    def __init__(self, name: str, step: Step, matrix: MatrixOf) -> None:
        super().__init__(name, step, matrix)
        self.steps = Trusted(step, matrix)

    def __reduce__(self) -> tuple[object, ...]:
        from . import named

        return named, (self.name,)

    def leaf_bits(self, n: int) -> int:
        is_compiled = compiled.IN_USE and self.has_compiled_leaf
        return compiled.leaf_bits(n) if is_compiled else self.python_leaf_bits(n)

    def leaf(self, v: Vector, limit: int) -> Block:
        """Python takes over where the entries differ too much in size for words, or one is 0."""
        is_compiled = compiled.IN_USE and self.has_compiled_leaf
        if is_compiled and (block := compiled.leaf(self.name, v, limit)).tuples:
            return block
        return self.python_leaf(v, limit)

    def is_digit(self, digit: Quotient, n: int) -> bool:
        return True

    def positions(self, digit: Quotient, n: int) -> Iterable[int]:
        """Those that the digit shows not to be zero."""
        return ()

    def fault(self, digit: Quotient, unread: UnreadDigits) -> str | None:
        if not self.is_digit(digit, unread.width):
            return f"is no digit of {self.name} for dimension {unread.width - 1}: {self.digits}"
        if back := unread.dropped.intersection(self.positions(digit, unread.width)):
            return f"uses position {min(back) + 1}, which has dropped out"
        return None

    def last_entry(self, digit: Quotient, n: int) -> int:
        return self.newest(digit, n)


def unit_matrix(n: int) -> list[list[int]]:
    return [[int(i == j) for j in range(n)] for i in range(n)]
