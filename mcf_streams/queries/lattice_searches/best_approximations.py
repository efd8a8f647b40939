"""Best simultaneous approximations, found as short vectors of a lattice.

The error of (p1, …, pm, q) is max |q xi - pi|. After a record, the next is the vector with the
least q > 0 and a smaller error. docs/mathematics.md proves that the search skips none.
"""

from collections.abc import Generator, Iterator
from contextlib import suppress
from operator import itemgetter, neg, sub
from typing import TypeAlias

from flint import arb, fmpz_mat

from ...algorithms import JACOBI_PERRON
from ...engine.exact_test import Form
from ...engine.expansion import Expansion
from ...errors import BadValue, Undecided
from ...expression.arithmetic import component
from ...expression.base import Expr
from ...reals.constants.balls import magnitude, scaled_bounds
from ...support.limits import current_budget, under_budget
from ...support.locks import at_precision
from .. import nearest
from ..convergents import integer_convergents
from ..indexing import iterated
from . import lattices
from .linear_forms import SLOW_SHARE, FormValues, is_slow

Approximation: TypeAlias = tuple[int, ...]  # the numerators and the denominator: (p1, …, pm, q)

# The largest dimension of x that is accepted. There one best approximation takes seconds, and each
# further dimension would double that time.
MOST_DIMENSIONS = 16
# Compute the errors of approximations to this many significant bits, so that in practice only equal
# errors have to be compared by exact algebra.
_ERROR_MARGIN_BITS = 32


def within_the_limit(x: Expr, search: str, most: int = MOST_DIMENSIONS) -> Expr:
    """Return x if its dimension is at most `most`. Otherwise raise, and name the `search`."""
    if x.dim > most:
        raise BadValue(f"{search} needs a dimension of at most {most}, not {x.dim}")
    return x


def best_approximations(x: Expr) -> Generator[Approximation, None, None]:
    """Yield each (p1, …, pm, q) whose error is less than that of any with a smaller q."""
    record = (*[int(nearest.to_places(component(x, i), 0)) for i in range(x.dim)], 1)
    yield record
    if x.dim == 1:
        with suppress(Undecided):
            for convergent in later_convergents(x):
                yield (record := convergent)
            return
    values = FormValues(x)
    search = _RecordSearch(values)
    while not values.vanish(_residues(record)):
        record = search.record_after(record)
        yield record


