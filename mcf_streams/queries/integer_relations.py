"""Every integer relation up to a height, found by lattice reduction.

Append to each form its value, times a large power of 2. The forms then make a lattice in which the
relations are short vectors, and all else grows long as the power rises. docs/mathematics.md proves
that no relation is missed.
"""

from bisect import bisect_left
from copy import copy
from math import isqrt, log2
from operator import mul
from typing import NamedTuple

from flint import fmpz_mat

from ..errors import BadValue, InputExhausted, Unproved, brief, checked_int
from ..expression.base import Expr
from ..reals.constants.balls import magnitude
from ..support.progress import Progress, progress_bar
from . import lattices
from .linear_forms import Form, FormValues, signed

DEFAULT_HEIGHT = 1_000_000
# The largest dimension in which we search for integer relations. Above it, one call of LLL would
# keep Ctrl-C waiting for seconds.
_MOST_COORDINATES = 128
MOST_HEIGHT_DIGITS = 1_000

# Each call of LLL gets at most this many more bits of x than the call before. With more, the time
# for each bit goes up.
_MOST_BITS_AT_A_TIME = 150
# In one call of LLL, the number of basis rows times the number of new bits of x is at most this, so
# that the call ends within a second.
_MOST_ROWS_TIMES_BITS = 6_400
# If x is known to only b bits, the last call of LLL gets x rounded to b + this many bits, so that
# the rounding adds little error.
_BITS_PAST_THE_INPUT = 10
# A reduced basis may still hold near-relations whose coefficients are slightly too large. To rule
# those out, we list the lattice's short vectors, if there are at most about 2^this of them.
_MOST_LISTED_BITS = 15

# If x has limited accuracy, hold back this many of its last bits to check an unproved relation. The
# relation must be found without those bits, and still hold with them. A false one passes about once
# in a million times.
_WITHHELD_BITS = 20


def relations(x: Expr, height: int, progress: bool | None) -> list[tuple[int, ...]]:
    """Return independent relations of x, of which all up to the height are integer combinations."""
    height = checked_int("the height", height, 1)
    if height > 10**MOST_HEIGHT_DIGITS:
        raise BadValue(f"the height must be at most 10^{MOST_HEIGHT_DIGITS}, not {brief(height)}")
    if x.dim > _MOST_COORDINATES:
        raise BadValue(f"relations need a dimension of at most {_MOST_COORDINATES}, not {x.dim}")
    search = _Search(x, height)
    with progress_bar(_bits_expected(x.dim + 1, height), "bit", progress) as bar:
        while search.isolate(bar):
            verdict = search.values.are_zero(search.rows)
            if verdict:
                return _presented(search.rows)
            if verdict is None:
                break
        raise _failure(search)


def _bits_expected(entries: int, height: int) -> int:
    """Estimate the bits that rule out every relation up to a height, for the progress bar.

    Each entry takes those of the radius, and LLL loses about 1/32 of a bit for each other entry.
    """
    bits_per_entry = log2(height) + log2(entries) / 2 + entries / 32
    return int(entries * bits_per_entry) + _bits_at_a_time(entries)


