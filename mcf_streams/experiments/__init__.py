"""The paper's experiments in exact arithmetic, and some beyond it.

Every run is seeded, and gives the same result on any `concurrent.futures` executor.

>>> run = random_streams(dim=2, bound=10**6, outputs=500, trials=5)
>>> round(run.slope.value, 2)
0.14
"""

from .costs import C1, C2, C3, Estimate, Measurement, cube_roots, random_streams
from .lyapunov import lyapunov_exponents, lyapunov_table, predicted_slope
from .orbits import orbit
from .samples import typical
from .surveys import conversion_table, period_search, slope_table
from .sweeps import Table, sweep
from .words import s_adic_word

__all__ = [
    "C1",
    "C2",
    "C3",
    "Estimate",
    "Measurement",
    "Table",
    "conversion_table",
    "cube_roots",
    "lyapunov_exponents",
    "lyapunov_table",
    "orbit",
    "period_search",
    "predicted_slope",
    "random_streams",
    "s_adic_word",
    "slope_table",
    "sweep",
    "typical",
]


def __dir__() -> list[str]:
    return [*__all__, *[name for name in globals() if name.startswith("__")]]
