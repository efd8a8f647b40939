"""A step function and its matrices. Ours are trusted; a user's are checked as they are used."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from operator import index, mul
from typing import Any, Protocol, SupportsIndex, TypeAlias

from gmpy2 import mpz

from ..errors import BadValue, Pole, describe
from ..kernel.matrices import Matrix, Quotient, Vector, apply, diagonal, inverted
from .entries import AtCorners, Blurred, E, NotLinear, Unsure, at_corners, latest_unsure

# A step takes integers, or entries that act like them.
Step: TypeAlias = Callable[[list[Any]], tuple[Sequence[int] | int, Sequence[Any]]]
MatrixOf: TypeAlias = Callable[[Quotient, int], Iterable[Iterable[SupportsIndex]]]

CACHED_DIGITS = 4_096  # the common ones; an algorithm with floors has no end of others
_TRIALS = 2_000  # vectors tried for a user's digit; its piece may be a small part of its matrix's
_TRIAL_BITS = 12  # their entries differ in size by up to so many bits
_FACE_TRIALS = 4  # more points of each face; a face of two entries is only one direction
_FACE_BITS = 256  # a point is beyond a face by 2^-256 of its length


class Steps(Protocol):
    def run(self, v: list[E]) -> tuple[Quotient, list[E]]:
        """The digit and the next vector."""

    def note(self, digit: Quotient, following: list[AtCorners]) -> None:
        """A single step has given these forms."""

    def is_as_noted(self, digit: Quotient, v: list[Blurred], following: list[Blurred]) -> bool:
        """Whether a step in a leaf has applied `inverse`."""

    def inverse(self, digit: Quotient, n: int) -> Matrix:
        """The matrix that the step applies, for a digit that has been put out or read."""

    def forward(self, digit: Quotient, n: int) -> Matrix:
        """The matrix M with v = M v'."""


class Trusted:
    def __init__(self, step: Step, matrix: MatrixOf) -> None:
        self._step, self._matrix = step, matrix

    def run(self, v: list[E]) -> tuple[Quotient, list[E]]:
        return self._step(v)  # type: ignore[return-value]

    def note(self, digit: Quotient, following: list[AtCorners]) -> None:
        pass

    def is_as_noted(self, digit: Quotient, v: list[Blurred], following: list[Blurred]) -> bool:
        return True

    @lru_cache(CACHED_DIGITS)  # noqa: B019  # a built-in algorithm lives for ever anyway
    def inverse(self, digit: Quotient, n: int) -> Matrix:
        return inverted(self.forward(digit, n))

    @lru_cache(CACHED_DIGITS)  # noqa: B019
    def forward(self, digit: Quotient, n: int) -> Matrix:
        return [[mpz(c) for c in row] for row in self._matrix(digit, n)]


