"""Periods: the tuples propose one, and the exact test proves it."""

import contextlib
import sys
from array import array
from functools import partial
from itertools import count
from math import inf
from typing import NamedTuple

from ..algorithms import BUILT_IN, JACOBI_PERRON, LATTICE, TAMURA_YASUTOMI, reader_of, rule_of
from ..algorithms.catalogue.bernstein import BERNSTEIN
from ..engine.expansion import TupleSource, require
from ..engine.in_a_field import FieldExpansion
from ..errors import BadValue, InputExhausted, MCFError, Undecided, counted
from ..expression.algebraic import basis_of, terms_of
from ..expression.arithmetic import arithmetic
from ..expression.base import Expr
from ..expression.sources.streams import as_stream
from ..expression.transforms import linear
from ..kernel.matrices import Matrix, Quotient
from ..reals.number_fields.common_field import in_one_field, minimal_polynomial_of
from ..reals.number_fields.numbers import field_of
from ..support.graph import postorder
from ..support.limits import QUICK_BUDGET, advice, current_budget, under_budget
from ..support.progress import Progress
from . import quadratic
from .bounds import is_zero
from .complete_quotients import forms_after, sign_of_form

# The default limits on a search for a period.
MAX_STEPS = 2_000  # if the expansion need not have one; that takes a few milliseconds
# For an algorithm in a number field. That takes a few seconds for a cubic vector. Under
# Tamura–Yasutomi, the periods of (∛d, ∛d²) for d < 1000 are up to 2,802 steps long.
MAX_STEPS_IN_A_FIELD = 100_000
# The same limit as work, at about n³ × bits a step. A small cubic vector gets all those steps.
_EFFORT_IN_A_FIELD = 5 * 10**8
_EFFORT_FOR_A_SURE_PERIOD = 3 * 10**9  # about a minute, or 25,000 steps in degree 10

_FIRST_STEPS = 64
_GROWTH = 8  # each round looks this many times as far as the last, so the last dominates the cost
_WORD_BYTES = array("Q").itemsize
# When this many consecutive tuples occur a second time, we try to prove a period. That seldom
# happens by chance.
WINDOW = 32

_NO_DISPROOF = ", which does not show that there is none"
_LOOK_FURTHER = f"{_NO_DISPROOF}. Raise max_steps to look further"
_STATE_THE_PERIOD = "If you know that it repeats, build it with MCF.periodic(preperiod, period)"
_TRY_THE_LATTICE = (
    ". The vector is a basis of a number field, "
    f'so it is sure to repeat with using("{LATTICE.name}")'
)


class Cycle(NamedTuple):
    """The preperiod and the period of an expansion. One that has ended has an empty period."""

    preperiod: list[Quotient]
    period: list[Quotient]


def shortest(preperiod: list[Quotient], period: list[Quotient]) -> Cycle:
    """Return the cycle with the shortest period and preperiod that gives the same tuples."""
    n = len(period)
    p = next(p for p in range(1, n + 1) if n % p == 0 and period[p:] == period[:-p])
    tuples, start = preperiod + period, len(preperiod)
    while start and tuples[start - 1] == tuples[start - 1 + p]:
        start -= 1
    return Cycle(tuples[:start], tuples[start : start + p])


def period_matrix(x: Expr, period: list[Quotient]) -> Matrix:
    """Return the product of the matrices of x's period. An empty period raises `BadValue`."""
    if not period:
        raise BadValue("the value is rational: its expansion ends, and has no period")
    rule = rule_of(x.algorithm)
    width = rule.width_at(period[0], x.dim)
    return rule.product(period, width - 1, width)


def find_cycle(
    expansion: TupleSource,
    max_steps: int | None,
    progress: Progress | None = None,
    most_kept: int = sys.maxsize,
) -> Cycle:
    """Return the proved cycle, if preperiod and period have at most `max_steps` tuples in all.

    If `max_steps` is None, the limit is `MAX_STEPS`, or far more for a quadratic irrational or in a
    number field. A search for repeated tuples looks at no more than `most_kept` of them.
    """
    if expansion.stated_cycle:
        return shortest(*expansion.stated_cycle)
    if isinstance(expansion, FieldExpansion):
        return _cycle_in_a_field(expansion, max_steps, progress)
    reader_of(expansion.algorithm).check_for_a_value()
    reach = min(max_steps or MAX_STEPS, most_kept)
    x = expansion.root
    is_ordinary = x.dim == 1 and expansion.algorithm in (JACOBI_PERRON, BERNSTEIN)
    may_be_quadratic = is_ordinary and not as_stream(x)
    if may_be_quadratic and (surd := quadratic.as_written(x)):
        return _quadratic_cycle(surd, max_steps, progress)
    try:
        if cycle := _search(expansion, reach, progress):
            return cycle
    except InputExhausted as exhausted:
        # The usual message advises more input, which would not help here.
        exhausted.args = (
            f"a truncated input runs out after {counted(len(expansion.tuples), 'tuple')} of this "
            f"expansion, and no finite part of it can prove a period. {_STATE_THE_PERIOD}",
        )
        raise
    if may_be_quadratic and (surd := quadratic.in_disguise(x, _evidence(expansion, x))):
        return _quadratic_cycle(surd, max_steps, progress)
    error = Undecided(f"no period is proved within {reach} steps", quotients=expansion.tuples)
    error._afterthought = partial(_what_to_try, x)
    raise error


