"""Plots with matplotlib. Each takes the axes to draw on, or makes them, and returns them."""

import contextlib
import math
import statistics
import sys
from collections.abc import Sequence
from fractions import Fraction
from itertools import islice
from typing import Any

from .errors import BadType, BadValue, InputExhausted, describe, missing_extra, whole
from .experiments.costs import Measurement, measured
from .mcf import MCF, checked_mcf
from .tracing import Trace

try:
    from matplotlib import colormaps, colors, pyplot
    from matplotlib.axes import Axes
    from matplotlib.ticker import MaxNLocator
except ModuleNotFoundError:
    raise missing_extra("matplotlib", "plot") from None

__all__ = ["convergent_error", "inputs", "quotient_sizes", "state_size", "triangles"]

_FEW_POINTS = 40  # up to here each gets a marker
_MOST_POINTS = 400  # on a trial's faint line; more would not show


def _axes(ax: Axes | None, x: str, y: str) -> Axes:
    ax = ax or pyplot.subplots(layout="constrained")[1]
    ax.set(xlabel=x, ylabel=y)
    ax.grid(True, alpha=0.3)
    return ax


def _line(ax: Axes, x: Sequence[float], y: Sequence[float], label: str | None, **style: Any) -> Any:
    """The label is shown as it is written: matplotlib would read $ as math and skip a leading _."""
    shown = label and ("\u200b" * label.startswith("_") + label.replace("$", r"\$"))
    (line,) = ax.plot(
        x, y, **{"marker": "o" if len(y) <= _FEW_POINTS else "", "ms": 4, **style}, label=shown
    )
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if label:
        ax.legend()
    return line


def _trials(run: Measurement | Trace, field: str, ax: Axes, label: str | None, each: bool) -> Axes:
    if not isinstance(run, Measurement | Trace):
        raise BadType(f"expected a trace or the result of an experiment, not {describe(run)}")
    trials = [measured(0, run)] if isinstance(run, Trace) else run.trials
    series = [getattr(trial, field) for trial in trials]
    mean = [statistics.fmean(at) for at in zip(*series)]
    colour = _line(ax, range(1, len(mean) + 1), mean, label, zorder=3).get_color()
    pale = [(1 + channel) / 2 for channel in colors.to_rgb(colour)]
    for y in series if each else []:
        step = len(y) // _MOST_POINTS + 1
        ax.plot(
            range(1, len(y) + 1, step), y[::step], color=pale, lw=0.5, alpha=len(series) ** -0.25
        )
    return ax


def inputs(
    run: Measurement | Trace,
    *,
    ax: Axes | None = None,
    label: str | None = None,
    each: bool = False,
) -> Axes:
    """Inputs read against outputs: the mean, and with `each` every trial behind it."""
    return _trials(run, "inputs", _axes(ax, "outputs", "inputs read"), label, each)


def state_size(
    run: Measurement | Trace,
    *,
    ax: Axes | None = None,
    label: str | None = None,
    each: bool = False,
) -> Axes:
    """The mean length of the state's entries, just before each output."""
    return _trials(
        run, "state_bits", _axes(ax, "outputs", "bits per entry of the state"), label, each
    )


def quotient_sizes(x: MCF, n: int, *, ax: Axes | None = None) -> Axes:
    """The first n quotients of each coordinate, on a logarithmic scale."""
    tuples = checked_mcf(x).take(whole("n", n, 1))
    ax = _axes(ax, "index", r"$\log_{10}(1 + |a|)$")
    for i in range(len(tuples[0])):
        sizes = [math.log10(1 + abs(a[i])) for a in tuples if i < len(a)]
        _line(ax, range(len(sizes)), sizes, f"coordinate {i}", marker=".", linestyle="")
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
    ax = _axes(ax, "index of the convergent", r"$\log_{10}$ error")
    _line(ax, range(len(sizes)), sizes, label)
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
    ax = _axes(ax, "coordinate 0", "coordinate 1")
    for k in range(len(points) - 2):
        colour = colormaps["viridis"](0.9 * k / max(len(points) - 3, 1))
        style: dict[str, Any] = {"facecolor": (*colour[:3], 0.25), "edgecolor": colour}
        ax.fill(*zip(*points[k : k + 3]), label=f"convergents {k}–{k + 2}", **style)
    value = [[float((low + high) / 2)] for low, high in _best_interval(x, sys.float_info.dig)]
    ax.plot(*value, "r+", ms=10, label="the value")
    ax.legend(fontsize="small")
    return ax
