"""Every integer relation up to a height, found by lattice reduction.

Append to each form its value, times a large power of 2. The forms then make a lattice in which the
relations are short vectors, and all else grows long as the power rises. docs/mathematics.md proves
that no relation is missed.
"""

from bisect import bisect_left
from collections.abc import Iterator
from copy import copy
from math import isqrt, log2
from operator import mul

from flint import fmpz_mat

from ...engine.exact_test import Form
from ...errors import BadValue, InputExhausted, Unproved, brief, checked_int
from ...expression.base import Expr
from ...reals.constants.balls import magnitude
from ...support.graph import postorder
from ...support.progress import Progress, progress_bar
from . import lattices
from .best_approximations import within_the_limit
from .linear_forms import FormValues, input_bits, signed
from .near_misses import SURPRISE_BITS, is_doubtful, is_near_miss

DEFAULT_HEIGHT = 1_000_000
# The largest dimension in which we search for integer relations. Above it, one call of LLL would
# keep Ctrl-C waiting for seconds.
MOST_COORDINATES = 128
MOST_HEIGHT_DIGITS = 1_000

# A stage of the search feeds at least this many bits of x to LLL. Fewer would take no less time.
_LEAST_STAGE_BITS = 100
# A relation that is spoiled by wrong final digits is visible only before LLL gets those digits. So
# for such input, a stage adds 1/this of the bits so far, but at least this many bits.
_DOUBTFUL_STAGE = 8
# In a high dimension a call of LLL takes seconds however few bits it adds. So even for input whose
# last digits may be wrong, each stage may add rank³ / this many bits.
_CUBED_RANK_PER_BIT = 400
# If x is known to only b bits, the last call of LLL gets x rounded to b + this many bits, so that
# the rounding adds little error.
_BITS_PAST_THE_INPUT = 10
# A reduced basis may still hold near-relations whose coefficients are slightly too large. To rule
# those out, we list the lattice's short vectors, if there are at most about 2^this of them.
_MOST_LISTED_BITS = 15


def relations(x: Expr, height: int, progress: bool | None) -> list[tuple[int, ...]]:
    """Return independent relations of x, of which all up to the height are integer combinations."""
    height = checked_height(height)
    search = Search(within_the_limit(x, "relations", MOST_COORDINATES), height)
    misses: list[list[int]] = []
    with progress_bar(search.bits_expected, "bit", progress) as bar:
        for rows in search.stages(bar):
            for row in rows if search.has_doubts else []:
                if is_near_miss(search.values, row) and not _spans(misses, [row]):
                    misses.append(row)
        if misses := [form for form in _saturated(misses) if max(map(abs, form)) <= height]:
            raise _near_failure(search, misses)
        if not search.is_proved:
            raise _failure(search)
    return _presented(search.rows)


def checked_height(height: int) -> int:
    if (height := checked_int("the height", height, 1)) > 10**MOST_HEIGHT_DIGITS:
        raise BadValue(f"the height must be at most 10^{MOST_HEIGHT_DIGITS}, not {brief(height)}")
    return height


def _saturated(forms: list[list[int]]) -> list[list[int]]:
    """Return a short basis of the integer forms that are rational combinations of these."""
    return list(map(list, _presented(lattices.saturation(forms))))


def _presented(rows: list[list[int]]) -> list[tuple[int, ...]]:
    """Return a short basis of the same lattice, the shortest first, whatever path has led to it."""
    basis = lattices.integer_rows(lattices.standard_basis(fmpz_mat(rows))) if rows else []
    return sorted(map(signed, basis), key=lambda form: (sum([c * c for c in form]), form))


