"""Sweeps that give one row a case: slopes beside their predictions, and periods of a family."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import product
from typing import Any, NamedTuple, cast

from ..algorithms import Algorithm, named, readable, rule_of
from ..errors import BadType, Undecided, checked_int, describe
from ..mcf import MCF, checked_mcf
from .costs import Estimate, Measurement, random_streams
from .lyapunov import lyapunov_exponents, operand_cost, predicted_slope
from .samples import model_stream, typical, typical_point
from .sizes import checked_dim, checked_size, listed
from .sweeps import Failure, Row, Table, sweep

# Lyapunov exponents from this many Jacobi–Perron tuples predict inputs per output to about 0.5%.
_EXPONENT_TUPLES = 50_000
# Lyapunov exponents from this many digits of any algorithm predict inputs per output to about 1%.
_EXPONENT_DIGITS = 200_000  # a subtractive algorithm needs more digits than Jacobi–Perron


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
    """Return a table of measured and predicted inputs per output, for Möbius and bilinear maps.

    There are rows for each of `dims` and `bounds`, where the bound None means typical streams.
    `outputs`, `trials` and `seed` are as for `random_streams`, and `executor` and `progress` are as
    for `sweep`.

    >>> [row["operands"] for row in slope_table([1], [10], outputs=50, trials=2).rows]
    [1, 2]
    """
    dims = list(map(checked_dim, listed("dims", dims)))
    bounds = [b if b is None else checked_int("bound", b, 1) for b in listed("bounds", bounds)]
    case = partial(_slopes, *checked_size(outputs, trials, 2), checked_int("seed", seed, None))
    table = sweep(case, product(dims, bounds), executor=executor, progress=progress)
    return Table([row for found in table.rows for row in found["result"]], table.failures)


def _slopes(outputs: int, trials: int, seed: int, case: tuple[int, int | None]) -> list[Row]:
    """Return the two rows of `slope_table`, for one and two operands, of a case (dim, bound)."""
    dim, bound = case
    n = _EXPONENT_TUPLES
    each = predicted_slope(typical(dim, n, seed), model_stream(dim, bound, n, seed), n=n)
    rows = []
    for operands in 1, 2:
        run = random_streams(
            dim, bound, operands=operands, outputs=outputs, trials=trials, seed=seed, progress=False
        )
        columns = {"dim": dim, "bound": bound or "typical", "operands": operands}
        rows.append(columns | _compared(run.slope, operands * each))
    return rows


def _compared(slope: Estimate, predicted: float) -> Row:
    """Return the columns of a table that set a measured slope beside its prediction."""
    return {"measured": slope.value, "error": slope.error, "predicted": predicted}


def conversion_table(
    inputs: Iterable[str | Algorithm] = ("jacobi-perron", "brun", "selmer"),
    algorithms: Iterable[str | Algorithm] = ("jacobi-perron", "brun", "selmer"),
    *,
    dim: int = 2,
    operands: int = 1,
    outputs: int = 2000,
    trials: int = 12,
    max_steps: int | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Table:
    """Return a table of measured and predicted inputs per output, for pairs of algorithms.

    Typical streams are read in each of `inputs`, and put out in each of `algorithms`.

    `dim`, `operands`, `outputs`, `trials`, `max_steps` and `seed` are as for `random_streams`, and
    `executor` and `progress` are as for `sweep`.

    >>> (row,) = conversion_table(["brun"], ["selmer"], outputs=50, trials=2).rows
    >>> row["input"], row["output"], round(row["predicted"], 1)
    ('brun', 'selmer', 0.7)
    """
    dim, operands = checked_dim(dim), checked_int("operands", operands, 1, 2)
    outputs, trials = checked_size(outputs, trials, 2)
    sources = [readable(algorithm, dim) for algorithm in listed("inputs", inputs)]
    targets = [named(algorithm) for algorithm in listed("algorithms", algorithms)]
    for algorithm in targets:
        rule_of(algorithm).check_dimension(dim)
    measure = partial(
        random_streams,
        dim,
        None,
        operands=operands,
        outputs=outputs,
        trials=trials,
        max_steps=None if max_steps is None else checked_int("max_steps", max_steps, 1),
        seed=checked_int("seed", seed, None),
        progress=False,
    )
    pairs = listed("pairs", product(sources, targets))
    run = partial(sweep, executor=executor, progress=progress)
    exponents = run(partial(_typical_exponents, dim, seed), dict.fromkeys(sources + targets))
    rates = {row["item"]: row["result"] for row in exponents.rows}
    pairs = [(a, b) for a, b in pairs if a in rates and b in rates]
    slopes = run(partial(_slope_of_pair, measure), pairs)
    rows = []
    for row in slopes.rows:
        source, target = row["item"]
        slope = _compared(row["result"], operands * operand_cost(rates[target], rates[source]))
        rows.append({"input": source.name, "output": target.name, **slope})
    return Table(rows, exponents.failures + slopes.failures)


def _typical_exponents(dim: int, seed: int, algorithm: Algorithm) -> list[float]:
    """Estimate an algorithm's Lyapunov exponents, from the orbit of one random point."""
    n = _EXPONENT_DIGITS
    return lyapunov_exponents(typical_point(dim, n, seed, algorithm), n)