def _bits_at_a_time(rank: int) -> int:
    """Return how many more bits to feed to each call of LLL, for a basis with that many rows."""
    return min(_MOST_BITS_AT_A_TIME, _MOST_ROWS_TIMES_BITS // rank)


def _presented(rows: list[list[int]]) -> list[tuple[int, ...]]:
    """Return a short basis of the same lattice, the shortest first, whatever path has led to it."""
    basis = lattices.integer_rows(lattices.standard_basis(fmpz_mat(rows))) if rows else []
    return sorted(map(signed, basis), key=lambda form: (sum([c * c for c in form]), form))


class _Embedding(NamedTuple):
    """The map from a form a to (E a, a · c), which takes every relation up to the height into a
    cube around 0.

    At a relation, a · c is at most E times the height in size, as the other entries are.
    """

    centres: list[int]  # the entries of (x, 1) * 2^scale, approximated by integers
    error: int  # a bound on the sum of the absolute errors in `centres`
    height: int

    @property
    def half_side(self) -> int:
        """How far the cube reaches along each axis."""
        return self.error * self.height

    @property
    def squared_radius(self) -> int:
        """The squared distance from 0 to a corner of the cube."""
        return (len(self.centres) + 1) * self.half_side**2

    def image(self, forms: list[list[int]]) -> fmpz_mat:
        """Return the matrix whose rows are the images of these forms."""
        centres, error = self.centres, self.error
        return fmpz_mat([[*[error * c for c in a], sum(map(mul, a, centres))] for a in forms])


class _Search:
    """Narrows down a lattice of forms that holds every relation up to the height.

    `rows` is its basis. The lattice has every integer vector of its own span, so a relation that
    is a rational combination of the rows is an integer one.
    """

    def __init__(self, x: Expr, height: int) -> None:
        self.height, self.values = height, FormValues(x)
        self.rows = lattices.integer_rows(lattices.identity(x.dim + 1))
        # So far, LLL has been given the bits of x down to 2^-scale.
        self._scale = -self.values.magnitude
        # The lattice basis as it was before LLL saw the last `_WITHHELD_BITS` known bits of x.
        # Relations in this basis were found without those bits, which can thus check them.
        self._foreseen: list[list[int]] = []

    def isolate(self, bar: Progress | None = None) -> bool:
        """Narrow the lattice until every row seems to be 0, if any is left. Then return True.

        Return False if the sources run out first. It ends, because a lattice with a form that is
        not 0 grows without bound as the bits are fed in, until it loses a row.
        """
        while self.rows:
            values, rank = self.values, len(self.rows)
            values.reach(self._scale + _bits_at_a_time(rank) + _WITHHELD_BITS)
            if self._scale <= values.accuracy - _WITHHELD_BITS:
                self._foreseen = self.rows
            if not all(map(values.seems_zero, self.rows)):
                if (scale := self._next_scale()) > self._scale:
                    self._feed(scale)
                    if bar:
                        bar.reach(max(scale, 0))
                    continue
                # x can get no more accurate, so run LLL on all its known bits. Until now the last
                # few were held back, to check the relations that were found without them.
                self._feed(values.accuracy + _BITS_PAST_THE_INPUT)
            if len(self.rows) == rank:
                self._trim()
            if len(self.rows) == rank:
                return all(map(values.seems_zero, self.rows))
        return True

    def _next_scale(self) -> int:
        """Return the scale that feeds the next bits, as far as the sources have them.

        It passes over the bits that are 0 in the value of every row.
        """
        leading_zeros = -max([magnitude(self.values.size(row)) for row in self.rows])
        scale = max(self._scale, leading_zeros) + _bits_at_a_time(len(self.rows))
        self.values.reach(scale + _WITHHELD_BITS)
        return min(scale, self.values.accuracy - _WITHHELD_BITS)

    def _embedding(self, scale: int) -> _Embedding:
        """Return the embedding whose centres are near (x, 1) * 2^scale."""
        return _Embedding(*self.values.scaled(scale), self.height)

    def _feed(self, scale: int) -> None:
        """Reduce the basis at this scale, and drop the last rows if no relation can use them."""
        embedding = self._embedding(scale)
        change = lattices.reduction(embedding.image(self.rows))
        rows = lattices.integer_rows(change * fmpz_mat(self.rows))
        needed = lattices.rows_needed(embedding.image(rows), embedding.squared_radius)
        self._scale = scale
        self._keep(rows[:needed])

    def _trim(self) -> None:
        """Keep only the span of the forms up to the height that seem to be 0, if they are few
        enough to list.

        Lengths alone cannot rule out a form that is a little too high, or not quite small enough.
        """
        if all(map(self._may_be_relation, self.rows)):
            return
        embedding = self._embedding(self._scale)
        image = embedding.image(self.rows)
        if lattices.crowding(image, isqrt(embedding.squared_radius)) <= _MOST_LISTED_BITS:
            forms = lattices.in_cube(fmpz_mat(self.rows), image, embedding.half_side)
            span = lattices.saturation(list(filter(self._may_be_relation, forms)))
            if len(span) < len(self.rows):
                self._keep(list(map(list, _presented(span))))

    def _may_be_relation(self, form: Form) -> bool:
        """Return whether a form is within the height, and seems to be 0."""
        return max(map(abs, form)) <= self.height and self.values.seems_zero(form)

    def _keep(self, rows: list[list[int]]) -> None:
        """Make these the rows, and bound from now on only the entries of (x, 1) that they use."""
        self.rows = rows
        used = {i for i, column in enumerate(zip(*rows)) if any(column)}
        if 0 < len(used) < len(self.values.used):
            self.values = FormValues(self.values.x, used)

    # What can be said once the sources have run out

    def candidates(self) -> list[tuple[int, ...]]:
        """Return a basis of the forms that chance does not explain.

        They were found without the last bits and hold with them, or else they are proved.
        """
        in_the_span = [form for form in self._foreseen if _spans(self.rows, [form])]
        forms = list(filter(self.values.seems_zero, in_the_span))
        for row in self.rows:
            if not _spans(forms, [row]) and self.values.are_zero([row]):
                forms.append(row)
        return _presented(forms)

    def height_reached(self, candidates: list[tuple[int, ...]]) -> int:
        """Return a height up to which every relation is a combination of the candidates, or 0.

        It is the greatest that we can prove, to two significant digits.
        """

        def is_too_high(height: int) -> bool:
            lower = copy(self)
            lower.height = height
            lower.isolate()
            return not _spans(candidates, lower.rows)

        if _spans(candidates, self.rows):
            return self.height
        powers: list[int] = [10**k for k in range(len(str(self.height)))]
        heights = sorted({d * p for p in powers for d in range(1, 100) if d * p < self.height})
        return [0, *heights][bisect_left(heights, True, key=is_too_high)]


def _spans(basis: list[list[int]] | list[tuple[int, ...]], forms: list[list[int]]) -> bool:
    """Return whether the forms are rational combinations of these independent rows."""
    return bool(fmpz_mat([*map(list, basis), *forms]).rank() == len(basis))


def _failure(search: _Search) -> Unproved:
    """Return the error for a search that can go no further. It says what has been found."""
    values = search.values
    if not values.shortfall:
        candidates = _presented(search.rows)
        return values.undecided(candidates, f"{_no_other(candidates, search.height)}. ")
    candidates = search.candidates()
    reached = search.height_reached(candidates)
    found = [values.evidence(candidates)] if candidates else []
    if reached:
        found.append(_no_other(candidates, reached))
    if reached < search.height:
        beyond = f"The height {height_in_words(search.height)}" if reached else "Even the height 1"
        found.append(f"{beyond} is out of reach, as {values.shortfall}")
    elif isinstance(values.shortfall, InputExhausted):
        found.append("But the digits of a truncated input cannot prove a relation")
    else:
        found.append(f"But there is no proof, as {values.shortfall}")
    message = ". ".join(found)
    error = type(values.shortfall)(message[0].lower() + message[1:])
    error.candidates = candidates
    return error


def _no_other(candidates: list[tuple[int, ...]], height: int) -> str:
    """Return the claim that every relation up to the height is a combination of the candidates."""
    limit = f"up to the height {height_in_words(height)}"
    if not candidates:
        return f"There is no relation {limit}"
    if len(candidates) == 1:
        return f"Any relation {limit} is a multiple of it"
    return f"Any relation {limit} is a combination of them"


def height_in_words(height: int) -> str:
    """Return a height as text that Python and the command line both read, such as 84*10**20."""
    text = str(height)
    leading = text.rstrip("0")
    zeros = len(text) - len(leading)
    if zeros <= 6:
        return brief(height)
    return f"10**{zeros}" if leading == "1" else f"{brief(int(leading))}*10**{zeros}"
