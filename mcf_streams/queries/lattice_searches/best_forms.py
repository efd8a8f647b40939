"""The records of a linear form, found as short vectors of a lattice.

The error of (a1, …, am, a0) is |a1 x1 + … + am xm + a0|. Its height leaves a0 out: it is the
greatest of the other entries in size. docs/mathematics.md proves that the search skips no record.
"""

from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from itertools import groupby
from math import log2
from operator import add, sub
from typing import TypeAlias

from flint import fmpz_mat

from ...errors import Undecided
from ...expression.base import Expr
from ...reals.constants.balls import magnitude
from . import lattices
from .best_approximations import later_convergents
from .linear_forms import FormValues, signed

Record: TypeAlias = tuple[int, ...]  # the coefficients of a linear form: (a1, …, am, a0)

# Compute the least value of a linear form so far to this many significant bits, so that the search
# lists few forms that turn out to be no smaller.
_FORM_MARGIN_BITS = 32
# If a lattice search would list more than about 2^this linear forms, it is quicker to search first
# among the forms with smaller coefficients.
_MOST_CROWDING = 5


def best_forms(x: Expr) -> Generator[Record, None, None]:
    """Yield the best form of each height at which the least error falls, until it is 0."""
    values = FormValues(x)
    search = _RecordSearch(values)
    yield (record := search.first_record())
    if x.dim == 1:
        with suppress(Undecided):
            for p, q in later_convergents(x):
                yield (record := (q, -p))
            return
    later = search.records_after(record)
    while not values.vanish([record]):
        yield (record := next(later))


def _height(form: Record) -> int:
    return max(map(abs, form[:-1]))


class _RecordSearch:
    """Finds the records in turn, by listing the forms up to some height that may beat the last.

    The reduced basis of the forms is reused, so each call of LLL starts from a nearly short one.
    """

    def __init__(self, values: FormValues) -> None:
        self._values, self._dim = values, values.x.dim
        self._basis = lattices.identity(self._dim + 1)

    def records_after(self, record: Record) -> Iterator[Record]:
        """Yield every later record. Ask for no more after one whose error is 0.

        The heights rise in leaps that grow, so that a huge gap is soon crossed.
        """
        # No form of a height up to `cleared` beats the record.
        cleared, leap = _height(record), 1
        while True:
            limit = self._limit(cleared, leap)
            rivals = self._rivals(record, cleared, limit)
            if rivals is None:
                leap //= 2
                continue
            higher = sorted([form for form in rivals if _height(form) > cleared], key=_height)
            cleared, leap = limit, 2 * leap
            for _, forms in groupby(higher, _height):
                if (best := self._best(record, forms)) != record:
                    yield (record := best)
                    leap = 1

    def first_record(self) -> Record:
        """Return the best form of height 1.

        There are 3^m such forms, and most may tie. So the coordinates come in one at a time, from
        the last, and each has only to beat the best form in those after it.
        """
        units = lattices.integer_rows(self._basis)
        # The constant 1 is sure to be beaten, since a coordinate is within 1/2 of an integer.
        record = tuple(units[-1])
        self._basis = fmpz_mat([units[-1]])
        for i in reversed(range(self._dim)):
            self._basis = fmpz_mat([*self._basis.tolist(), units[i]])
            rivals = self._rivals(record, 0, 1) or []
            record = self._best(record, [form for form in rivals if form[i]])
            if i and self._values.are_zero([record]):
                break
        return record

    def _rivals(self, record: Record, cleared: int, limit: int) -> list[Record] | None:
        """Return some forms, among which is every record above the height `cleared`, up to `limit`.

        Return None if they would be many, and a lower limit would do better.
        """
        centres, errors = self._values.scaled(self._scale(record, limit))
        # We evaluate linear forms at a scaled and rounded copy of (x, 1). If no coefficient exceeds
        # `limit` in size, the value is then off by at most `slack`. The constant term may be
        # greater than `limit`, but its centre is exact.
        slack = limit * max(sum(errors), 1)

        def error(form: Record) -> int:
            return abs(sum([a * c for a, c in zip(form, centres)]))

        def up_to(reach: int, can_wait: bool = False) -> list[Record] | None:
            """Return the forms whose error at the centres is at most `reach`."""
            image = self._reduced(centres, reach, limit)
            if lattices.crowding(image, reach * limit) > _MOST_CROWDING:
                if can_wait:
                    return None
                # Too many linear forms seem to be within `reach` of 0. Give up if x can get no more
                # accurate and its error, which `slack` bounds, is a large part of that distance.
                if self._values.shortfall and 4 * slack > reach:
                    raise self._values.shortfall
            return list(map(signed, lattices.in_cube(self._basis, image, reach * limit)))

        to_beat = error(record)
        if limit == cleared + 1 > 1:
            # In a high dimension, thousands of linear forms of the next height beat the best so
            # far, but we need only the smallest. So first look for one that beats it by a factor of
            # about 2^expected_gain. Then only the forms that rival that one need be listed.
            expected_gain = int(self._dim * log2((2 * limit + 1) / (2 * limit - 1)))
            for gain in range(expected_gain, 1, -2):
                if found := up_to((to_beat >> gain) + slack):
                    to_beat = min(to_beat, *map(error, found))
                    break
        return up_to(to_beat + 2 * slack, can_wait=limit > self._limit(cleared, 1))

    def _limit(self, cleared: int, leap: int) -> int:
        """Return the height after a leap. A leap of m doubles the height, and one of 1 about
        doubles the number of forms."""
        doublings, rest = divmod(leap, self._dim)
        limit: int = (cleared << doublings) * (self._dim + rest) // self._dim
        return max(limit, cleared + 1)

    def _reduced(self, centres: list[int], reach: int, limit: int) -> fmpz_mat:
        """Reduce the kept basis for a search up to the height `limit`, and return its image.

        The linear map takes each form up to that height whose size is at most `reach` at `centres`,
        a scaled approximation of (x, 1), into the cube of half side `reach * limit`.
        """
        units = range(self._dim)
        rows = [[*[reach * (i == j) for j in units], c * limit] for i, c in enumerate(centres)]
        self._basis = lattices.reduction(self._basis * fmpz_mat(rows)) * self._basis
        return self._basis * fmpz_mat(rows)

    def _scale(self, record: Record, limit: int) -> int:
        """Return a scale at which forms up to that height can be compared with the record.

        The balls are tightened to match, as far as the sources allow.
        """
        values = self._values
        while True:
            scale = _FORM_MARGIN_BITS + limit.bit_length() - min(magnitude(values.size(record)), 0)
            # The best form so far may be exactly 0, and then refining its ball would never end.
            if values.seems_zero(record):
                return scale
            accuracy = values.accuracy
            values.reach(scale)
            if values.accuracy == accuracy:
                return scale

    def _best(self, record: Record, forms: Iterable[Record]) -> Record:
        """Return the form with the least error. In a tie the record stays, and of the others the
        lexicographically least wins."""
        errors = {form: self._values.size(form) for form in [record, *sorted(forms)]}
        # We may be unable to prove that two linear forms have equal errors. So first discard the
        # forms whose error is clearly above the least, and compare only the rest exactly.
        least = min(errors.values(), key=lambda error: error.mid())
        best, *others = [form for form, error in errors.items() if not error > least]
        for form in others:
            if self._is_less(form, best):
                best = form
        return best

    def _is_less(self, form: Record, other: Record) -> bool:
        """Return whether the form's error is less than the other's, by a² - b² = (a - b)(a + b)."""
        sign = self._values.sign
        return sign(list(map(sub, form, other))) * sign(list(map(add, form, other))) < 0
