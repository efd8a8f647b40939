"""Plots of what a trace or an experiment has cost."""

import statistics

from matplotlib import colors
from matplotlib.axes import Axes

from ..errors import BadType, describe
from ..experiments.costs import Measurement, measured
from ..tracing import Trace
from .axes import draw_line, labelled_axes

Costs = Measurement | Trace

_MOST_LINE_POINTS = 400  # points drawn on the line of one trial; more would not be visible


def _plot_trials(run: Costs, field: str, ax: Axes, label: str | None, each: bool) -> Axes:
    """Plot the mean of a `field` of the trials against the number of outputs, and return `ax`.

    With `each`, every trial gets a faint line too. A trace counts as one trial.
    """
    if not isinstance(run, Costs):
        raise BadType(f"expected a trace or the result of an experiment, not {describe(run)}")
    series = (Measurement([measured(0, run)], []) if isinstance(run, Trace) else run)._every(field)
    mean = [statistics.fmean(at) for at in zip(*series)]
    colour = draw_line(ax, range(1, len(mean) + 1), mean, label, zorder=3).get_color()
    pale = [(1 + channel) / 2 for channel in colors.to_rgb(colour)]
    for y in series if each else []:
        step, alpha = len(y) // _MOST_LINE_POINTS + 1, len(series) ** -0.25
        ax.plot(range(1, len(y) + 1, step), y[::step], color=pale, lw=0.5, alpha=alpha)
    return ax


def inputs(
    run: Costs, *, ax: Axes | None = None, label: str | None = None, each: bool = False
) -> Axes:
    """Plot the inputs read against the outputs, as a mean over the trials.

    `run` is a trace or an experiment's result, and `label` its name in the legend. `each` adds
    every trial. It draws on `ax`, or on new axes, and returns them.

    >>> from mcf_streams import MCF, trace
    >>> ax = inputs(trace(2 * MCF("e, pi"), 50))
    """
    return _plot_trials(run, "inputs", labelled_axes(ax, "outputs", "inputs read"), label, each)


def state_size(
    run: Costs, *, ax: Axes | None = None, label: str | None = None, each: bool = False
) -> Axes:
    """Plot the mean bit length of the state's entries, just before each output.

    `run` is a trace or an experiment's result, and `label` its name in the legend. `each` adds
    every trial. It draws on `ax`, or on new axes, and returns them.

    >>> from mcf_streams import MCF, trace
    >>> ax = state_size(trace(2 * MCF("e, pi"), 50))
    """
    ax = labelled_axes(ax, "outputs", "bits per entry of the state")
    return _plot_trials(run, "state_bits", ax, label, each)
