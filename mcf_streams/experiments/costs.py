"""What the paper's algorithms cost: inputs read, moves made, and the size of the state."""

import math
import random
import statistics
from array import array
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial as bind
from typing import NamedTuple

import gmpy2

from ..algorithms import JACOBI_PERRON, Algorithm, named, readable, rule_of
from ..errors import BadValue, Undecided, checked_int, counted
from ..mcf import MCF, bilinear, mobius
from ..tracing import Trace, trace
from .samples import model_stream, random_array
from .sizes import checked_dim, checked_size, listed
from .sweeps import Failure, Table, failed_note, sweep

C1 = ((2, 0, 0), (0, 2, 0), (0, 0, 1))
# The paper prints a singular matrix for C₂. This is the one that its text describes.
C2 = ((1, 1, 0), (1, -1, 0), (0, 0, 1))
C3 = ((3, 5, 0), (5, 3, 0), (1, 0, 2))

_MAX_STATE_BITS = 10**8  # the most bits in all the coefficients of a random map


class Estimate(NamedTuple):
    """A mean over trials, and its standard error (nan for one trial).

    >>> Estimate(1.5, 0.25)
    1.5000 ± 0.2500
    """

    value: float
    error: float

    def __repr__(self) -> str:
        return f"{self.value:.4f} ± {self.error:.4f}"


class Trial(NamedTuple):
    """The costs that one trace measured."""

    key: int  # the number of the trial, or in the experiment on cube roots the radicand d
    inputs: Sequence[int]  # for each output tuple, the number of input tuples read before it
    state_bits: Sequence[float]  # the mean bit length of the state's entries, before each output
    steps: int  # the inputs, outputs and partial outputs, summed over all nodes of the expression


@dataclass(repr=False)
class Measurement:
    """The result of an experiment: the costs of its `trials`, and the `failures` that raised.

    If any has failed, a mean over the trials raises `Undecided`.

    >>> run = random_streams(outputs=50, trials=3)
    >>> len(run.trials), run.failures
    (3, [])
    """

    trials: list[Trial]
    failures: list[Failure]

    def _every(self, cost: str) -> list[Sequence[float]]:
        """Return that field of each trial, for a mean. Raise if some trials have failed."""
        if self.failures:
            item, error = self.failures[0]
            raise Undecided(
                f"{counted(len(self.failures), 'trial')} failed, and a mean of the others would "
                f"leave out the costliest. Trial {item} gave {error}. The others are in .trials, "
                "and Measurement(run.trials, []) has their means"
            )
        return [getattr(trial, cost) for trial in self.trials]

    @property
    def mean_inputs(self) -> list[float]:
        """The tuples that had been read at each output, as a mean over the trials.

        >>> run = random_streams(outputs=50, trials=3)
        >>> len(run.mean_inputs)
        50
        """
        return [statistics.fmean(at) for at in zip(*self._every("inputs"))]

    @property
    def slope(self) -> Estimate:
        """The inputs read per output, as a mean over the trials with its standard error.

        A line is fitted to each trial alone, since the points of one trial are not independent.

        >>> run = random_streams(outputs=50, trials=3)
        >>> 0 < run.slope.value < 1
        True
        """
        return _mean_slope(self._every("inputs"))

    @property
    def state_slope(self) -> Estimate:
        """The bits that an entry of the state gains per output, as a mean over the trials.

        >>> random_streams(operands=2, outputs=50, trials=3).state_slope.value > 0
        True
        """
        return _mean_slope(self._every("state_bits"))

    def table(self) -> Table:
        """Return a table with a row for each output of each trial, for `to_pandas` and `to_csv`.

        >>> run = random_streams(outputs=50, trials=3)
        >>> list(run.table().rows[0])
        ['trial', 'outputs', 'inputs', 'state_bits']
        """
        rows = [
            {"trial": trial.key, "outputs": i, "inputs": inputs, "state_bits": bits}
            for trial in self.trials
            for i, (inputs, bits) in enumerate(zip(trial.inputs, trial.state_bits), 1)
        ]
        return Table(rows, self.failures)

    def __repr__(self) -> str:
        trials = counted(len(self.trials), "trial") + failed_note(self.failures)
        return f"<{trials}>" if self.failures else f"<{trials}: {self.slope} inputs per output>"


def mean_of(values: Sequence[float]) -> Estimate:
    """Return the mean of the values and its standard error. Either is nan if it is undefined."""
    has_spread = len(values) > 1 and all(map(math.isfinite, values))
    error = statistics.stdev(values) / math.sqrt(len(values)) if has_spread else math.nan
    return Estimate(statistics.fmean(values) if values else math.nan, error)


def _mean_slope(series: list[Sequence[float]]) -> Estimate:
    """Fit a line to each series against its index, and return the mean of the slopes."""
    lines = [statistics.linear_regression(range(len(y)), y) for y in series if len(y) > 1]
    return mean_of([line.slope for line in lines])


def measured(key: int, run: Trace) -> Trial:
    """Return the costs of a trace as a `Trial` with that key."""
    return Trial(key, array("q", run.inputs), array("f", run._state_bits()), len(run.steps))


