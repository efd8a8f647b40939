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
# The test transformation C₂ of the paper whose experiments we reproduce. The matrix printed there
# is singular, so we use the one that the paper's text describes.
C2 = ((1, 1, 0), (1, -1, 0), (0, 0, 1))
C3 = ((3, 5, 0), (5, 3, 0), (1, 0, 2))

_MAX_STATE_BITS = 10**8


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
    # For each output tuple, the mean bit length of the integers in the state of Gosper's algorithm
    # just before that output.
    state_bits: Sequence[float]
    # The number of steps of Gosper's algorithm, summed over all operations in the expression. A
    # step reads a tuple, outputs one, or outputs part of one.
    steps: int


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
    return mean_of(
        [statistics.linear_regression(range(len(y)), y).slope for y in series if len(y) > 1]
    )


def measured(key: int, run: Trace) -> Trial:
    """Return the costs of a trace as a `Trial` with that key."""
    return Trial(key, array("q", run.inputs), array("f", run._state_bits()), len(run.steps))


def _measure(
    trial: Callable[[int], Trial],
    keys: Iterable[int],
    executor: Executor | None,
    progress: bool | None,
) -> Measurement:
    """Run `trial` for each key, and collect the results and failures in a `Measurement`."""
    table = sweep(trial, keys, executor=executor, progress=progress)
    return Measurement([row["result"] for row in table.rows], table.failures)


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
    setup = _Setup(
        dim,
        [b if b is None else checked_int("bound", b, 1) for b in bounds],
        outputs,
        coefficients,
        matrix,
        {"partial": partial, "adaptive": adaptive},
        algorithm,
        inputs,
        None if max_steps is None else checked_int("max_steps", max_steps, 1),
        checked_int("seed", seed, None),
    )
    # Check the matrix now, so that a bad one raises at once and does not fail every trial.
    if matrix is not None:
        setup.expression(0)
    return _measure(setup.run, range(trials), executor, progress)


class _Setup(NamedTuple):
    """The checked arguments of `random_streams`, from which any worker can run a trial."""

    dim: int
    bounds: list[int | None]
    outputs: int
    coefficients: int
    matrix: object
    options: dict[str, bool]
    algorithm: Algorithm
    inputs: Algorithm
    max_steps: int | None
    seed: int

    def expression(self, trial: int) -> MCF:
        """Return the map of random streams that trial number `trial` traces."""
        rng = random.Random(f"{self.seed} {trial}")
        length = 2 * self.outputs + 50 * self.dim + 4 * self.coefficients.bit_length()
        streams = [
            model_stream(self.dim, b, length, rng.getrandbits(64), self.inputs) for b in self.bounds
        ]
        array = self.matrix
        if array is None:
            array = random_array(rng, self.dim, len(streams), self.coefficients, self.algorithm)
        node = mobius(array, *streams) if len(streams) == 1 else bilinear(array, *streams)
        return node.using(self.algorithm)

    def run(self, trial: int) -> Trial:
        """Trace one trial and return its costs. Raise Undecided if `max_steps` cuts it short."""
        run = trace(self.expression(trial), self.outputs, self.max_steps, **self.options)
        if len(run.steps) == self.max_steps and len(run.quotients) < self.outputs:
            raise Undecided(
                f"{counted(len(run.steps), 'move')} gave {len(run.quotients)} of "
                f"{counted(self.outputs, 'output')}: raise max_steps"
            )
        return measured(trial, run)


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
    return _measure(bind(_cube_root_trial, matrix, outputs), keys, executor, progress)


def _cube_root_trial(matrix: object, outputs: int, d: int) -> Trial:
    """Trace `matrix @ (∛d, ∛d²)` to that many outputs, and return its costs."""
    return measured(d, trace(mobius(matrix, MCF(f"cbrt({d})", f"cbrt({d})^2")), outputs))
