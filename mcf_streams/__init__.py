"""Lazy, exact arithmetic on multidimensional continued fractions, with every tuple proved.

>>> x, y, z = (MCF(f"cbrt({d})", f"cbrt({d * d})") for d in (2, 3, 5))
>>> ((x + y) * z).take(4)
[(4, 10), (1, 0), (1, 0), (2, 0)]

The names below are public, as are those of `mcf_streams.functions`, `mcf_streams.experiments`
and `mcf_streams.plots`. Every other module is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from .algorithms import Algorithm
from .bare_nodes import bilinear_node, drive, mobius_node
from .errors import InputExhausted, MCFError, Undecided
from .mcf import MCF, bilinear, mobius, stack
from .support.limits import budget
from .tracing import trace

if TYPE_CHECKING:
    from . import experiments as experiments
    from . import functions as functions
    from . import plots as plots

__version__ = "0.6.0"

__all__ = [
    "MCF",
    "Algorithm",
    "InputExhausted",
    "MCFError",
    "Undecided",
    "bilinear",
    "bilinear_node",
    "budget",
    "drive",
    "mobius",
    "mobius_node",
    "stack",
    "trace",
]

# Submodules that are imported on first use. They are not in `__all__`, or `import *` would need
# matplotlib.
_LATE = ["experiments", "functions", "plots"]


def __getattr__(name: str) -> object:
    if name not in _LATE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _import_module(f"{__name__}.{name}")


def __dir__() -> list[str]:
    return [*__all__, *_LATE, *[name for name in globals() if name.startswith("__")]]
