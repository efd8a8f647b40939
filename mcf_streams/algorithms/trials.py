"""Trials of a user's step on chosen vectors, which show whether a digit can be read."""

import random
from contextlib import suppress
from functools import cache, partial
from itertools import islice

from flint import acb, fmpq_poly
from gmpy2 import mpz

from ..errors import Pole
from ..kernel.matrices import Quotient, Vector, apply
from ..reals.number_fields.numbers import Number, NumberField, T, in_basis, scaled_to_one
from ..support.retrying import raise_unless_it_recurs
from .entries import at_corners
from .watching import Watched

# To check that a user's step function can give a digit whose matrix is M, call it on up to this
# many vectors M v, with v random and positive. Many tries are needed, since only a small share of
# those vectors may give that digit.
_TRIALS = 2_000
# A random test vector has entries of between about this many and twice this many bits.
_TRIAL_BITS = 12
# A user's step function should not give a digit outside the cone that the columns of the digit's
# matrix span. To test that, try this many extra random points just outside each face of the cone.
_FACE_TRIALS = 4
# A user's step function is tested at points just outside a cone. To make such a point, give one of
# the cone's generators a small negative weight, and multiply the others' weights by this.
_FACE_SCALE = 1 << 256


class Trials:
    """Tries a user's linear step on vectors of integers, and keeps its verdict on each digit."""

    def __init__(self, name: str, steps: Watched) -> None:
        self._name, self._steps = name, steps
        self._faults: dict[tuple[Quotient, int], str | None] = {}

    def fault_of(self, digit: Quotient, n: int) -> str | None:
        """Return the reason why a digit cannot be read, or None if it can."""
        if (digit, n) not in self._faults:
            self._faults[digit, n] = self._tried(digit, n)
        return self._faults[digit, n]

    def _tried(self, digit: Quotient, n: int) -> str | None:
        """Try the step on some vectors, and return what is wrong with this digit, or None.

        Reading takes the vectors with this digit to be among the M v′ with v′ ≥ 0. The step must
        give it for one of those that we try, and for none just beyond a face of their cone.
        """
        try:
            stated = self._steps.stated(digit, n)
        except Exception as error:
            raise_unless_it_recurs(error, partial(self._steps.stated, digit, n))
            return f"has no matrix in {self._name} ({type(error).__name__}: {error})"
        rng = random.Random(0)
        trials = (self._trial(rng, n) for _ in range(_TRIALS))
        inside = next((v for v in trials if self.gives(apply(stated, v), digit)), None)
        if inside is None and not self._steps.has_given(digit, n):
            return f"is no digit of {self._name}, or its step does not match its matrix"
        for v in filter(None, [inside, *islice(trials, _FACE_TRIALS)]):
            for i in range(n):
                beyond = [-c if j == i else c * _FACE_SCALE for j, c in enumerate(v)]
                if min(point := apply(stated, beyond)) >= 0:
                    # Run the user's step function at `point`, just outside the cone of vectors that
                    # may have this digit. The call raises if the step gives that digit and a
                    # negative entry. Its result is not needed.
                    self.gives(point, digit)
        return None

    def _trial(self, rng: random.Random, n: int) -> Vector:
        """Return a random positive vector, whose entries differ widely in size."""
        return [
            mpz(1 + rng.getrandbits(_TRIAL_BITS + rng.randrange(_TRIAL_BITS))) for _ in range(n)
        ]

    def gives(self, point: Vector, digit: Quotient) -> bool:
        """Return whether the step gives this digit at this point."""
        with suppress(Pole):
            found, following = self._steps.run(at_corners([[c] for c in point]))
            if found == digit:
                self._steps.note(digit, following)
                return True
        return False


class TrialsInAField(Trials):
    """Tries a user's algebraic step, on bases of ℚ(2^(1/n))."""

    def _trial(self, rng: random.Random, n: int) -> Vector:
        """Return n random positive numbers of ℚ(2^(1/n)), which differ widely in size."""

        def number() -> Number:
            coefficients = [rng.randrange(-(1 << _TRIAL_BITS), 1 << _TRIAL_BITS) for _ in range(n)]
            return abs(_trial_field(n).number(fmpq_poly(coefficients)))

        return [number() * (1 << rng.randrange(_TRIAL_BITS)) for _ in range(n)]

    def gives(self, point: Vector, digit: Quotient) -> bool:
        """Return whether the point is a basis at which the step gives this digit."""
        return in_basis(point, []) is not None and self._steps.run(scaled_to_one(point))[0] == digit

    def digit_length(self, n: int) -> int | None:
        """Return the length of some digit for a vector of n entries; None if the step fails."""
        v = scaled_to_one(self._trial(random.Random(0), n))
        try:
            return len(self._steps.run(v)[0])
        except Exception as error:
            raise_unless_it_recurs(error, partial(self._steps.run, v))
            return None


@cache
def _trial_field(n: int) -> NumberField:
    """Return ℚ(2^(1/n)), in which we try an algebraic step on vectors of n entries."""
    return NumberField(T**n - 2, lambda: acb(2).root(n))
