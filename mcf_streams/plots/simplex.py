"""Plots of an algorithm for m = 2, on the simplex of the directions of (x, y, 1).

A picture proves nothing, so floats decide where a point goes.
"""

import math
from collections.abc import Iterator, Sequence
from typing import TypeAlias, cast

import numpy
from matplotlib import colormaps, colors
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import FormatStrFormatter, LogLocator, MaxNLocator
from numpy.typing import NDArray

from ..algorithms import Algorithm, named, rule_of
from ..algorithms.entries import AtCorners
from ..errors import BadValue, InputExhausted, checked_int
from ..experiments.orbits import orbit, possible_orbit
from ..mcf import MCF, checked_mcf
from .axes import new_axes

_MAX_ACROSS = 2_000  # the most pixels or cells along a side of the simplex
_MAX_DEPTH = 100  # the most digits of a cylinder; far fewer make most smaller than a pixel
_HEIGHT = math.sqrt(3) / 2
_MARGIN = 0.08  # the room for the corners' names around the simplex, whose side is 1
_SCALE = 1 << 53  # a pixel's float coordinates are multiplied by this, to give integers
_NAMED_SHARE = 0.02  # a cylinder that covers more of the simplex is labelled with its digit
# The colour scale of a histogram ignores this share of its cells, those with the lowest counts.
# Otherwise a cell with a single point would stretch the scale.
_RARE_CELLS = 0.02
# A histogram scales coordinates by this, so that exactly 1 falls in its last cell and not beyond.
_INWARDS = 1 - 1e-12

# A triangular cell of a histogram on the simplex, given by its three corners. Each corner is its
# last two barycentric coordinates, in units of a cell's side.
_Cell: TypeAlias = tuple[tuple[int, int], ...]


def _simplex_axes(ax: Axes | None, title: str) -> Axes:
    """Return `ax`, or new axes, with the simplex outlined, its corners named, and a title."""
    ax = ax or new_axes()
    ax.plot([0, 1, 0.5, 0], [0, 0, _HEIGHT, 0], color="black", lw=0.8)
    ax.text(0, -0.02, "(1, 0, 0)", ha="center", va="top", fontsize="small")
    ax.text(1, -0.02, "(0, 1, 0)", ha="center", va="top", fontsize="small")
    ax.text(0.5, _HEIGHT + 0.01, "(0, 0, 1)", ha="center", va="bottom", fontsize="small")
    ax.set(xlim=(-_MARGIN, 1 + _MARGIN), ylim=(-_MARGIN, _HEIGHT + _MARGIN), aspect="equal")
    ax.set_title(title, fontsize="medium", parse_math=False)
    ax.set_axis_off()
    return ax


def cylinders(
    algorithm: str | Algorithm, depth: int = 1, *, resolution: int = 400, ax: Axes | None = None
) -> Axes:
    """Plot the sets of vectors that share their first `depth` digits, `resolution` pixels across.

    The digits are those of `algorithm`. It draws on `ax`, or on new axes, and returns them.

    >>> ax = cylinders("brun", resolution=50)
    """
    algorithm, depth = named(algorithm), checked_int("depth", depth, 1, _MAX_DEPTH)
    rule_of(algorithm).check_for_corners("a plot of cylinders")
    size = checked_int("resolution", resolution, 2, _MAX_ACROSS)
    # Expand a sample vector first, so that a user's faulty step gives an error with the cause.
    MCF("1/cbrt(2), 1/pi").using(algorithm).take(depth)
    numbers: dict[str, int] = {}
    pieces = numpy.full((size, size), -1)
    for row, column, v in _pixels(size):
        if rule_of(algorithm).is_in_domain(cast(list[AtCorners], v)):
            word = _first_digits(algorithm, v, depth)
            pieces[row, column] = numbers.setdefault(word, len(numbers))
    ax, image = _simplex_axes(ax, f"{algorithm.name}, depth {depth}"), _coloured(pieces)
    ax.imshow(image, origin="lower", extent=(0, 1, 0, _HEIGHT), interpolation="antialiased")
    areas = numpy.bincount(pieces[pieces >= 0])
    for word, number in numbers.items():
        if depth == 1 and areas[number] > _NAMED_SHARE * size * size / 2:
            rows, columns = numpy.nonzero(pieces == number)
            centre = (columns.mean() + 0.5) / size, (rows.mean() + 0.5) / size * _HEIGHT
            ax.text(*centre, word, ha="center", va="center", fontsize="xx-small")
    return ax


