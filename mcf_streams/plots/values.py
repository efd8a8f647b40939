"""Plots of one value: its tuples, and how they close in on it."""

import contextlib
import math
import sys
from fractions import Fraction
from itertools import islice
from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes

from ..errors import BadValue, InputExhausted, whole
from ..mcf import MCF, checked_mcf
from .axes import draw_line, labelled_axes


def quotient_sizes(x: MCF, n: int, *, ax: Axes | None = None) -> Axes:
    """The first n quotients of each coordinate, on a logarithmic scale."""
    tuples = checked_mcf(x).take(whole("n", n, 1))
    ax = labelled_axes(ax, "index", r"$\log_{10}(1 + |a|)$")
    for i in range(len(tuples[0])):
        sizes = [math.log10(1 + abs(a[i])) for a in tuples if i < len(a)]
        draw_line(ax, range(len(sizes)), sizes, f"coordinate {i}", marker=".", linestyle="")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def convergent_error(x: MCF, n: int, *, ax: Axes | None = None, label: str | None = None) -> Axes:
    """The largest error among the coordinates of each of the first n convergents."""
    x = checked_mcf(x)
    convergents = list(islice(x.convergents(), whole("n", n, 1)))
    digits = 2 * math.ceil(max(math.log10(c.denominator) for c in convergents[-1])) + 30
    bounds = _best_interval(x, digits)
    width = max(high - low for low, high in bounds)  # an error below this we cannot show
    errors = [max(max(low - c, c - high) for c, (low, high) in zip(p, bounds)) for p in convergents]
    sizes = [
        math.log10(e.numerator) - math.log10(e.denominator) if e > width else math.nan
        for e in errors
    ]
    ax = labelled_axes(ax, "index of the convergent", r"$\log_{10}$ error")
    draw_line(ax, range(len(sizes)), sizes, label)
    return ax


def _best_interval(x: MCF, digits: int) -> tuple[tuple[Fraction, Fraction], ...]:
    while digits:
        with contextlib.suppress(InputExhausted):
            return x.interval(digits)
        digits = digits * 7 // 8
    return x.interval(0)


def triangles(x: MCF, n: int, *, ax: Axes | None = None) -> Axes:
    """For m = 2, the first n of the nested triangles that three successive convergents span."""
    if (x := checked_mcf(x)).dim != 2:
        raise BadValue(f"triangles need dimension 2, not {x.dim}")
    points = [list(map(float, point)) for point in islice(x.convergents(), whole("n", n, 1) + 2)]
    ax = labelled_axes(ax, "coordinate 0", "coordinate 1")
    for k in range(len(points) - 2):
        colour = colormaps["viridis"](0.9 * k / max(len(points) - 3, 1))
        style: dict[str, Any] = {"facecolor": (*colour[:3], 0.25), "edgecolor": colour}
        ax.fill(*zip(*points[k : k + 3]), label=f"convergents {k}–{k + 2}", **style)
    value = [[float((low + high) / 2)] for low, high in _best_interval(x, sys.float_info.dig)]
    ax.plot(*value, "r+", ms=10, label="the value")
    ax.legend(fontsize="small")
    return ax
