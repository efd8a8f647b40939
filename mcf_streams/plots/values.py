"""Plots of one value: its tuples, and how they close in on it."""

import contextlib
import math
import sys
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby, islice

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..algorithms import LATTICE, Algorithm, reader_of
from ..algorithms.built_in import BuiltIn
from ..algorithms.catalogue.planar import CASSAIGNE, REVERSE, TRIANGLE
from ..algorithms.catalogue.podsypanin import FloorsAndPosition
from ..algorithms.catalogue.subtractive import Rankings
from ..errors import BadValue, InputExhausted, checked_int, counted
from ..kernel.matrices import Quotient, identity
from ..mcf import MCF, checked_mcf
from .axes import draw_line, labelled_axes

# The first tuples of an expansion confine its value to a triangle. Give up plotting if that still
# has a corner at infinity after this many tuples. With a zero coordinate it may always have one.
_MOST_UNBOUNDED = 10_000
_INCHES_FOR_A_TICK = 0.7  # matplotlib leaves room for three digits, and a small triangle needs more
# The most quotients, convergents and triangles in one plot.
_MAX_QUOTIENTS, _MAX_CONVERGENTS, _MAX_TRIANGLES = 10**7, 10**5, 1_000


def quotient_sizes(x: MCF, n: int, *, ax: Axes | None = None) -> Axes:
    """Plot the first n quotients of each coordinate, on a logarithmic scale.

    An additive algorithm spreads a quotient over a run of equal digits, so it shows their lengths.
    For a digit that is a matrix, it shows the largest entry.

    x is an MCF. It draws on `ax`, or on new axes, and returns them.

    >>> ax = quotient_sizes(MCF("e, pi"), 100)
    """
    x = checked_mcf(x)
    tuples = x.take(checked_int("n", n, 1, _MAX_QUOTIENTS // (x.dim + 1)))
    ax = labelled_axes(ax, "index", r"$\log_{10}(1 + |a|)$")
    for label, quotients in _quotient_series(x.algorithm, tuples).items():
        sizes = [math.log10(1 + abs(a)) for a in quotients.values()]
        draw_line(ax, list(quotients), sizes, label, marker=".", linestyle="")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _quotient_series(algorithm: Algorithm, tuples: list[Quotient]) -> dict[str, dict[int, int]]:
    """Return the series that `quotient_sizes` plots: for each label, a quotient at each index."""
    if isinstance(reader_of(algorithm), Rankings) or algorithm in (CASSAIGNE, REVERSE):
        runs = [list(run) for _, run in groupby(range(len(tuples)), tuples.__getitem__)]
        return {"length of a run": {run[0]: len(run) for run in runs}}
    if algorithm is LATTICE:
        return {"largest entry": {index: max(map(abs, a)) for index, a in enumerate(tuples)}}
    if algorithm is TRIANGLE:
        return {"k": {index: a[0] for index, a in enumerate(tuples)}}
    if isinstance(reader_of(algorithm), FloorsAndPosition):
        tuples = [a[:-1] for a in tuples]
    name = "coordinate" if isinstance(algorithm, BuiltIn) else "entry"
    return {
        f"{name} {i}": {index: a[i] for index, a in enumerate(tuples) if i < len(a)}
        for i in range(max(map(len, tuples)))
    }


def convergent_error(x: MCF, n: int, *, ax: Axes | None = None, label: str | None = None) -> Axes:
    """Plot the largest error among the coordinates of each of the first n convergents.

    x is an MCF, and `label` its name in the legend.
    It draws on `ax`, or on new axes, and returns them.

    >>> ax = convergent_error(MCF("e, pi"), 30)
    """
    x = checked_mcf(x)
    n = checked_int("n", n, 1, _MAX_CONVERGENTS)
    denominators = (c.denominator for p in islice(x.convergents(), n) for c in p)
    digits = 2 * math.ceil(math.log10(max(denominators))) + 30
    bounds = _best_interval(x, digits)
    # x is known only to within `width`, so a convergent with a smaller error is not plotted.
    width = max(high - low for low, high in bounds)
    errors = (
        max(max(low - c, c - high) for c, (low, high) in zip(p, bounds))
        for p in islice(x.convergents(), n)
    )
    sizes = [
        math.log10(e.numerator) - math.log10(e.denominator) if e > width else math.nan
        for e in errors
    ]
    ax = labelled_axes(ax, "index of the convergent", r"$\log_{10}$ error")
    draw_line(ax, range(len(sizes)), sizes, label)
    return ax


def _best_interval(x: MCF, digits: int) -> tuple[tuple[Fraction, Fraction], ...]:
    """Return bounds on each coordinate to `digits` digits, or fewer if a truncated input ends."""
    while digits:
        with contextlib.suppress(InputExhausted):
            return x.interval(digits)
        digits = digits * 7 // 8
    return x.interval(0)


def approximately(x: MCF) -> list[float]:
    """Return the coordinates of x as floats, as accurately as a truncated input allows."""
    return [float((low + high) / 2) for low, high in _best_interval(x, sys.float_info.dig)]


def triangles(x: MCF, n: int, *, ax: Axes | None = None) -> Axes:
    """Plot the first n of the nested triangles that the columns of `x.matrix(k)` span, for m = 2.

    For Jacobi–Perron those are successive convergents. One with a corner at infinity is left out.

    It draws on `ax`, or on new axes, and returns them.

    >>> ax = triangles(MCF("cbrt(2), cbrt(4)"), 4)
    """
    if (x := checked_mcf(x)).dim != 2:
        raise BadValue(f"triangles need dimension 2, not {x.dim}")
    found = list(islice(_bounded_triangles(x), checked_int("n", n, 1, _MAX_TRIANGLES)))
    ax = labelled_axes(ax, "coordinate 0", "coordinate 1")
    for k, (count, corners) in enumerate(found):
        colour = colormaps["viridis"](0.9 * k / max(len(found) - 1, 1))
        label = f"after {counted(count, 'tuple')}"
        ax.fill(*zip(*corners), label=label, facecolor=(*colour[:3], 0.25), edgecolor=colour)
    ax.plot(*approximately(x), "r+", ms=10, label="the value")
    ticks = max(int(ax.bbox.width / ax.figure.dpi / _INCHES_FOR_A_TICK), 2)
    ax.xaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
    ax.legend(fontsize="small")
    return ax


def _bounded_triangles(x: MCF) -> Iterator[tuple[int, list[tuple[float, float]]]]:
    """Yield the number of tuples read and the corners, for each bounded nested triangle of x."""
    matrix, unread = identity(3), reader_of(x.algorithm).unread(2)
    for count, a in enumerate(x, 1):
        if count > 1 and min(map(min, unread.product([a]))) < 0:
            raise BadValue(f"{x.algorithm.name} has a negative matrix, so no nested triangles")
        matrix, unread = unread.read(matrix, a), unread.after(a)
        if all(matrix[-1]):
            yield count, [(int(p) / int(r), int(q) / int(r)) for p, q, r in zip(*matrix)]
        elif count > _MOST_UNBOUNDED:
            raise BadValue(f"after {count:,} tuples the triangle still has a corner at infinity")
