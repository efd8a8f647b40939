"""The way back through some digits, by v = M v′, with a bound on the error of every vector.

The digits are cut into stretches. Balls and exact matrices give the vector at the end of each.
Floats then go back through all the stretches at once, and carry a bound on their own error.

Nothing is assumed of the algorithm. Where that bound is too large, as at a huge quotient or where
signs cancel, balls do the stretch again.
"""

import sys
from typing import TypeAlias

from flint import arb_mat, fmpz_mat

from ..algorithms import Algorithm, rule_of
from ..errors import importing
from ..kernel.matrices import Quotient, to_flint
from ..support.locks import at_precision

with importing("numpy", "notebooks"):
    import numpy
    from numpy.typing import NDArray

Floats: TypeAlias = NDArray[numpy.float64]

# A computed vector of an orbit is accepted if the error bounds of its entries add up to at most
# this. Normalizing the vector may double its errors, to 8e-10. We promise 1e-9, which leaves room
# for rounding in the error bounds themselves.
_MOST_ROW_ERROR = 4e-10
# Along an orbit, compute a vector with balls once in this many steps, and the others with floats. A
# larger number would need fewer balls, but the floats' error bound would more often grow too large.
_STRETCH = 64
# The digits' matrices are converted to floats in batches of at most this many entries: 64 MB.
_TABLE_ENTRIES = 1 << 23
_EPSILON = sys.float_info.epsilon  # bounds the relative error of one operation on floats
_UNDERFLOW = 1e-300  # bounds the absolute error of a result that is too small for a float