def later_convergents(x: Expr) -> Iterator[Approximation]:
    """For m = 1, yield the records after q = 1. By Lagrange's theorem they are the convergents.

    On `Undecided` the caller switches to the lattice search, which names the suspected relation.
    """
    tuples = iterated(Expansion(component(x, 0)))
    within_a_share = iter(
        lambda: under_budget(current_budget() // SLOW_SHARE + 1, next, tuples, None), None
    )
    pairs = integer_convergents(within_a_share if is_slow(x) else tuples, 1, JACOBI_PERRON)
    return (pair for pair in pairs if pair[1] > 1)


def _residues(approximation: Approximation) -> list[Form]:
    """Return the linear forms q xi - pi of an approximation, as coefficients on (x, 1)."""
    *numerators, q = approximation
    units = range(len(numerators))
    return [[*[q if j == i else 0 for j in units], -p] for i, p in enumerate(numerators)]


class _RecordSearch:
    """Finds each best approximation from the one before, by listing short vectors of a lattice.

    The reduced basis of the vectors (p1, …, pm, q) is reused, so LLL starts from a short one.
    """

    def __init__(self, values: FormValues) -> None:
        self._values, self._basis = values, lattices.identity(values.x.dim + 1)
        # Bounds on the errors met in one search, by the approximation and the accuracy of x.
        self._errors: dict[tuple[Approximation, int], tuple[arb, arb]] = {}

    def record_after(self, record: Approximation) -> Approximation:
        """Return the approximation with the least q whose error is less than the record's.

        The record's error must be known not to be 0. Each pass searches the q up to 2^leap times
        the greatest that has been ruled out. It then doubles `leap`, to cross a huge gap soon, or
        halves it if the range was too wide. An error of 2^-b is beaten by some q <= 2^(mb)
        (Minkowski), so it ends.
        """
        self._errors.clear()
        values, leading_zeros = self._values, -magnitude(self._error(record)[0])
        # No denominator up to `cleared` beats the record.
        cleared, leap = record[-1], 1
        while True:
            limit = cleared << leap
            values.reach(scale := limit.bit_length() + leading_zeros + _ERROR_MARGIN_BITS)
            centres, radii = values.scaled(scale)
            # In units of 2^-scale, `error` bounds the record's error from above, and `slack` bounds
            # how much that of any q ≤ `limit` changes if the centres stand for x.
            error, slack = int(scaled_bounds(self._error(record)[1], scale)[1]), limit * max(radii)
            # An input that has run out matters only once `slack` is over twice the best error so
            # far. Then we cannot prove that any denominator above limit / 2 does better.
            shortfall = values.shortfall if slack > 2 * error else None
            if shortfall and leap == 1:
                raise shortfall
            half_side = (error + slack) * limit
            lattice = self._reduced(centres, error + slack, limit)
            is_crowded = 2 * max(map(abs, lattice.tolist()[0])) < half_side
            if leap > 1 and (shortfall or is_crowded):
                leap //= 2
                continue
            vectors = lattices.in_cube(self._basis, lattice, half_side)
            candidates = [tuple(v if v[-1] > 0 else map(neg, v)) for v in vectors]
            for candidate in sorted(candidates, key=itemgetter(-1)):
                if candidate[-1] > cleared and self._is_less(candidate, record):
                    return candidate
            cleared, leap = limit, 2 * leap

    def _error(self, approximation: Approximation) -> tuple[arb, arb]:
        """Return exact lower and upper bounds on an approximation's error."""
        (*numerators, q), values = approximation, self._values
        if (key := (approximation, values.accuracy)) not in self._errors:
            gaps = at_precision(
                values.working_bits, lambda: [q * x - p for x, p in zip(values.balls, numerators)]
            )
            self._errors[key] = max(map(arb.abs_lower, gaps)), max(map(arb.abs_upper, gaps))
        return self._errors[key]

    def _is_less(self, candidate: Approximation, record: Approximation) -> bool:
        """Return whether the candidate's error is strictly less than the record's, proved."""
        (low, high), (record_low, record_high) = self._error(candidate), self._error(record)
        if high < record_low or low >= record_high:
            return bool(high < record_low)
        sign, ours = self._values.sign, self._greatest(candidate)
        return any(
            all(sign(list(map(sub, theirs, form))) > 0 for form in ours)
            for theirs in self._greatest(record)
        )

    def _greatest(self, approximation: Approximation) -> list[Form]:
        """Return those of the forms ±(q xi - pi) that may be the greatest, and so be the error."""
        least = self._error(approximation)[0]
        forms = [[s * c for c in form] for form in _residues(approximation) for s in (1, -1)]
        return [form for form in forms if not self._values.value(form) < least]

    def _reduced(self, centres: list[int], error: int, limit: int) -> fmpz_mat:
        """Reduce the kept basis for a search up to q = `limit`, and return the basis's image.

        The linear map takes each (p, q) with |q| ≤ `limit` and an error of at most `error`,
        measured at the scaled approximation `centres` of (x, 1), into the cube whose half side is
        `error * limit`.
        """
        *centres, one = centres
        units = range(len(centres))
        of_numerators = [[*[-one * limit if j == i else 0 for j in units], 0] for i in units]
        embedding = fmpz_mat([*of_numerators, [*[c * limit for c in centres], error]])
        self._basis = lattices.reduction(self._basis * embedding) * self._basis
        return self._basis * embedding
