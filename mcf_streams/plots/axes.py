"""Makes axes and draws lines, for all the plots."""

from collections.abc import Sequence

from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

_FEW_POINTS = 40  # a line with at most this many points gets a marker at each


def new_axes() -> Axes:
    return pyplot.subplots(layout="constrained")[1]


def labelled_axes(ax: Axes | None, x: str, y: str) -> Axes:
    """Return `ax`, or new axes if it is None, with a grid and the axis labels x and y."""
    ax = ax or new_axes()
    ax.set(xlabel=x, ylabel=y)
    ax.grid(True, alpha=0.3)
    return ax


def draw_line(
    ax: Axes, x: Sequence[float], y: Sequence[float], label: str | None, **style: object
) -> Line2D:
    """Plot y against the integers x, and return the line. A `label` goes into the legend."""
    marker = "o" if len(y) <= _FEW_POINTS else ""
    (line,) = ax.plot(x, y, marker=marker, ms=4, label=label and _escaped_label(label))
    line.update(style)
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if label:
        ax.legend()
    return line


def _escaped_label(label: str) -> str:
    """Return a label escaped so that matplotlib shows it as it is written.

    matplotlib would read $ as math, and skip a label that starts with _.
    """
    escaped = label.replace("$", r"\$")
    return "\N{ZERO WIDTH SPACE}" + escaped if label.startswith("_") else escaped