def _pixels(size: int) -> Iterator[tuple[int, int, list[int]]]:
    """Yield the row, the column and an integer vector for each pixel inside the simplex.

    The image is `size` pixels across. Irrational offsets keep each vector off cylinder boundaries.
    """
    for row in range(size):
        z = (row + math.e / 5) / size
        for column in range(size):
            y = (column + math.pi / 6) / size - z / 2
            if 0 < y < 1 - z:
                yield row, column, [round(c * _SCALE) for c in (1 - y - z, y, z)]


def _first_digits(algorithm: Algorithm, v: list[int], depth: int) -> str:
    """Return the first `depth` digits of an integer vector, as text.

    There are fewer if an entry becomes zero, since the vector's precision is then used up.
    """
    digits: list[str] = []
    while len(digits) < depth and all(v):
        digit, following = algorithm.step(v)
        digits.append(",".join(map(str, digit)) if isinstance(digit, Sequence) else str(digit))
        v = list(following)
    return " ".join(digits)


def _coloured(pieces: NDArray[numpy.int_]) -> NDArray[numpy.float64]:
    """Return an RGBA image that colours each pixel by its cylinder's number; -1 is transparent.

    Two neighbours may get one colour, so the walls between them are drawn as well.
    """
    image: NDArray[numpy.float64] = colormaps["Set3"](pieces % colormaps["Set3"].N)
    is_wall = (pieces != numpy.roll(pieces, 1, 0)) | (pieces != numpy.roll(pieces, 1, 1))
    image[is_wall] = colors.to_rgba("dimgray")
    image[pieces < 0] = colors.to_rgba("white", 0)
    return image


def orbit_density(x: MCF, n: int, *, cells: int = 30, ax: Axes | None = None) -> Axes:
    """Plot how often the first n complete quotients visit each cell, relative to an even spread.

    Each side of the simplex has `cells` cells. An interruption ends the orbit.

    It draws on `ax`, or on new axes, and returns them.

    >>> ax = orbit_density(MCF("e, pi"), 2000, cells=10)
    """
    if (x := checked_mcf(x)).dim != 2:
        raise BadValue(f"an orbit's density needs dimension 2, not {x.dim}")
    cells = checked_int("cells", cells, 1, _MAX_ACROSS)
    n = checked_int("n", n, 1)
    try:
        rows = orbit(x, n)
    except InputExhausted:
        rows = possible_orbit(x, n)
    visits = _visits(rows, cells)
    densities = [count * cells**2 / len(rows) for count in visits.values()]
    least = float(numpy.quantile(densities, _RARE_CELLS))
    polygons = PolyCollection(
        [[((j + k / 2) / cells, k * _HEIGHT / cells) for j, k in cell] for cell in visits],
        array=densities,
        norm=colors.LogNorm(vmin=least),
        edgecolors="face",
        linewidths=0.2,
    )
    ax = _simplex_axes(ax, f"{x.algorithm.name}, {len(rows):,} steps")
    ax.add_collection(polygons)
    bar = ax.figure.colorbar(polygons, ax=ax, shrink=0.7, label="density", extend="min")
    # Label the bar with a few plain numbers, in steps that suit its range.
    ratio = max(densities) / least
    steps = [1] if ratio > 100 else [1, 2, 5]
    bar.locator = MaxNLocator(4) if ratio < 8 else LogLocator(subs=steps)
    bar.formatter = FormatStrFormatter("%g")
    bar.minorticks_off()
    return ax


def _visits(rows: NDArray[numpy.float64], cells: int) -> dict[_Cell, int]:
    """Count the rows of an orbit in each triangular cell of the simplex. Signs are ignored.

    Each side has `cells` cells. Two of them make a rhombus, whose least corner is (j, k).
    """
    whole, part = numpy.divmod(abs(rows[:, 1:]) * cells * _INWARDS, 1)
    is_upper_half = part.sum(axis=1) >= 1
    counts = numpy.zeros((cells, cells, 2), int)
    numpy.add.at(counts, (*whole.astype(int).T, is_upper_half.astype(int)), 1)
    return {
        ((j + 1, k), (j, k + 1), (j + half, k + half)): int(counts[j, k, half])
        for j, k, half in numpy.argwhere(counts).tolist()
    }
