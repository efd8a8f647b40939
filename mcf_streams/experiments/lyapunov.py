"""Lyapunov exponents, and the heuristic for the slope that the paper leaves open."""

import math
import warnings
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import pairwise, product

from flint import fmpz_mat

from ..algorithms import Algorithm, named, reader_of, rule_of
from ..algorithms.catalogue.subtractive import POINCARE
from ..algorithms.reader import UnreadDigits, UnreadStream
from ..errors import BadValue, checked_int
from ..kernel.matrices import Quotient, to_flint
from ..mcf import MCF, checked_mcf
from .costs import mean_of
from .samples import typical_tuples
from .sizes import MAX_TRIALS, checked_dim, checked_length, listed
from .sweeps import Row, Table, sweep

# An estimate from n steps of an orbit skips n / _WARM_UP steps first, so that the starting point
# does not matter. Even Selmer's algorithm becomes typical in far fewer.
_WARM_UP = 10
# The decimal places in a table of Lyapunov exponents. Near the dimension where the second exponent
# changes sign, it differs by only a few thousandths from one dimension to the next.
_DECIMALS = 5


def lyapunov_exponents(x: MCF, n: int = 10_000) -> list[float]:
    """Estimate the Lyapunov exponents from the first n tuples of x, largest first.

    They are in nats per tuple. They sum to zero if the matrices of x's algorithm have determinant
    ±1, as all of ours do but Reverse's.

    They are the growth rates of the singular values of the convergent matrix B. The k-th
    coefficient of the characteristic polynomial of BᵀB is the squared product of the k largest,
    up to a bounded factor; it is computed exactly, so no quotient is too large. Once the tuples
    show that an entry is zero, only the other entries and the later tuples count.

    >>> [round(rate, 3) for rate in lyapunov_exponents(MCF("phi"))]
    [0.481, -0.481]
    """
    x = checked_mcf(x)
    tuples = x.take(checked_length("n", n, 2, x.dim))
    if len(tuples) < 2:
        raise BadValue("an expansion of one tuple has no exponents")
    tuples, positions = _after_the_last_zero(x, tuples)
    width = rule_of(x.algorithm).width_at(tuples[0], x.dim)
    rows = rule_of(x.algorithm).product(tuples, width - 1, width)
    matrix = to_flint([[rows[i][j] for j in positions] for i in positions])
    sizes = [math.log(abs(int(c))) for c in (matrix.transpose() * matrix).charpoly().coeffs()]
    return [(b - a) / (2 * len(tuples)) for a, b in pairwise(reversed(sizes))]


def _after_the_last_zero(x: MCF, tuples: list[Quotient]) -> tuple[list[Quotient], list[int]]:
    """Return x's tuples from the last step at which an entry becomes 0, and without tuple 0.

    Also return the positions of the entries of the homogeneous vector that are not known to be 0.
    """
    unread = reader_of(x.algorithm).unread(x.dim)
    start, left = 0, _positions_left(unread)
    for i, a in enumerate(tuples):
        unread = unread.after(a)
        if (now := _positions_left(unread)) != left:
            start, left = i, now
    return tuples[max(start, 1) :], left


def _positions_left(unread: UnreadStream) -> list[int]:
    """Return the positions of the unread vector's entries that are not known to be zero."""
    dropped = unread.dropped if isinstance(unread, UnreadDigits) else frozenset()
    return [i for i in range(unread.width) if i not in dropped]


def predicted_slope(result: MCF, *operands: MCF, n: int = 10_000, adaptive: bool = False) -> float:
    """Estimate the inputs per output of one node. It is a heuristic, not a theorem.

    It uses n tuples of each stream, each in its own algorithm.

    An input's simplex shrinks along its longest axis at the rate λ₁ - λ₂. It must fit into an
    output cylinder, whose thinnest axis shrinks at λ₁ - λ_last. An operand costs the ratio of the
    two, and under strict alternation each is read as often as the dearest.

    `result` is the node's value, `operands` are its inputs, and `adaptive` is as for `trace`.

    >>> x = MCF("pi")
    >>> round(predicted_slope(2 * x, x), 1)
    1.0
    """
    if not operands:
        raise BadValue("give the operands after the result")
    checked_length("n", n, 2, max(checked_mcf(x).dim for x in (result, *operands)))
    output = lyapunov_exponents(result, n)
    costs = [operand_cost(output, lyapunov_exponents(x, n)) for x in operands]
    return sum(costs) if adaptive else len(costs) * max(costs)


