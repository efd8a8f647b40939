"""Sweeps that give one row a case: slopes beside their predictions, and periods of a family."""

import copy
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from itertools import product
from typing import Any

from ..errors import BadType, Undecided, whole
from ..front.periods import MAX_STEPS
from ..mcf import MCF
from .costs import random_streams
from .lyapunov import predicted_slope
from .samples import model_stream, typical
from .sweeps import Failure, Table, sweep

_EXPONENT_TUPLES = 50_000  # the predictions are then good to about 0.5%


def slope_table(
    dims: Iterable[int] = (1, 2, 3, 4),
    bounds: Iterable[int | None] = (10, 2000, 10**4, 10**6, None),
    *,
    outputs: int = 2000,
    trials: int = 12,
    seed: int = 0,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Table:
    """Measured and predicted inputs per output, for both arities. The bound None is typical."""
    case = partial(_slopes, whole("outputs", outputs, 2), whole("trials", trials, 1), seed)
    table = sweep(case, product(dims, bounds), executor=executor, progress=progress)
    return Table([row for found in table.rows for row in found["result"]], table.failures)


def _slopes(
    outputs: int, trials: int, seed: int, case: tuple[int, int | None]
) -> list[dict[str, Any]]:
    dim, bound = case
    n = _EXPONENT_TUPLES
    each = predicted_slope(typical(dim, n, seed), model_stream(dim, bound, n, seed), n=n)
    rows = []
    for operands in 1, 2:
        run = random_streams(
            dim, bound, operands=operands, outputs=outputs, trials=trials, seed=seed, progress=False
        )
        if run.failures:
            raise Undecided(f"trial {run.failures[0].item} failed: {run.failures[0].error}")
        rows.append(
            {
                "dim": dim,
                "bound": bound or "typical",
                "operands": operands,
                "measured": run.slope.value,
                "error": run.slope.error,
                "predicted": operands * each,
            }
        )
    return rows


def period_search(
    family: Mapping[Any, MCF],
    max_steps: int = MAX_STEPS,
    *,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Table:
    """The lengths of each member's preperiod and period; None where no period was proved.

    >>> period_search({d: MCF(f"sqrt({d})") for d in (4, 7)})
    key  preperiod  period
      4          1       0
      7          1       4
    2 rows
    """
    if not isinstance(family, Mapping):
        raise BadType("the family must be a dict from a key to an MCF")
    search = partial(_lengths, whole("max_steps", max_steps, 1))
    table = sweep(search, family.items(), executor=executor, progress=progress)
    return Table(
        [{"key": row["item"][0], **row["result"]} for row in table.rows],
        [Failure(key, error) for (key, _), error in table.failures],
    )


def _lengths(max_steps: int, member: tuple[Any, MCF]) -> dict[str, int | None]:
    x = copy.copy(member[1])  # so that its tuples are freed after the search
    try:
        return {"preperiod": len(x.preperiod(max_steps)), "period": len(x.period(max_steps))}
    except Undecided:
        return {"preperiod": None, "period": None}
