"""Plots Rauzy fractals. A picture proves nothing, so floats place the points."""

from itertools import islice

import numpy
from matplotlib.axes import Axes

from ..errors import BadValue
from ..experiments.words import s_adic_word
from ..mcf import MCF, checked_mcf
from .axes import new_axes
from .values import approximately

_MOST_DOTS = 100_000  # points drawn of a Rauzy fractal; more would not be visible
_TOTAL_DOT_AREA = 30_000  # the area of all the dots together, in square typographic points
_LARGEST_DOT = 20


def rauzy_fractal(x: MCF, n: int, *, ax: Axes | None = None) -> Axes:
    """Plot the broken line of `s_adic_word(x, n)`, projected along the vector (x, 1), for m = 2.

    Each point has the colour of the letter that follows it. At most the first 100,000 are drawn.
    It draws on `ax`, or on new axes, and returns them.

    >>> tribonacci = MCF.periodic([], [1, 2, 3], algorithm="arp", dim=2)
    >>> ax = rauzy_fractal(tribonacci, 15)
    """
    if (x := checked_mcf(x)).dim != 2:
        raise BadValue(f"a Rauzy fractal needs dimension 2, not {x.dim}")
    letters = numpy.fromiter(islice(s_adic_word(x, n), _MOST_DOTS), int)
    steps = numpy.eye(3)[letters - 1]
    line, vector = steps.cumsum(0) - steps, numpy.array([*approximately(x), 1])
    # Project the points of `line` along `vector` onto the plane where the coordinates sum to 0.
    flat = line - numpy.outer(line.sum(1), vector / vector.sum())
    points = flat @ (numpy.array([[-1, 1, 0], [-1, -1, 2]]).T / numpy.sqrt([2, 6]))
    ax, size = ax or new_axes(), min(_TOTAL_DOT_AREA / len(letters), _LARGEST_DOT)
    for letter in 1, 2, 3:
        across, up = points[letters == letter].T
        ax.scatter(across, up, s=size, linewidths=0, label=str(letter))
    ax.set_aspect("equal")
    ax.legend(title="letter", markerscale=(_LARGEST_DOT / size) ** 0.5)
    return ax