class _ProductTree:
    """Some matrices, with the products of their pairs, of the pairs of those, and so on."""

    def __init__(self, matrices: list[fmpz_mat]) -> None:
        self._levels = [matrices]
        while len(level := self._levels[-1]) > 1:
            pairs = [a * b for a, b in zip(level[::2], level[1::2])]
            self._levels.append(pairs + level[2 * len(pairs) :])
        self.product = level[0]

    def vectors(self, last: arb_mat) -> list[arb_mat]:
        """Return the vector before each matrix and then `last`, the vector after them all.

        Each comes from `last` by a few long products. Many short ones would widen the balls.
        """
        vectors = [arb_mat(self.product) * last, last]
        for level in reversed(self._levels[:-1]):
            coarse, vectors = vectors, []
            for i, matrix in enumerate(level):
                vectors.append(arb_mat(matrix) * coarse[i // 2 + 1] if i % 2 else coarse[i // 2])
            vectors.append(last)
        return vectors


class WayBack:
    """Computes the vectors of an orbit backwards, from its digits and the vector after them."""

    def __init__(self, algorithm: Algorithm, m: int, digits: list[Quotient]) -> None:
        self.digits, self._rule, self._m = digits, rule_of(algorithm), m
        # Whether a step may negate the vector. An algorithm on algebraic numbers divides the vector
        # by its last entry. That entry can be negative only if the algorithm has no `matrix`.
        self._may_turn = self._rule.is_algebraic and algorithm.matrix is None
        starts = range(0, max(len(digits), 1), _STRETCH)
        self.tree = _ProductTree([self._product(digits[i : i + _STRETCH]) for i in starts])

    def _product(self, digits: list[Quotient]) -> fmpz_mat:
        """Return the matrix B with v = B v′, where these digits lead from v to v′."""
        return to_flint(self._rule.product(digits, self._m, self._m + 1))

    def rows(self, last: arb_mat, bits: int) -> Floats | None:
        """Return the orbit's normalized vectors, ending with `last`; None if one is too inexact.

        `last` holds a positive multiple of the vector after the digits. The balls get `bits` bits.
        """
        ends = at_precision(bits, self.tree.vectors, last)[1:]
        end_rows, end_errors = at_precision(bits, self._as_rows, ends)
        if not _is_accurate(end_errors).all():
            return None
        rows = numpy.empty((len(self.digits) + 1, self._m + 1))
        rows[-1] = end_rows[-1]
        # A batch has as many stretches as fit their matrices into `_TABLE_ENTRIES` floats.
        batch = max(_TABLE_ENTRIES // (_STRETCH * (self._m + 1) ** 2), 1)
        for first in range(0, len(ends) if self.digits else 0, batch):
            start, chosen = first * _STRETCH, slice(first, first + batch)
            digits = self.digits[start : start + batch * _STRETCH]
            matrices, places = self._table(digits)
            found, is_proved = _in_floats(matrices, places, end_rows[chosen], end_errors[chosen])
            rows[start : start + len(digits)] = found[: len(digits)]
            for i in (first + numpy.flatnonzero(~is_proved | self._may_turn)).tolist():
                if not self._fill_by_balls(rows, i * _STRETCH, ends[i], bits):
                    return None
        return rows

    def _table(self, digits: list[Quotient]) -> tuple[Floats, NDArray[numpy.intp]]:
        """Return the distinct digits' matrices as floats, and the place of each digit among them.

        The places have a row for each stretch. The identity matrix fills up the last one.
        """
        m = self._m
        numbers = {a: i for i, a in enumerate(dict.fromkeys(digits))}
        matrices = numpy.empty((len(numbers) + 1, m + 1, m + 1))
        for a, i in numbers.items():
            try:
                matrices[i] = self._rule.product([a], m, m + 1)
            except OverflowError:
                # This matrix is too large for floats. NaN makes the vectors that depend on it fail
                # the check of their accuracy, and they are then recomputed with balls.
                matrices[i] = numpy.nan
        matrices[-1] = numpy.identity(m + 1)
        places = numpy.fromiter(map(numbers.__getitem__, digits), numpy.intp, len(digits))
        places = numpy.pad(places, (0, -len(digits) % _STRETCH), constant_values=len(numbers))
        return matrices, places.reshape(-1, _STRETCH)

    def _fill_by_balls(self, rows: Floats, start: int, end: arb_mat, bits: int) -> bool:
        """Recompute `_STRETCH` rows from `start` with balls, and return whether they are accurate.

        `end` holds the vector after the stretch.
        """
        digits = self.digits[start : start + _STRETCH]
        matrices = {a: self._product([a]) for a in set(digits)}
        tree = _ProductTree([matrices[a] for a in digits])
        found, errors = at_precision(bits, lambda: self._as_rows(tree.vectors(end)[:-1]))
        rows[start : start + len(digits)] = found
        return bool(_is_accurate(errors).all())

    def _as_rows(self, vectors: list[arb_mat]) -> tuple[Floats, Floats]:
        """Return the vectors as scaled rows of floats, and a bound on the error of each entry."""
        balls = []
        for vector in vectors:
            entries = vector.entries()
            # Any positive multiple of the vector will do, so normalize it by the midpoint of its
            # 1-norm. Dividing by an exact number, and not by a ball, adds no uncertainty.
            scale = sum([abs(c.mid()) for c in entries]).mid()
            if self._may_turn:
                # Make the last entry positive. If its sign is unknown, `sgn` gives a wide ball, and
                # the vector is then rejected as too inaccurate.
                scale *= entries[-1].sgn()
            balls += [c / scale for c in entries]
        rows = numpy.array([float(c) for c in balls]).reshape(len(vectors), -1)
        radii = numpy.array([float(c.rad()) for c in balls]).reshape(rows.shape)
        return rows, radii + _EPSILON * abs(rows) + _UNDERFLOW


def no_rows(m: int) -> Floats:
    """Return the empty orbit in dimension m."""
    return numpy.empty((0, m + 1))


def _is_accurate(errors: Floats) -> NDArray[numpy.bool_]:
    """Return for each row of errors whether it is within the tolerance. A NaN is not."""
    return numpy.asarray(errors.sum(axis=1) <= _MOST_ROW_ERROR)


def _in_floats(
    matrices: Floats, places: NDArray[numpy.intp], v: Floats, errors: Floats
) -> tuple[Floats, NDArray[numpy.bool_]]:
    """Go back through many stretches at once. Return their rows, and which stretches are proved.

    Digit k of stretch i has the matrix `matrices[places[i, k]]`, and `v[i]` is the vector after the
    stretch. At every step, some positive multiple of the true vector is within `errors` of v.

    A matrix M turns the errors e into at most |M| e. With n entries, converting M, a sum of n
    products and the scaling add at most (n + 2) ε |M| |v| between them, in any order of summation.
    """
    stretches, n = v.shape
    rows, is_proved = numpy.empty((stretches, _STRETCH, n)), numpy.full(stretches, True)
    with numpy.errstate(all="ignore"):  # an overflow makes the errors infinite, or NaN
        for k in reversed(range(_STRETCH)):
            matrix = matrices[places[:, k]]
            errors = numpy.einsum("sij,sj->si", abs(matrix), errors + (n + 2) * _EPSILON * abs(v))
            v = numpy.einsum("sij,sj->si", matrix, v)
            scale = abs(v).sum(axis=1, keepdims=True)
            v, errors = v / scale, errors / scale + _UNDERFLOW
            is_proved &= _is_accurate(errors) & numpy.isfinite(scale[:, 0])
            rows[:, k] = v
    return rows.reshape(-1, n), is_proved