def _what_to_try(x: Expr) -> str:
    """Return the rest of the message for a value that has shown no period. It takes a moment."""
    if why_hopeless := _why_hopeless(x):
        return f"{_NO_DISPROOF}. {why_hopeless}"
    if not x.is_known or x.rationals:
        return _LOOK_FURTHER
    (degree, whose), is_basis = under_budget(QUICK_BUDGET, _known_degree, x), False
    with contextlib.suppress(MCFError):
        is_basis = degree == x.dim + 1 and bool(under_budget(QUICK_BUDGET, basis_of, x))
    # A periodic vector spans an eigenspace of an integer matrix, so its field has degree at most
    # dim + 1. That may fail for a user's algorithm, whose eigenspace could be larger.
    has_none = degree > x.dim + 1 and x.algorithm in BUILT_IN.values()
    text = _LOOK_FURTHER
    if has_none:
        text = (
            f", and there is none: {whose} has degree {degree}, and a period needs a degree of "
            f"at most m + 1 = {x.dim + 1}"
        )
    if x.dim == 1 and is_basis:
        text += ". The value is a quadratic irrational"
    elif x.dim == 1:
        text += (
            ". For m = 1 only a quadratic number has one: for a cubic t, take the vector (t, t²)"
        )
    elif x.algorithm is JACOBI_PERRON and not has_none:
        text += f'. Many papers divide by the first remainder, which is using("{BERNSTEIN.name}")'
    return text + _TRY_THE_LATTICE if is_basis else text


def _known_degree(x: Expr) -> tuple[int, str]:
    """Return the degree of the field of x's coordinates, and words for whose degree it is.

    If the budget is too small to find that field, return the greatest degree that it finds for a
    single coordinate, or else 0.
    """
    degrees = [0]
    with contextlib.suppress(MCFError):
        terms = terms_of(x)
        with contextlib.suppress(MCFError):
            return field_of(in_one_field(terms)[0]).degree, "the field of the value"
        for term in terms:
            with contextlib.suppress(MCFError):
                degrees.append(minimal_polynomial_of(term).degree())
    return max(degrees), "a coordinate"


def _cycle_in_a_field(
    expansion: FieldExpansion, max_steps: int | None, progress: Progress | None
) -> Cycle:
    """Return the cycle of an algebraic algorithm, found as an exact repeat of its vector.

    Without `max_steps`, a high degree or growing vectors stop the search early. The exception is
    Tamura–Yasutomi up to the cubic case, where it is expected to succeed.
    """
    reach = max_steps or MAX_STEPS_IN_A_FIELD
    if progress:
        progress.total = reach
    is_sure = rule_of(expansion.algorithm).always_repeats
    is_promising = expansion.algorithm is TAMURA_YASUTOMI and expansion.root.dim <= 2
    effort = _EFFORT_FOR_A_SURE_PERIOD if is_sure else _EFFORT_IN_A_FIELD
    steps = expansion.search(reach, progress, inf if max_steps or is_promising else effort)
    if expansion.repeat:
        start, end = expansion.repeat
        return shortest(expansion.tuples[:start], expansion.tuples[start:end])
    if is_sure:
        raise _ends_later("the vector is a basis of a number field", steps, expansion.tuples)
    message = f"no period is proved within {steps} steps{_LOOK_FURTHER}{_TRY_THE_LATTICE}"
    raise Undecided(message, quotients=expansion.tuples)


def _ends_later(reason: str, steps: int, tuples: list[Quotient]) -> Undecided:
    """Return the error for a period that exists for this reason, and is out of reach."""
    return Undecided(
        f"{reason}, so it has a period, but the first one does not end within {steps} steps. "
        "Raise max_steps to look further",
        quotients=tuples,
    )


