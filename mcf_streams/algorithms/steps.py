"""A step function and its matrices. Ours are trusted; a user's are checked, in `watching.py`."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any, SupportsIndex, TypeAlias

from ..kernel import compiled, sparse
from ..kernel.matrices import Matrix, Quotient, Vector
from ..kernel.rules import Block
from ..kernel.sparse import Sparse
from .base_cases import HasEnded, trusted_loop
from .entries import AtCorners

# A step function maps a vector to its digit and the next vector. The vector's entries are integers,
# or objects that act like integers.
StepFunction: TypeAlias = Callable[[list[Any]], tuple[Sequence[int] | int, Sequence[Any]]]
MatrixOf: TypeAlias = Callable[[Quotient, int], Iterable[Iterable[SupportsIndex]]]

CACHED_DIGITS = 4_096  # enough for the common digits of an algorithm that has infinitely many


class StepRunner:
    """Calls a step function that is known to agree with its `matrix`, and caches those matrices."""

    def __init__(self, name: str, step: StepFunction, matrix: MatrixOf | None) -> None:
        self._name, self._step, self.matrix = name, step, matrix

    def run(self, v: list[Any]) -> tuple[Quotient, list[Any]]:
        """Call the step on v, and return the digit and the next vector."""
        return self._step(v)  # type: ignore[return-value]

    def note(self, digit: Quotient, following: list[AtCorners]) -> None:
        """Do nothing. For a user's step, a subclass checks and records the digit's matrix here."""

    def compiled_base_case(self, v: Vector, limit: int) -> Block:
        """Return up to `limit` proved digits of v, by a compiled step or else a compiled loop."""
        if self._name in compiled.STEPS:
            return compiled.base_case(self._name, v, limit)
        return compiled.base_case_of_step(self._step, v, limit, {}, {}, keeps_signs=False)

    def python_base_case(self, has_ended: HasEnded, v: Vector, limit: int) -> Block:
        """Return up to `limit` proved digits of v, by a Python loop that calls the step."""
        return trusted_loop(self._step, has_ended, v, limit)  # type: ignore[arg-type]

    @lru_cache(CACHED_DIGITS)  # noqa: B019  # a built-in algorithm lives for ever anyway
    def inverse(self, digit: Quotient, n: int) -> Sparse:
        """Return the matrix that the step applies, for a digit that has been put out or read."""
        return sparse.inverse(self.forward(digit, n))

    @lru_cache(CACHED_DIGITS)  # noqa: B019
    def forward(self, digit: Quotient, n: int) -> Sparse:
        """Return the matrix M with v = M v', where the digit leads from v to v'."""
        return sparse.from_dense(self.matrix(digit, n))  # type: ignore[arg-type, misc]

    def product(self, digits: Sequence[Quotient], n: int) -> Matrix:
        """Return the product of the digits' `forward` matrices."""
        if self.matrix:
            return sparse.product_of_digits(lambda a: self.forward(a, n), digits, n)
        return sparse.product_of_inverses(lambda a: self.inverse(a, n), digits, n)
