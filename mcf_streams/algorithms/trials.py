"""The readers of a user's algorithms, which check a digit by trying the step on chosen vectors."""

import random
from contextlib import suppress
from functools import cache, partial
from itertools import islice

from flint import acb, fmpq_poly
from gmpy2 import mpz

from ..errors import BadValue, Pole, describe
from ..kernel.matrices import Quotient, Vector, apply, transposed
from ..reals.number_fields.numbers import Number, NumberField, T, in_basis, scaled_to_one
from ..support.retrying import raise_unless_it_recurs
from .entries import at_corners
from .reader import Reader, UnreadDigits
from .watching import Watched

# We try a step on up to this many random vectors M v, to find one that has the digit whose matrix
# is M. Only a small share of them may have it.
_TRIALS = 2_000
_TRIAL_BITS = 12  # an entry of a random vector has from this many to twice this many bits
# A step must not give a digit outside the cone of that digit's matrix. We try it at this many more
# points just beyond each face of the cone.
_FACE_TRIALS = 4
_FACE_SCALE = 1 << 256  # a trial point is beyond a cone's face by about its size divided by this
_SMALL_DIMENSIONS = range(1, 9)  # the dimensions tried, to infer one from a digit's length


class OwnReader(Reader):
    """Checks input digits by running a user's step on integer vectors, and caches each result."""

    shows_zeros = False
    steps: Watched

    def __init__(self, name: str, steps: Watched) -> None:
        super().__init__(name, steps)
        self._faults: dict[tuple[Quotient, int], str | None] = {}

    def fault(self, digit: Quotient, unread: UnreadDigits) -> str | None:
        if (key := (digit, unread.width)) not in self._faults:
            self._faults[key] = self._tried(*key)
        return self._faults[key]

    def last_entry(self, digit: Quotient, n: int) -> int:
        """Return the index of the only nonzero entry, if the expansion ends with this digit.

        It runs the step on each column of the digit's matrix, and raises if two give the digit.
        """
        fitting = [
            j
            for j, column in enumerate(transposed(self.matrix(digit, n)))
            if column.count(0) < n - 1 and self._gives(column, digit)
        ]
        if len(fitting) > 1:
            raise BadValue(
                f"the last digit, {describe(digit)}, does not show which entry {self.name} ends "
                "with, so the digits have no single value: pass truncated=True"
            )
        return fitting[0] if fitting else self.newest(digit, n)

    def _tried(self, digit: Quotient, n: int) -> str | None:
        """Try the step on some vectors, and return what is wrong with this digit, or None.

        Reading assumes that all vectors with this digit lie in the cone M v′, v′ ≥ 0, of its matrix
        M. The step must give the digit at some trial point inside, and at none just outside.
        """
        try:
            stated = self.steps.stated(digit, n)
        except Exception as error:
            raise_unless_it_recurs(error, partial(self.steps.stated, digit, n))
            return f"has no matrix in {self.name} ({type(error).__name__}: {error})"
        rng = random.Random(0)
        trials = (self._trial(rng, n) for _ in range(_TRIALS))
        inside = next((v for v in trials if self._gives(apply(stated, v), digit)), None)
        if inside is None and not self.steps.has_given(digit, n):
            return f"is no digit of {self.name}, or its step does not match its matrix"
        for v in filter(None, [inside, *islice(trials, _FACE_TRIALS)]):
            for i in range(n):
                beyond = [-c if j == i else c * _FACE_SCALE for j, c in enumerate(v)]
                if min(point := apply(stated, beyond)) >= 0:
                    self._gives(point, digit)  # raises `BadValue` if the step gives the digit
        return None

    def _trial(self, rng: random.Random, n: int) -> Vector:
        """Return a random positive vector, whose entries differ widely in size."""
        return [
            mpz(1 + rng.getrandbits(_TRIAL_BITS + rng.randrange(_TRIAL_BITS))) for _ in range(n)
        ]

    def _gives(self, point: Vector, digit: Quotient) -> bool:
        """Return whether the step gives this digit at this point."""
        with suppress(Pole):
            found, following = self.steps.run(at_corners([[c] for c in point]))
            if found == digit:
                self.steps.note(digit, following)
                return True
        return False


class OwnAlgebraicReader(OwnReader):
    """Checks input digits by running a user's algebraic step on random bases of ℚ(2^(1/n))."""

    last_entry = Reader.last_entry  # the step cannot be tried at a column of integers

    def dimension_of(self, first: Quotient) -> int | None:
        """Return the small dimension whose digits are as long as `first`, if there is only one."""
        fitting = [m for m in _SMALL_DIMENSIONS if self._length_of_a_digit(m + 1) == len(first)]
        return fitting[0] if len(fitting) == 1 else None

    def fault(self, digit: Quotient, unread: UnreadDigits) -> str | None:
        if (fault := super().fault(digit, unread)) or not unread.last:
            return fault
        is_signed = min(map(min, self.matrix(digit, unread.width))) < 0
        return "can only come first: its matrix has a negative entry" if is_signed else None

    def _trial(self, rng: random.Random, n: int) -> Vector:
        """Return n random positive numbers of ℚ(2^(1/n)), which differ widely in size."""

        def number() -> Number:
            coefficients = [rng.randrange(-(1 << _TRIAL_BITS), 1 << _TRIAL_BITS) for _ in range(n)]
            return abs(_trial_field(n).number(fmpq_poly(coefficients)))

        return [number() * (1 << rng.randrange(_TRIAL_BITS)) for _ in range(n)]

    def _gives(self, point: Vector, digit: Quotient) -> bool:
        """Return whether the point is a basis at which the step gives this digit."""
        return in_basis(point, []) is not None and self.steps.run(scaled_to_one(point))[0] == digit

    def _length_of_a_digit(self, n: int) -> int | None:
        """Return the length of some digit for a vector of n entries; None if the step fails."""
        v = scaled_to_one(self._trial(random.Random(0), n))
        try:
            return len(self.steps.run(v)[0])
        except Exception as error:
            raise_unless_it_recurs(error, partial(self.steps.run, v))
            return None


@cache
def _trial_field(n: int) -> NumberField:
    """Return ℚ(2^(1/n)), in which we try an algebraic step on vectors of n entries."""
    return NumberField(T**n - 2, lambda: acb(2).root(n))