def _why_hopeless(x: Expr) -> str:
    """Return a message if x has an input from which no period can be proved, or else ""."""
    streams = [as_stream(node) for node in postorder(x) if not (node.operands or node.is_known)]
    for stream in filter(None, streams):
        stream.fill_if_listed()
    if all(stream and stream.ended for stream in streams):
        return ""
    return (
        "We know only a finite part of a generator or other such input, and no generator can "
        f"prove a period. {_STATE_THE_PERIOD}"
    )


def _quadratic_cycle(
    surd: quadratic.Surd, max_steps: int | None, progress: Progress | None
) -> Cycle:
    """Return the cycle of a quadratic irrational; raise `Undecided` if it is out of reach."""
    reach = max_steps or max(surd.reach(), MAX_STEPS)
    if progress:
        progress.total = reach
    tuples, start = quadratic.expand(surd, reach, progress)
    if start is None:
        raise _ends_later("the value is a quadratic irrational", reach, tuples)
    return Cycle(tuples[:start], tuples[start:])


def _evidence(expansion: TupleSource, x: Expr) -> list[Quotient]:
    """Return the first tuples of x, from which to guess a quadratic equation for it.

    No stream is read further for their sake.
    """
    if x.is_known:
        with contextlib.suppress(MCFError):
            require(expansion, MAX_STEPS)
    return expansion.tuples[:MAX_STEPS]


def _search(expansion: TupleSource, max_steps: int, progress: Progress | None) -> Cycle | None:
    """Look for a repetition among ever more tuples, and return the cycle once it is proved.

    None means that there is no repetition within `max_steps`.
    """
    steps, window = min(_FIRST_STEPS, max_steps), WINDOW
    while True:
        tuples = require(expansion, steps + window, progress)
        if expansion.ended:
            return Cycle(tuples.copy(), [])
        start = None if as_stream(expansion.root) else _earlier(tuples, steps, window)
        if start is not None and _returns(expansion, start, steps):
            return shortest(tuples[:start], tuples[start:steps])
        if steps < max_steps:
            steps = min(_GROWTH * steps, max_steps)
        elif start is None:
            return None
        elif window > current_budget():
            raise Undecided(
                f"the tuples from index {start} on go in a cycle for over {window:,} steps. That "
                f"is no period, and we have not seen past it. {advice()}",
                quotients=tuples,
            )
        else:
            # The match was not a period. Compare longer runs, to reach the place where they differ.
            window *= 4


def _earlier(tuples: list[Quotient], at: int, window: int) -> int | None:
    """Return the last index before `at` where the same `window` tuples start as at `at`, or None.

    Python searches text in linear time, so we write the tuples as words of one width.
    """
    # Write the tuples backwards, so that a search finds the nearest earlier repetition first.
    text = _as_words(tuples[: at + window][::-1])
    pattern, offset = text[: window * _WORD_BYTES], 0
    while (offset := text.find(pattern, offset + 1)) > 0:
        steps_back, misalignment = divmod(offset, _WORD_BYTES)
        if not misalignment:
            return at - steps_back
    return None


def _as_words(tuples: list[Quotient]) -> bytes:
    """Write each tuple as `_WORD_BYTES` bytes: the index at which it first occurs."""
    first_index: dict[Quotient, int] = {}
    return array("Q", map(first_index.setdefault, tuples, count())).tobytes()


def _returns(expansion: TupleSource, i: int, j: int) -> bool:
    """Return whether the vector after j tuples repeats that after i, which proves a period.

    A positive multiple counts as a repeat. If it is a negative multiple, a step may tell the two
    apart. But if the same tuples then come once more, the multiple is squared, and so positive.
    """
    x, earlier, later = expansion.root, forms_after(expansion, i), forms_after(expansion, j)
    try:
        k = len(earlier) - 1
        sign_before = sign_after = 1
        # If the algorithm does not divide the vector by its last entry, that entry may be zero or
        # negative. Then find the last entry that is not zero, and its sign.
        if not rule_of(expansion.algorithm).divides_by_last:
            while not (sign_before := sign_of_form(x, earlier[k])):
                k -= 1
            if not (sign_after := sign_of_form(x, later[k])):
                return False
        points = [
            linear("tail", [*forms[:k], *forms[k + 1 :], forms[k]], x) for forms in (earlier, later)
        ]
        if not is_zero(arithmetic("-", *points)):
            return False
    except Undecided as error:
        raise Undecided(
            f"the tuples seem to repeat, but that is not proved. {_why_hopeless(x) or error}",
            quotients=expansion.tuples,
        ) from None
    end = 2 * j - i
    return sign_before == sign_after or require(expansion, end)[j:end] == expansion.tuples[i:j]