class Watched:
    """A user's functions. The matrix of each digit is learnt by watching the step."""

    def __init__(self, name: str, step: Step, matrix: MatrixOf | None) -> None:
        self._name, self._step, self._matrix = name, step, matrix
        self._inverses: dict[tuple[Quotient, int], Matrix] = {}
        self._forwards: dict[tuple[Quotient, int], Matrix] = {}
        self._faults: dict[tuple[Quotient, int], str | None] = {}

    def _fault(self, what: str) -> BadValue:
        return BadValue(f"the step of {self._name} {what}")

    def run(self, v: list[E]) -> tuple[Quotient, list[E]]:
        earlier = latest_unsure.get()
        try:
            result = self._step(v.copy())
        except StopIteration:
            raise self._fault("raised StopIteration: it must always return a digit") from None
        except ZeroDivisionError:
            raise Pole(
                f"the step of {self._name} divides by an entry that is exactly 0: "
                "it must say what a zero does"
            ) from None
        except (NotLinear, TypeError, AttributeError) as error:
            raise self._fault(
                f"is not linear: {error}. It may use +, -, integer multiples, comparisons, // and "
                "% on the entries"
            ) from error
        if (latest := latest_unsure.get()) and latest is not earlier:
            raise Unsure(*latest)
        with suppress(TypeError, ValueError):
            label, vector = result
            digit = (*map(index, label),) if isinstance(label, tuple | list) else (index(label),)  # type: ignore[arg-type]
            following = [*map(v[0].like, vector)]
            if digit and len(following) == len(v):
                return digit, following
        raise self._fault(
            f"must return a tuple of integers and a list of {len(v)} entries, "
            f"not {describe(result)}"
        )

    def note(self, digit: Quotient, following: list[AtCorners]) -> None:
        key, inverse = (digit, len(following)), [c.form for c in following]
        if key not in self._inverses:
            self._forwards[key] = self._checked_forward(digit, inverse)
        if self._inverses.setdefault(key, inverse) != inverse:
            raise self._fault(
                f"does two different things for the digit {describe(digit)}: "
                "a digit must determine the step"
            )
        if self._matrix and any(max(c.values) < 0 for c in following):
            raise self._fault(
                f"makes an entry negative at the digit {describe(digit)}. Such digits cannot be "
                "read back: leave out matrix="
            )

    def _checked_forward(self, digit: Quotient, inverse: Matrix) -> Matrix:
        try:
            forward = inverted(inverse)
        except ZeroDivisionError:
            raise self._fault(f"cannot be undone for the digit {describe(digit)}") from None
        if self._matrix is None:
            return forward
        stated = self._stated(self._matrix, digit, len(inverse))
        products = [apply(inverse, column) for column in zip(*stated)]
        scale = products[0][0]
        if scale <= 0 or products != diagonal([scale] * len(inverse)):
            raise self._fault(
                f"does not match its matrix for the digit {describe(digit)}: it has v = M v′ "
                f"with M = {describe([[int(c) for c in row] for row in forward])}"
            )
        return stated

    def _stated(self, matrix: MatrixOf, digit: Quotient, n: int) -> Matrix:
        given = matrix(digit, n)
        with suppress(TypeError):
            rows = given.tolist() if hasattr(given, "tolist") else given
            stated = [[mpz(index(c)) for c in row] for row in rows]
            if [len(row) for row in stated] == [n] * n and min(map(min, stated)) >= 0:
                return stated
        raise BadValue(
            f"the matrix of {self._name} for the digit {describe(digit)} must have {n} rows of "
            f"{n} non-negative integers, not {describe(given)}"
        )

    def is_as_noted(self, digit: Quotient, v: list[Blurred], following: list[Blurred]) -> bool:
        if (inverse := self._inverses.get((digit, len(v)))) is None:
            return False
        if self._matrix and any(c.value < 0 for c in following):
            return False
        forms = [c.form for c in v]
        return [sum(map(mul, row, forms)) for row in inverse] == [c.form for c in following]

    def inverse(self, digit: Quotient, n: int) -> Matrix:
        return self._inverses[digit, n]

    def forward(self, digit: Quotient, n: int) -> Matrix:
        return self._forwards[digit, n]

    def fault_of(self, digit: Quotient, n: int) -> str | None:
        """Why a digit cannot be read."""
        if (digit, n) not in self._faults:
            self._faults[digit, n] = self._tried(digit, n)
        return self._faults[digit, n]

    def _tried(self, digit: Quotient, n: int) -> str | None:
        """Reading takes the vectors with this digit to be among the M v′ with v′ ≥ 0. The step
        must give it for one of those that we try, and for none just beyond a face of their cone.
        """
        assert self._matrix
        try:
            stated = self._stated(self._matrix, digit, n)
        except Exception as error:
            return f"has no matrix in {self._name} ({type(error).__name__}: {error})"
        rng = random.Random(0)
        trials = (
            [mpz(1 + rng.getrandbits(_TRIAL_BITS + rng.randrange(_TRIAL_BITS))) for _ in stated]
            for _ in range(_TRIALS)
        )
        inside = next((v for v in trials if self.step_of(apply(stated, v), digit)), None)
        if inside is None and (digit, n) not in self._inverses:
            return f"is no digit of {self._name}, or its step does not match its matrix"
        for v in filter(None, [inside, *islice(trials, _FACE_TRIALS)]):
            for i in range(n):
                beyond = [-1 if j == i else c << _FACE_BITS for j, c in enumerate(v)]
                if min(point := apply(stated, beyond)) >= 0:
                    self.step_of(point, digit)  # it refuses a negative entry
        return None

    def step_of(self, point: Vector, digit: Quotient) -> Vector | None:
        """The vector after this point, if its digit is that one."""
        with suppress(Pole):
            found, following = self.run(at_corners([[c] for c in point]))
            if found == digit:
                self.note(digit, following)
                return [c.values[0] for c in following]
        return None
