"""Periods: the tuples propose one, and the exact test proves it."""

import contextlib
from array import array
from itertools import count
from typing import NamedTuple

from ..engine.expansion import Expansion, require
from ..errors import MCFError, Undecided
from ..expression.arithmetic import arithmetic
from ..expression.base import Expr
from ..expression.periodic import Periodic
from ..expression.streams import Stream
from ..expression.transforms import linear
from ..graph import postorder
from ..kernel.matrices import Quotient, inverse_product
from ..limits import advice, current_budget
from . import quadratic
from .bounds import is_zero

MAX_STEPS = 2_000  # the default reach where there may be no period: a few milliseconds

_FIRST_STEPS = 64
_GROWTH = 8  # between searches; the last one then costs as much as all that came before, and more
_WINDOW = 32  # typical tuples do not repeat this many by chance


class Cycle(NamedTuple):
    """An expansion that has ended has an empty period."""

    preperiod: list[Quotient]
    period: list[Quotient]


def shortest(preperiod: list[Quotient], period: list[Quotient]) -> Cycle:
    """The same sequence, with the shortest period and preperiod."""
    n = len(period)
    p = next(p for p in range(1, n + 1) if n % p == 0 and period[p:] == period[:-p])
    tuples, start = preperiod + period, len(preperiod)
    while start and tuples[start - 1] == tuples[start - 1 + p]:
        start -= 1
    return Cycle(tuples[:start], tuples[start : start + p])


def find_cycle(expansion: Expansion | Stream, max_steps: int | None) -> Cycle:
    """The cycle, if the preperiod and the period together have at most `max_steps` tuples.

    None stands for `MAX_STEPS`, or for the far longer reach of a quadratic irrational.
    """
    if isinstance(expansion, Periodic):
        return shortest(expansion.preperiod, expansion.period)
    reach = max_steps or MAX_STEPS
    x = expansion.root if isinstance(expansion, Expansion) else expansion
    may_be_quadratic = isinstance(expansion, Expansion) and x.dim == 1
    if may_be_quadratic and (surd := quadratic.as_written(x)):
        return _quadratic_cycle(surd, max_steps)
    if cycle := _search(expansion, reach):
        return cycle
    if may_be_quadratic and (surd := quadratic.in_disguise(x, _evidence(expansion, x))):
        return _quadratic_cycle(surd, max_steps)
    raise _undecided(
        f"no period is proved within {reach} steps, which does not show that there is none. "
        "Raise max_steps to look further",
        expansion.tuples,
    )


def _quadratic_cycle(surd: quadratic.Surd, max_steps: int | None) -> Cycle:
    reach = max_steps or max(surd.reach(), MAX_STEPS)
    tuples, start = quadratic.expand(surd, reach)
    if start is None:
        raise _undecided(
            "the value is a quadratic irrational, so it has a period, but the first one does not "
            f"end within {reach} steps. Raise max_steps to look further",
            tuples,
        )
    return Cycle(tuples[:start], tuples[start:])


def _evidence(expansion: Expansion | Stream, x: Expr) -> list[Quotient]:
    """The tuples from which to guess an equation. No stream is read further for their sake."""
    if all(node.is_known for node in postorder(x)):
        with contextlib.suppress(MCFError):
            require(expansion, MAX_STEPS)
    return expansion.tuples[:MAX_STEPS]


def _search(expansion: Expansion | Stream, max_steps: int) -> Cycle | None:
    """Looks for a repetition among ever more tuples."""
    steps, window = min(_FIRST_STEPS, max_steps), _WINDOW
    while True:
        tuples = require(expansion, steps + window)
        if expansion.ended:
            return Cycle(tuples.copy(), [])
        start = _earlier(tuples, steps, window) if isinstance(expansion, Expansion) else None
        if start is not None and _returns(expansion.root, tuples, start, steps):  # type: ignore[union-attr]
            return shortest(tuples[:start], tuples[start:steps])
        if steps < max_steps:
            steps = min(_GROWTH * steps, max_steps)
        elif start is None:
            return None
        elif window > current_budget():
            raise _undecided(
                f"a long repetition that is no period hides the rest. {advice()}", tuples
            )
        else:  # the repetition must break somewhere, and then another one can show
            window *= 4


def _undecided(message: str, tuples: list[Quotient]) -> Undecided:
    error = Undecided(message)
    error.quotients = tuples.copy()
    return error


def _earlier(tuples: list[Quotient], at: int, window: int) -> int | None:
    """The last index before `at` from which the next `window` tuples are the same."""
    names: dict[Quotient, int] = {}
    backwards = array("Q", map(names.setdefault, tuples[at + window - 1 :: -1], count()))
    text, size = backwards.tobytes(), backwards.itemsize
    found = text.find(text[: window * size], size)
    while found > 0 and found % size:
        found = text.find(text[: window * size], found + 1)
    return at - found // size if found > 0 else None


def _returns(root: Expr, tuples: list[Quotient], i: int, j: int) -> bool:
    """Whether complete quotients i and j are equal."""
    x, y = (
        linear("tail", inverse_product(tuples[:k], root.dim)[: len(tuples[k]) + 1], root)
        for k in (i, j)
    )
    try:
        return is_zero(arithmetic("-", x, y))
    except Undecided as error:
        raise _undecided(
            f"the tuples seem to repeat, but that is not proved: {error}", tuples
        ) from None
