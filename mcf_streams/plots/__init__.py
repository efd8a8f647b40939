"""Plots with matplotlib. Each takes the axes to draw on, or makes them, and returns them."""

from ..errors import importing

with importing("matplotlib", "plot"):
    import matplotlib  # noqa: F401

from .costs import inputs, state_size
from .fractals import rauzy_fractal
from .simplex import cylinders, orbit_density
from .values import convergent_error, quotient_sizes, triangles

__all__ = [
    "convergent_error",
    "cylinders",
    "inputs",
    "orbit_density",
    "quotient_sizes",
    "rauzy_fractal",
    "state_size",
    "triangles",
]


def __dir__() -> list[str]:
    return [*__all__, *[name for name in globals() if name.startswith("__")]]