def _trial(
    draw: Callable[[int], MCF], outputs: int, max_steps: int | None, key: int, **options: bool
) -> Trial:
    """Trace `draw(key)`, and return its costs. Raise Undecided if `max_steps` cuts it short."""
    run = trace(draw(key), outputs, max_steps, **options)
    if len(run.steps) == max_steps and len(run.quotients) < outputs:
        raise Undecided(
            f"{counted(len(run.steps), 'move')} gave {len(run.quotients)} of "
            f"{counted(outputs, 'output')}: raise max_steps"
        )
    return measured(key, run)


def random_streams(
    dim: int = 2,
    bound: int | tuple[int | None, int | None] | None = 2000,
    *,
    operands: int = 1,
    outputs: int = 1000,
    trials: int = 12,
    coefficients: int = 2000,
    matrix: object = None,
    partial: bool = False,
    adaptive: bool = False,
    algorithm: str | Algorithm = "jacobi-perron",
    inputs: str | Algorithm | None = None,
    max_steps: int | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Measurement:
    """Measure the cost of a Möbius map (one operand) or a bilinear map (two) of random streams.

    `bound` is that of `MCF.random`, or None for typical streams, or a pair for x and y. Each
    trial draws coefficients in 0…`coefficients`, unless `matrix` fixes them. The outputs are
    digits of `algorithm`, and the streams digits of `inputs`, by default the same. `max_steps` is
    that of `trace`, and a trial that reaches it fails.

    There are `trials` runs to `outputs` tuples, of `operands` streams of dimension `dim`, drawn
    from `seed`. `partial` and `adaptive` are as for `trace`, and `executor` and `progress` are as
    for `sweep`.

    >>> round(random_streams(dim=2, bound=10**6, outputs=500, trials=5).slope.value, 2)
    0.14
    """
    operands = checked_int("operands", operands, 1, 2)
    bounds = bound if isinstance(bound, tuple) else (bound,) * operands
    if len(bounds) != operands:
        raise BadValue(f"there are {len(bounds)} bounds for operands={operands}")
    dim = checked_dim(dim)
    outputs, trials = checked_size(outputs, trials)
    coefficients = checked_int("coefficients", coefficients, 1)
    if matrix is None and (dim + 1) ** (operands + 1) * coefficients.bit_length() > _MAX_STATE_BITS:
        raise BadValue(
            f"the coefficients of a map may have at most {_MAX_STATE_BITS:,} bits in all: "
            "lower dim or coefficients"
        )
    algorithm = named(algorithm)
    rule_of(algorithm).check_dimension(dim)
    inputs = readable(algorithm if inputs is None else inputs, dim)
    if inputs is not JACOBI_PERRON and any(b is not None for b in bounds):
        raise BadValue(
            f"a bound is for quotients of jacobi-perron, and the inputs are digits of "
            f'{inputs.name}: pass bound=None, or inputs="jacobi-perron"'
        )
    bounds = tuple(b if b is None else checked_int("bound", b, 1) for b in bounds)
    max_steps = None if max_steps is None else checked_int("max_steps", max_steps, 1)
    seed = checked_int("seed", seed, None)
    draw = bind(_random_map, dim, bounds, outputs, coefficients, matrix, algorithm, inputs, seed)
    if matrix is not None:
        draw(0)  # raises now if the matrix is bad, before any trial starts
    trial = bind(_trial, draw, outputs, max_steps, partial=partial, adaptive=adaptive)
    table = sweep(trial, range(trials), executor=executor, progress=progress)
    return Measurement([row["result"] for row in table.rows], table.failures)


def _random_map(
    dim: int,
    bounds: tuple[int | None, ...],
    outputs: int,
    coefficients: int,
    matrix: object,
    algorithm: Algorithm,
    inputs: Algorithm,
    seed: int,
    trial: int,
) -> MCF:
    """Return the map that trial number `trial` of `random_streams` traces, for these arguments."""
    rng = random.Random(f"{seed} {trial}")
    length = 2 * outputs + 50 * dim + 4 * coefficients.bit_length()
    streams = [model_stream(dim, b, length, rng.getrandbits(64), inputs) for b in bounds]
    if matrix is None:
        matrix = random_array(rng, dim, len(streams), coefficients, algorithm)
    node = mobius(matrix, *streams) if len(streams) == 1 else bilinear(matrix, *streams)
    return node.using(algorithm)


def cube_roots(
    matrix: object,
    ds: Iterable[int] = range(2, 101),
    *,
    outputs: int = 10,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Measurement:
    """Measure the cost of `matrix @ (∛d, ∛d²)` for each d that is not a cube.

    There is a trial for each d in `ds`, of `outputs` tuples.
    `executor` and `progress` are as for `sweep`.

    >>> [trial.key for trial in cube_roots(C1, [2, 3], outputs=20).trials]
    [2, 3]
    """
    mobius(matrix, MCF(1, 1))  # raises now if the matrix is bad, before any trial starts
    keys = [d for d in listed("ds", ds) if not gmpy2.iroot(checked_int("d", d, 1), 3)[1]]
    outputs, _ = checked_size(outputs, len(keys) or 1)
    trial = bind(_trial, bind(_map_of_cube_roots, matrix), outputs, None)
    table = sweep(trial, keys, executor=executor, progress=progress)
    return Measurement([row["result"] for row in table.rows], table.failures)


def _map_of_cube_roots(matrix: object, d: int) -> MCF:
    return mobius(matrix, MCF(f"cbrt({d})", f"cbrt({d})^2"))
