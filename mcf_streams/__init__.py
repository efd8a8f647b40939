"""Lazy, exact arithmetic on multidimensional continued fractions, with every tuple proved.

>>> x, y, z = (MCF(f"cbrt({d})", f"cbrt({d * d})") for d in (2, 3, 5))
>>> ((x + y) * z).take(4)
[(4, 10), (1, 0), (1, 0), (2, 0)]

The names below are public, as are those of `mcf_streams.functions`, `mcf_streams.experiments`
and `mcf_streams.plots`. Every other module is private.
"""

from .algorithms import Algorithm
from .bare_nodes import bilinear_node, mobius_node
from .errors import InputExhausted, MCFError, Undecided
from .mcf import MCF, bilinear, mobius, stack
from .support.limits import budget
from .tracing import trace

__version__ = "0.2.0"

__all__ = [
    "MCF",
    "Algorithm",
    "InputExhausted",
    "MCFError",
    "Undecided",
    "bilinear",
    "bilinear_node",
    "budget",
    "mobius",
    "mobius_node",
    "stack",
    "trace",
]
