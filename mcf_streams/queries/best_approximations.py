"""Best simultaneous approximations, found as short vectors of a lattice.

The error of (p1, …, pm, q) is max |q xi - pi|. After a record, the next is the vector with the
least q > 0 and a smaller error. docs/mathematics.md proves that the search skips none.
"""

from collections.abc import Generator
from operator import sub
from typing import TypeAlias

from flint import fmpz_mat
from gmpy2 import mpz

from ..errors import BadValue
from ..expression.arithmetic import component
from ..expression.base import Expr
from ..expression.transforms import linear
from . import bounds, lattices, nearest
from .boxes import box_around

Approximation: TypeAlias = tuple[int, ...]  # the numerators and the denominator: (p1, …, pm, q)
LinearForm: TypeAlias = list[int]  # the coefficients of a linear form in (x1, …, xm, 1)

# The largest dimension of x that is accepted. There one best approximation takes seconds, and each
# further dimension would double that time.
MOST_DIMENSIONS = 16
# Compute the errors of approximations to this many significant bits, so that in practice only equal
# errors have to be compared by exact algebra.
_ERROR_MARGIN_BITS = 32


def best_approximations(x: Expr) -> Generator[Approximation, None, None]:
    """Check the dimension of x, and return a generator of its best approximations."""
    if x.dim > MOST_DIMENSIONS:
        raise BadValue(
            f"best approximations need a dimension of at most {MOST_DIMENSIONS}, not {x.dim}"
        )
    return _records(x)


def _records(x: Expr) -> Generator[Approximation, None, None]:
    """Yield each (p1, …, pm, q) whose error is less than that of any with a smaller q."""
    record = (*[int(nearest.to_places(component(x, i), 0)) for i in range(x.dim)], 1)
    yield record
    errors = _Errors(x)
    search = _RecordSearch(errors, x.dim)
    while not errors.is_zero(record):
        record = search.record_after(record)
        yield record


def _residues(approximation: Approximation) -> list[LinearForm]:
    """Return the linear forms q xi - pi of an approximation, as coefficients on (x, 1)."""
    *numerators, q = approximation
    units = range(len(numerators))
    return [[*[q if j == i else 0 for j in units], -p] for i, p in enumerate(numerators)]