def operand_cost(output: Sequence[float], operand: Sequence[float]) -> float:
    """Estimate the tuples of one operand read per output, from the Lyapunov exponents of both."""
    gap = operand[0] - operand[1]
    return (output[0] - output[-1]) / gap if gap > 0 else math.inf


def lyapunov_table(
    algorithms: Iterable[str | Algorithm] = ("jacobi-perron", "brun", "selmer"),
    dims: Iterable[int] = (2, 3, 4),
    *,
    n: int = 10_000,
    trials: int = 12,
    seed: int = 0,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Table:
    """Tabulate λ₁, λ₂ and the approximation exponent 1 - λ₂/λ₁ of typical vectors.

    There is a row for each of `algorithms` in each of `dims` that it has, unless one of its trials
    fails. It has the means and standard errors of `trials` runs of n digits, drawn from `seed`.
    `executor` and `progress` are as for `sweep`.

    >>> (row,) = lyapunov_table(["brun", "cassaigne"], [3], n=2000).rows
    >>> row["algorithm"], round(row["lambda1"], 1), row["lambda2"] < 0
    ('brun', 0.3, True)
    """
    chosen = list(dict.fromkeys(map(named, listed("algorithms", algorithms))))
    dims = list(dict.fromkeys(map(checked_dim, listed("dims", dims))))
    cases = [(a, dim) for a, dim in product(chosen, dims) if rule_of(a).has_dimension(dim)]
    if not cases:
        raise BadValue("none of these algorithms is defined in any of these dimensions")
    seed = checked_int("seed", seed, None)
    trials = checked_int("trials", trials, 1, MAX_TRIALS // len(cases))
    seeds = [f"{seed} {i}" for i in range(trials)]
    trial = partial(_two_largest, checked_length("n", n, _WARM_UP, max(dim for _, dim in cases)))
    if POINCARE in chosen:
        warnings.warn(
            "poincare does not converge: its estimates fall towards 0 as n grows", stacklevel=2
        )
    done = sweep(trial, product(cases, seeds), executor=executor, progress=progress)
    rates: dict[tuple[Algorithm, int], list[tuple[float, float]]] = {}
    for row in done.rows:
        rates.setdefault(row["item"][0], []).append(row["result"])
    rows = [_summary(*case, found) for case, found in rates.items() if len(found) == trials]
    return Table(rows, done.failures, _DECIMALS)


def _two_largest(n: int, trial: tuple[tuple[Algorithm, int], str]) -> tuple[float, float]:
    """Estimate λ₁ and λ₂ from n tuples of a random vector. `trial` is ((algorithm, dim), seed).

    The log sizes after a warm-up are subtracted from the final ones. That cancels the bounded error
    of `_log_sizes` on average, which would otherwise bias the mean of many short trials.
    """
    (algorithm, dim), seed = trial
    start = n // _WARM_UP
    tuples = typical_tuples(dim, start + n, seed, algorithm)
    early = to_flint(rule_of(algorithm).product(tuples[:start], dim, dim + 1))
    late = early * to_flint(rule_of(algorithm).product(tuples[start:], dim, dim + 1))
    length, area = [(b - a) / n for a, b in zip(_log_sizes(early), _log_sizes(late))]
    return length, area - length


def _log_sizes(matrix: fmpz_mat) -> tuple[float, float]:
    """Estimate the logarithms of the largest singular value, and of the two largest's product.

    Each is right up to a bounded term. They come from two coefficients of the Gram matrix's
    characteristic polynomial, which need only traces and so are cheap.
    """
    gram = matrix.transpose() * matrix
    first = sum(gram[i, i] for i in range(gram.nrows()))
    second = (first * first - sum(c * c for c in gram.entries())) // 2
    return math.log(int(first)) / 2, math.log(int(second)) / 2


def _summary(algorithm: Algorithm, dim: int, rates: list[tuple[float, float]]) -> Row:
    """Return the table's row of means and standard errors, from each trial's (λ₁, λ₂).

    The standard error of λ₂/λ₁ comes from the delta method, as λ₁ and λ₂ are not independent.
    """
    first, second = map(mean_of, zip(*rates))
    scale = 1 / first.value if first.value else math.nan
    ratio = second.value * scale
    return {
        "algorithm": algorithm.name,
        "dim": dim,
        "lambda1": first.value,
        "lambda1_error": first.error,
        "lambda2": second.value,
        "lambda2_error": second.error,
        "approximation": 1 - ratio,
        "approximation_error": mean_of([(b - ratio * a) * scale for a, b in rates]).error,
    }
