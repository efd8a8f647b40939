"""The least common denominator of a point in a box: integer programming, by Lenstra's method.

The vectors (p1, …, pm, q) with p/q in the box, and with q in some range, are the integer points of
a polytope. We put slabs around it, and a ball around those, and list the lattice points in the
ball. If there would be too many, we halve the range of q. If that does not help either, the lattice
has dense layers that lie far apart, as it has when the box is near a plane with small coefficients.
Then we search each of the few layers that meet the polytope, in one dimension less.

In many dimensions the ball is far larger than the polytope, so small q are simply tried first.
"""

from collections.abc import Iterable, Sequence
from math import isqrt, lgamma, log, log2, pi
from operator import mul
from typing import NamedTuple

from flint import fmpz_mat

from ...support.limits import over_budget
from ...support.meter import Meter
from . import lattices
from .polytopes import HalfSpace, Slab, enclosing_slabs, slab_along

# In n dimensions, we enumerate the lattice points in a ball if we estimate that there are at most
# 2^(6 + 0.75 n). Otherwise the search is split into smaller ones.
_LISTED_BITS, _LISTED_BITS_PER_DIMENSION = 6, 0.75
# Search a lattice one hyperplane at a time if it is very lopsided: the search radius crosses
# at most 2^1 parallel lattice hyperplanes in one direction, and at least 2^5 in another.
_FEW_LAYERS_BITS, _MANY_LAYERS_BITS = 1, 5
# The search for a least denominator may enumerate this many lattice points, times the user's limit
# on work (in bits). With the default limit it gives up in under a minute.
_POINTS_PER_BIT = 64
# The cost of setting up a lattice search in n dimensions, counted in lattice points enumerated, is
# this times n². Within a hyperplane of the whole lattice, it is this times n⁴.
_POINTS_PER_SEARCH = 20

# In n dimensions, trying each denominator up to 2^(n + this) costs less than one lattice search.
_TRIED_BITS = 5
# We normally try the denominators up to some bound B one by one, before any lattice search. Skip
# that if the answer may be as large as B * 2^this, since the trials would probably all fail.
_HOPELESS_BITS = 8
_TRIED_AT_ONCE = 1024  # try this many denominators in one batch; a larger one is no faster


class _Layer(NamedTuple):
    """The vectors (p1, …, pm, q) that are `origin` plus an integer combination of some rows."""

    origin: list[int]
    rows: list[list[int]]

    def at(self, coefficients: Sequence[int]) -> list[int]:
        """Return the vector that has these coefficients on the rows."""
        columns = zip(self.origin, zip(*self.rows))
        return [c + sum(map(mul, coefficients, column)) for c, column in columns]

    def restricted(self, form: Sequence[int]) -> tuple[list[int], int]:
        """Return a linear form on the vectors as one on the coefficients, and a constant."""
        return [sum(map(mul, form, row)) for row in self.rows], sum(map(mul, form, self.origin))


def least_denominator(lows: Sequence[int], highs: Sequence[int], scale: int, start: int) -> int:
    """Return the least q ≥ start such that some pᵢ/q lies from each low/scale to its high/scale.

    Each low must be less than its high.

    >>> least_denominator([2717, 3140], [2720, 3143], 1000, 1)
    50
    """
    n = len(lows) + 1
    # An interval of length 1/q or more holds some p/q. So the answer is at most `enough`.
    enough = start + scale // min(high - low for low, high in zip(lows, highs))
    last_tried = 1 << (n + _TRIED_BITS) if enough < 1 << (n + _TRIED_BITS + _HOPELESS_BITS) else 0
    if q := _by_trial(lows, highs, scale, start, last_tried):
        return q
    start = max(start, last_tried + 1)
    everything = _Layer([0] * n, lattices.integer_rows(lattices.identity(n)))
    found = _DenominatorSearch(lows, highs, scale).least(everything, start, enough)
    assert found is not None
    return found


def _by_trial(
    lows: Sequence[int], highs: Sequence[int], scale: int, first: int, last: int
) -> int | None:
    """Try each q from `first` to `last`. Return the least with some p/q in the box, or None."""
    for begin in range(first, last + 1, _TRIED_AT_ONCE):
        left: Sequence[int] = range(begin, min(begin + _TRIED_AT_ONCE, last + 1))
        for low, high in zip(lows, highs):
            # Some p/q fits if the last multiple of `scale` up to q * high is at least q * low.
            width = high - low
            left = [q for q in left if q * high % scale <= q * width]
        if left:
            return left[0]
    return None