class _Errors:
    """Compares the errors of approximations to x, by a box around x or else by the exact test."""

    def __init__(self, x: Expr) -> None:
        self._x = x
        self.box = box_around(x, 2 * _ERROR_MARGIN_BITS)

    def sharpen(self, bits: int) -> None:
        """Tighten the box around x to at least `bits` of accuracy, as far as the sources allow.

        Each box starts afresh, so the accuracy grows by half or more.
        """
        if bits > self.box.bits and not self.box.shortfall:
            self.box = box_around(self._x, max(bits, self.box.bits * 3 // 2))

    def range(self, approximation: Approximation) -> tuple[mpz, mpz]:
        """Return lower and upper bounds on the approximation's error, in the scale of the box."""
        ranges = list(map(self.box.range, _residues(approximation)))
        return (
            max(max(low, -high, 0) for low, high in ranges),
            max(max(high, -low) for low, high in ranges),
        )

    def is_zero(self, approximation: Approximation) -> bool:
        """Return whether the approximation equals x exactly."""
        if self.range(approximation)[0] > 0:
            return False
        return bounds.is_zero(self._values(_residues(approximation)), bounds.sign_within_input)

    def leading_zeros(self, approximation: Approximation) -> int:
        """Return a b such that the approximation's error, which must not be 0, is at least 2^-b."""
        while (least := self.range(approximation)[0]) == 0:
            if self.box.shortfall:
                raise self.box.shortfall
            self.sharpen(2 * self.box.bits)
        return self.box.scale + 1 - int(least.bit_length())

    def is_less(self, candidate: Approximation, record: Approximation) -> bool:
        """Return whether the candidate's error is strictly less than the record's, proved."""
        (low, high), (record_low, record_high) = self.range(candidate), self.range(record)
        if high < record_low:
            return True
        if low >= record_high:
            return False
        return any(
            all(self._exceeds(theirs, ours) for ours in self._greatest(candidate))
            for theirs in self._greatest(record)
        )

    def _greatest(self, approximation: Approximation) -> list[LinearForm]:
        """Return those of the forms ±(q xi - pi) that may be the greatest, and so be the error."""
        least = self.range(approximation)[0]
        forms = [[s * c for c in form] for form in _residues(approximation) for s in (1, -1)]
        return [form for form in forms if self.box.range(form)[1] >= least]

    def _exceeds(self, form: LinearForm, other: LinearForm) -> bool:
        """Return whether `form` is strictly greater than `other` at (x, 1), proved."""
        return bounds.sign_within_input(self._values([list(map(sub, form, other))]), 0) > 0

    def _values(self, forms: list[LinearForm]) -> Expr:
        """Return an expression whose coordinates are these linear forms at (x, 1)."""
        rows = [*forms, [0] * self._x.dim + [1]]
        return linear("an error", [list(map(mpz, row)) for row in rows], self._x)


class _RecordSearch:
    """Finds each best approximation from the one before, by listing short vectors of a lattice.

    It keeps a basis of the integer vectors (p1, …, pm, q), so each reduction has little to do.
    """

    def __init__(self, errors: _Errors, dim: int) -> None:
        self._errors = errors
        self._basis = lattices.identity(dim + 1)

    def record_after(self, record: Approximation) -> Approximation:
        """Return the approximation with the least q whose error is less than the record's.

        It looks among ever larger q. The leaps grow, so that a huge gap is soon crossed.

        It ends because an error of 2^-b is beaten by some q <= 2^(mb) (Minkowski), and every pass
        either doubles `cleared` or halves the leap.
        """
        errors, leading_zeros = self._errors, self._errors.leading_zeros(record)
        # No denominator up to `cleared` beats `record`, the best approximation so far. The next
        # search goes up to `cleared` times 2^leap.
        cleared, leap = record[-1], 1
        while True:
            limit = cleared << leap
            errors.sharpen(limit.bit_length() + leading_zeros + _ERROR_MARGIN_BITS)
            # `error` is an upper bound on the error of the best approximation so far. Replacing x
            # by the centre of its bounds changes the error of any q ≤ `limit` by at most `slack`.
            # Both are fixed-point integers with the same scale.
            error, slack = int(errors.range(record)[1]), limit * int(max(errors.box.radii))
            # `box.shortfall` is the exception, if any, that kept x from being bounded more tightly.
            # Ignore it unless `slack`, the uncertainty due to x, is over twice the best error so
            # far. In that case we cannot prove that any denominator above limit / 2 does better.
            shortfall = errors.box.shortfall if slack > 2 * error else None
            if shortfall and leap == 1:
                raise shortfall
            lattice, half_side = self._reduced(error + slack, limit), (error + slack) * limit
            is_crowded = 2 * max(map(abs, lattice.tolist()[0])) < half_side
            if leap > 1 and (shortfall or is_crowded):
                leap //= 2
                continue
            for candidate in self._in_cube(lattice, half_side):
                if candidate[-1] > cleared and errors.is_less(candidate, record):
                    return candidate
            cleared, leap = limit, 2 * leap

    def _reduced(self, error: int, limit: int) -> fmpz_mat:
        """Reduce the kept basis for a search up to q = `limit`, and return the basis's image.

        The map takes the vectors with q up to `limit`, and at most `error` at the centre of the
        box, to a cube with the half side `error * limit`.
        """
        *centres, one = map(int, self._errors.box.centres)
        units = range(len(centres))
        of_numerators = [[*[-one * limit if j == i else 0 for j in units], 0] for i in units]
        embedding = fmpz_mat([*of_numerators, [*[c * limit for c in centres], error]])
        self._basis = lattices.reduction(self._basis * embedding) * self._basis
        return self._basis * embedding

    def _in_cube(self, lattice: fmpz_mat, half_side: int) -> list[Approximation]:
        """Return the (p1, …, pm, q) with q ≥ 0 whose image in `lattice` is in the cube, by q.

        The cube is centred on 0, and reaches `half_side` along each axis.
        """
        vectors = lattices.in_cube(self._basis, lattice, half_side)
        found = [tuple(v if v[-1] > 0 else [-c for c in v]) for v in vectors]
        return sorted(found, key=lambda vector: vector[-1])