def _slope_of_pair(measure: Callable[..., Measurement], pair: Sequence[Algorithm]) -> Estimate:
    """Run `measure` for a pair (input algorithm, output algorithm), and return the slope."""
    return measure(inputs=pair[0], algorithm=pair[1]).slope


def period_search(
    family: Mapping[Any, MCF] | Iterable[MCF],
    max_steps: int | None = None,
    *,
    algorithm: str | Algorithm | Iterable[str | Algorithm] | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Table:
    """Return a table of the lengths of each member's preperiod and period.

    Both are None where no period was proved.

    `family` is a dict of MCFs, or any iterable of them, whose keys are then 0, 1, … A member is
    expanded by its own algorithm, unless `algorithm` names one for all, or lists several: then each
    has a row. `max_steps` is that of `MCF.period`. `executor` and `progress` are as for `sweep`.

    >>> period_search({d: MCF(f"sqrt({d})") for d in (4, 7)})
    key  preperiod  period
      4          1       0
      7          1       4
    2 rows
    >>> period_search([MCF("cbrt(5), cbrt(25)")], algorithm=["jacobi-perron", "tamura-yasutomi"])
    key        algorithm  preperiod  period
      0    jacobi-perron       None    None
      0  tamura-yasutomi          2      14
    2 rows
    """
    if isinstance(family, MCF | str) or not isinstance(family, Iterable):
        raise BadType("the family must be an iterable of MCFs, or a dict from a key to an MCF")
    found: list[Any] = listed("members", family)
    members = family.items() if isinstance(family, Mapping) else enumerate(found)
    is_several = isinstance(algorithm, Iterable) and not isinstance(algorithm, str)
    choices = listed("algorithms", cast(Iterable[object], algorithm)) if is_several else [algorithm]
    algorithms = [None] if algorithm is None else list(map(named, choices))
    cases = (_Case(key, x, chosen) for key, x in members for chosen in algorithms)
    max_steps = None if max_steps is None else checked_int("max_steps", max_steps, 1)
    table = sweep(partial(_period_lengths, max_steps), cases, executor=executor, progress=progress)

    def columns(case: Any) -> Row:
        """Return the columns that identify a case: its key and, if there are several, algorithm."""
        return {"key": case.key} | ({"algorithm": case.algorithm.name} if is_several else {})

    names = [(tuple(columns(case).values()), error) for case, error in table.failures]
    failures = [Failure(item if is_several else item[0], error) for item, error in names]
    return Table([columns(row["item"]) | row["result"] for row in table.rows], failures)


class _Case(NamedTuple):
    """One search for a period: a member of the family, and an algorithm or None for its own."""

    key: object
    x: MCF
    algorithm: Algorithm | None

    def __repr__(self) -> str:
        return f"member {describe(self.key)}"


def _period_lengths(max_steps: int | None, case: _Case) -> dict[str, int | None]:
    """Return the lengths of a case's preperiod and period; None for both if none is proved."""
    # Work on a copy, so that the tuples which the search computes are freed afterwards.
    x = copy.copy(checked_mcf(case.x))
    x = x.using(case.algorithm or x.algorithm)
    try:
        return {"preperiod": len(x.preperiod(max_steps)), "period": len(x.period(max_steps))}
    except Undecided:
        return {"preperiod": None, "period": None}