class _DenominatorSearch:
    """The recursion over ranges of q and layers of the lattice, for one box."""

    def __init__(self, lows: Sequence[int], highs: Sequence[int], scale: int) -> None:
        self._ends, self._scale = list(zip(lows, highs)), scale
        reason = "the search for the least denominator is too long"
        self._meter = Meter(_POINTS_PER_BIT, lambda: over_budget(reason))

    def least(self, layer: _Layer, first: int, last: int) -> int | None:
        """Return the least q from `first` to `last` in this layer for which p/q is in the box."""
        if not layer.rows:
            return self._least_of([layer.origin], first, last)
        if first > last or (slabs := self._slabs(layer, first, last)) is None:
            return None
        lattice, centre, squared_radius = _as_a_ball(slabs)
        change = lattices.reduction(lattice)
        lattice = change * lattice
        layer = _Layer(layer.origin, lattices.integer_rows(change * fmpz_mat(layer.rows)))
        layers = [log2(squared_radius) / 2 - gap for gap in lattices.orthogonal_lengths(lattice)]
        bits = _bits_of_points(layers)
        if bits <= _LISTED_BITS + _LISTED_BITS_PER_DIMENSION * len(layers):
            self._meter.spend(int(2**bits))
            vectors = map(layer.at, lattices.near(lattice, centre, squared_radius))
            return self._least_of(vectors, first, last)
        is_narrow = (last - first) * len(layers) <= first
        is_flat = layers[-1] <= _FEW_LAYERS_BITS and max(layers) >= _MANY_LAYERS_BITS
        if first == last or (is_narrow and is_flat):
            return self._least_by_layers(layer, first, last)
        middle = isqrt(first * last)
        return self.least(layer, first, middle) or self.least(layer, middle + 1, last)

    def _least_by_layers(self, layer: _Layer, first: int, last: int) -> int | None:
        """Return the least q from `first` to `last` in this layer with p/q in the box, or None.

        It searches in one dimension less, for each value of the last row's coefficient in turn.
        """
        along_the_last = [0] * (len(layer.rows) - 1) + [1]
        if (found := slab_along(self._polytope(layer, first, last), along_the_last)) is None:
            return None
        best = None
        for k in range(found[0].low, found[0].high + 1):
            part = _Layer(layer.at([k * c for c in along_the_last]), layer.rows[:-1])
            best = self.least(part, first, best - 1 if best else last) or best
            if best == first:
                break
        return best

    def _least_of(self, vectors: Iterable[list[int]], first: int, last: int) -> int | None:
        """Return the least q from `first` to `last` among these vectors with p/q in the box."""

        def is_in_the_box(numerators: list[int], q: int) -> bool:
            pairs = zip(numerators, self._ends)
            return all(q * low <= p * self._scale <= q * high for p, (low, high) in pairs)

        good = [q for *p, q in vectors if first <= q <= last and is_in_the_box(p, q)]
        return min(good, default=None)

    def _slabs(self, layer: _Layer, first: int, last: int) -> list[Slab] | None:
        """Return slabs around the layer's coefficients for p/q in the box and first ≤ q ≤ last.

        None means that there is no such vector.
        """
        n = len(layer.rows)
        if n < len(layer.origin):
            self._meter.spend(_POINTS_PER_SEARCH * n**4)
            return enclosing_slabs(self._polytope(layer, first, last))
        self._meter.spend(_POINTS_PER_SEARCH * n**2)
        slabs = [Slab(layer.restricted(self._form(0, 0, 1))[0], first, last)]
        # p/q is from low/scale to high/scale if |2 p scale - q (low + high)| ≤ q (high - low). To
        # get a slab, we put the greatest q on the right.
        for i, (low, high) in enumerate(self._ends):
            form, _ = layer.restricted(self._form(i, 2 * self._scale, -low - high))
            slabs.append(Slab(form, -last * (high - low), last * (high - low)))
        return slabs

    def _polytope(self, layer: _Layer, first: int, last: int) -> list[HalfSpace]:
        """Return inequalities on the layer's coefficients: p/q in the box, first ≤ q ≤ last."""
        sides = [HalfSpace(self._form(0, 0, -1), -first), HalfSpace(self._form(0, 0, 1), last)]
        for i, (low, high) in enumerate(self._ends):
            sides.append(HalfSpace(self._form(i, -self._scale, low), 0))
            sides.append(HalfSpace(self._form(i, self._scale, -high), 0))
        forms = [layer.restricted(side.form) for side in sides]
        return [
            HalfSpace(form, side.bound - constant) for side, (form, constant) in zip(sides, forms)
        ]

    def _form(self, i: int, of_p: int, of_q: int) -> list[int]:
        """Return of_p · pᵢ + of_q · q as a list of coefficients for (p1, …, pm, q)."""
        return [*[of_p if j == i else 0 for j in range(len(self._ends))], of_q]


def _as_a_ball(slabs: list[Slab]) -> tuple[fmpz_mat, list[int], int]:
    """Stretch the slabs to one width, so that a ball holds their intersection closely.

    Returns the image of each unit vector as a row, the ball's centre, and the square of its radius.
    """
    # An integer weight stretches each slab to a width of about `half_side`. Every weight is at
    # least 2⁴, so that rounding it changes little.
    half_side = max([high - low + 1 for _, low, high in slabs]) << 4
    weights = [half_side // (high - low + 1) for _, low, high in slabs]
    columns = [[2 * weight * c for c in slab.form] for weight, slab in zip(weights, slabs)]
    centre = [weight * (low + high) for weight, (_, low, high) in zip(weights, slabs)]
    return fmpz_mat(columns).transpose(), centre, len(slabs) * half_side**2


def _bits_of_points(layers: list[float]) -> float:
    """Estimate log₂ of the number of points that listing the ball would visit, by its volume.

    `layers` has log₂ of the ball's radius over the gap between layers, for each row of the basis.
    """
    most = total = 0.0
    for k, bits in enumerate([bits for bits in reversed(layers) if bits > -1], 1):
        total += bits
        most = max(most, total + (k / 2 * log(pi) - lgamma(k / 2 + 1)) / log(2))
    return most