class Search:
    """Narrows down a lattice of forms that holds every relation up to the height.

    `rows` is its basis. The lattice has every integer vector of its own span, so a relation that
    is a rational combination of the rows is an integer one.
    """

    def __init__(self, x: Expr, height: int) -> None:
        self.height, self.values = height, FormValues(x)
        self.rows = lattices.integer_rows(lattices.identity(x.dim + 1))
        self.is_proved = False  # whether the search has ended with rows that are all proved to be 0
        self.has_doubts = any(map(is_doubtful, postorder(x)))
        # So far, LLL has been given the bits of x down to 2^-scale. It has worked on `fed` of them.
        self._scale, self._fed = -self.values.magnitude, 0
        self._zeros = 0  # how many rows seem to be 0
        # We hold back the last `SURPRISE_BITS` bits of a truncated input, and use them to check
        # what we find. This is the basis as it was before LLL saw them.
        self._foreseen: list[list[int]] = []

    @property
    def bits_expected(self) -> int:
        """An estimate of the bits that rule out every relation up to the height.

        Each basis row that is not a relation needs log₂ of the search radius, plus about 1/32 of a
        bit per row for LLL's imperfect reduction.
        """
        entries = self.values.x.dim + 1
        growing = entries - self._zeros
        return int(growing * (log2(self.height) + log2(entries) / 2 + growing / 32 + 1))

    def stages(self, bar: Progress | None) -> Iterator[list[list[int]]]:
        """Search until the rows are proved to be 0, or cannot be. Yield them at each stage."""
        while True:
            yield from self._narrowing(bar)
            if not all(map(self.values.seems_zero, self.rows)):
                if not isinstance(fault := self.values.shortfall, Unproved | None):
                    raise fault  # the input is broken, and not merely short
                return
            if (verdict := self.values.are_zero(self.rows)) is not False:
                self.is_proved = bool(verdict)
                return

    def _narrowing(self, bar: Progress | None = None) -> Iterator[list[list[int]]]:
        """Narrow the lattice until every row seems to be 0, or the sources run out.

        It ends if LLL does reduce: a lattice with a form that is not 0 then grows without bound as
        the bits are fed in, until it loses a row. `reach` refuses bits beyond the limit on size.
        """
        while self.rows:
            values, rank = self.values, len(self.rows)
            values.reach(self._scale + self._stage_bits() + SURPRISE_BITS)
            yield self.rows
            if self._scale <= values.accuracy - SURPRISE_BITS:
                self._foreseen = self.rows
            self._zeros = sum(map(values.seems_zero, self.rows))
            if self._zeros < rank:
                if (scale := self._next_scale()) > self._scale:
                    self._feed(scale, bar)
                    continue
                # x can get no more accurate, so run LLL on the bits that were held back too.
                self._feed(values.accuracy + _BITS_PAST_THE_INPUT, bar)
                yield self.rows
            if len(self.rows) == rank:
                self._trim()
            if len(self.rows) == rank:
                return

    def _stage_bits(self) -> int:
        """Return how many bits to feed next.

        The total doubles at each stage, so that stages are few and yet a small relation is found
        early. One stage ends exactly at `bits_expected`, and after that the steps start small
        again.
        """
        bits = max(min(self._fed, abs(self.bits_expected - self._fed)), _LEAST_STAGE_BITS)
        least = max(len(self.rows) ** 3 // _CUBED_RANK_PER_BIT, _DOUBTFUL_STAGE)
        cautious = max(self._fed // _DOUBTFUL_STAGE, least)
        return min(bits, cautious) if self.has_doubts else bits

    def _next_scale(self) -> int:
        """Return the scale that feeds the next bits, as far as the sources have them.

        It passes over the bits that are 0 in the value of every row.
        """
        leading_zeros = -max([magnitude(self.values.size(row)) for row in self.rows])
        scale = max(self._scale, leading_zeros) + self._stage_bits()
        self.values.reach(scale + SURPRISE_BITS)
        return min(scale, self.values.accuracy - SURPRISE_BITS)

    def _image(self, scale: int) -> tuple[fmpz_mat, int]:
        """Return the images of the rows, and the half side of a cube around 0 that holds the image
        of every relation up to the height.

        Let c be integers near (x, 1) * 2^scale, whose errors add up to at most E. The form a goes
        to (E a, a · c). At a relation, each of those entries is at most E times the height in size.
        """
        centres, errors = self.values.scaled(scale)
        error = max(sum(errors), 1)
        image = [[*[error * c for c in a], sum(map(mul, a, centres))] for a in self.rows]
        return fmpz_mat(image), error * self.height

    def _feed(self, scale: int, bar: Progress | None) -> None:
        """Reduce the basis at this scale, and drop the last rows if no relation can use them."""

        def report(bits: int) -> None:
            self._fed += bits
            if bar:
                bar.reach(self._fed)

        image, half_side = self._image(scale)
        new_bits = min(scale - self._scale, self._stage_bits())
        change = lattices.reduction(image, max(new_bits, 0), report)
        needed = lattices.rows_needed(change * image, image.ncols() * half_side**2)
        self._scale = scale
        self._keep(lattices.integer_rows(change * fmpz_mat(self.rows))[:needed])

    def _trim(self) -> None:
        """Keep only the span of the forms up to the height that seem to be 0, if they are few
        enough to list.

        This removes forms just over the height, or not quite 0, which Gram–Schmidt lengths cannot.
        """
        if all(map(self._may_be_relation, self.rows)):
            return
        image, half_side = self._image(self._scale)
        if lattices.crowding(image, isqrt(image.ncols() * half_side**2)) <= _MOST_LISTED_BITS:
            forms = lattices.in_cube(fmpz_mat(self.rows), image, half_side)
            span = _saturated(list(filter(self._may_be_relation, forms)))
            if len(span) < len(self.rows):
                self._keep(span)

    def _may_be_relation(self, form: Form) -> bool:
        """Return whether a form is within the height, and seems to be 0."""
        return max(map(abs, form)) <= self.height and self.values.seems_zero(form)

    def _keep(self, rows: list[list[int]]) -> None:
        """Make these the rows, and bound from now on only the entries of (x, 1) that they use."""
        self.rows = rows
        used = {i for i, column in enumerate(zip(*rows)) if any(column)}
        if 0 < len(used) < len(self.values.used):
            self.values = self.values.narrowed(used)

    # What can be said once the sources have run out

    def candidates(self) -> list[tuple[int, ...]]:
        """Return a basis of the forms that chance does not explain.

        Each fits the input's last `SURPRISE_BITS` bits but was found without them, or is proved.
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
            list(lower._narrowing())
            return not _spans(candidates, lower.rows)

        if _spans(candidates, self.rows):
            return self.height
        powers: list[int] = [10**k for k in range(len(str(self.height)))]
        heights = sorted({d * p for p in powers for d in range(1, 100) if d * p < self.height})
        return [0, *heights][bisect_left(heights, True, key=is_too_high)]


def _spans(basis: list[list[int]] | list[tuple[int, ...]], forms: list[list[int]]) -> bool:
    """Return whether the forms are rational combinations of these independent rows."""
    return bool(fmpz_mat([*map(list, basis), *forms]).rank() == len(basis))


def _near_failure(search: Search, misses: list[list[int]]) -> InputExhausted:
    """Return the error for relations that hold for most of the input's digits, and then fail."""
    values = FormValues(search.values.x, {i for form in misses for i, c in enumerate(form) if c})
    values.reach(input_bits(values.x))
    others = search.rows if search.is_proved else map(list, search.candidates())
    return InputExhausted(
        f"{values.evidence(misses)}, far beyond chance, but no further. So the later digits of an "
        "approximate input are probably wrong: say how many are right with digits=",
        candidates=_presented(lattices.saturation([*misses, *others])),
    )


def _failure(search: Search) -> Unproved:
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
    assert isinstance(values.shortfall, Unproved)
    return type(values.shortfall)(message[0].lower() + message[1:], candidates=candidates)


def _no_other(candidates: list[tuple[int, ...]], height: int) -> str:
    """Return the claim that every relation up to the height is a combination of the candidates."""
    limit = f"up to the height {height_in_words(height)}"
    if not candidates:
        return f"There is no relation {limit}"
    what = "a multiple of it" if len(candidates) == 1 else "a combination of them"
    return f"Any relation {limit} is {what}"


def height_in_words(height: int) -> str:
    """Return a height as text that Python and the command line both read, such as 84*10**20."""
    text = str(height)
    leading = text.rstrip("0")
    zeros = len(text) - len(leading)
    if zeros <= 6:
        return brief(height)
    return f"10**{zeros}" if leading == "1" else f"{brief(int(leading))}*10**{zeros}"
