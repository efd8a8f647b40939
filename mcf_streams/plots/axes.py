"""What the plots share."""

from collections.abc import Sequence
from typing import Any

from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

_FEW_POINTS = 40  # up to here each gets a marker


def labelled_axes(ax: Axes | None, x: str, y: str) -> Axes:
    ax = ax or pyplot.subplots(layout="constrained")[1]
    ax.set(xlabel=x, ylabel=y)
    ax.grid(True, alpha=0.3)
    return ax


def draw_line(
    ax: Axes, x: Sequence[float], y: Sequence[float], label: str | None, **style: Any
) -> Any:
    """The label is shown as it is written: matplotlib would read $ as math and skip a leading _."""
    shown = label and ("\u200b" * label.startswith("_") + label.replace("$", r"\$"))
    (line,) = ax.plot(
        x, y, **{"marker": "o" if len(y) <= _FEW_POINTS else "", "ms": 4, **style}, label=shown
    )
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if label:
        ax.legend()
    return line
