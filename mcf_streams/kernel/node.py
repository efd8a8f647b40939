"""A transform node: a coroutine over a state matrix, in two forms.

`stepwise_node` is the paper's algorithm, one tuple a move. `block_node` makes the same moves on
the same state, many at a time. Both give the same tuples, under any rule.
"""

from collections.abc import Callable, Generator
from functools import partial, reduce
from itertools import repeat
from operator import add
from typing import Any, NamedTuple, TypeAlias

from ..errors import Pole
from ..support.retrying import raise_unless_it_recurs
from .blocks import Proving, proved_run
from .matrices import Matrix, Quotient, Vector, apply_long, multiply
from .rules import Doubt, Rule
from .states import (
    Shape,
    State,
    after_input,
    along,
    corners,
    is_bounded,
    on_walls,
    simplex,
)

# With two operands, Gosper's algorithm can read next from the one whose uncertainty affects the
# result more. The two effects are compared in fixed point, with this many fractional bits.
_SPREAD_BITS = 16
# After half-GCD has found a batch of quotient tuples, find this many tuples one at a time before
# trying half-GCD again. Usually more input is needed before that count is reached.
_STEPS_BETWEEN_BLOCKS = 32
# Single steps cost less than half-GCD while the number of tuples still wanted, times the number of
# the state's corners, is at most this.
_FEW_STEPS = 30


class Partial(NamedTuple):
    """The stepwise node's report of a partial output."""

    part: Quotient


StepwiseNode: TypeAlias = Generator[int | Quotient | Partial, Quotient | None, None]


def stepwise_node(
    rule: Rule, state: State, partial: bool = False, adaptive: bool = False
) -> StepwiseNode:
    """Run the paper's Algorithms 1 to 4, one move at a time.

    It yields each output tuple, or the index of an operand whose next tuple must be sent in (`END`
    if it has none). `partial` also yields partial outputs. `adaptive` reads the operand that
    affects the value more, instead of alternating. It updates the matrix `state.rows` in place.
    """
    rows, shape, count = state
    operands = len(shape.widths)
    reads, side = 0, operands - 1
    held: Quotient | None = None  # the sum of the partial outputs since the last whole tuple
    while len(rows) > 1:
        cone = corners(rows, shape) if shape.narrow else rows
        if reads >= operands:  # an operand may be negative until its first tuple has been read
            if count == 0:
                rows[:], cone = _oriented(rows, cone, rule.orientation)
            if (b := rule.agreed(cone, count == 0)) is not None:
                rows[:], count = rule.output(rows, b), count + 1
                yield tuple(map(add, held, b)) if held else b
                held = None
                continue
            if count and (fewer := rule.interrupted(rows, cone)):
                rows[:] = fewer
                continue
            if partial and (part := rule.common_part(cone)):
                rows[:] = rule.partial_output(rows, part)
                held = tuple(map(add, held or repeat(0), part))
                yield Partial(part)
        if operands == 2:
            side = _next_side(cone, shape, side, adaptive and reads >= operands)
        a = yield side
        assert a is not None
        rows[:], unread = after_input(rows, shape, side, a), shape.unread_parts[side]
        reads += 1
        if (rest := unread.after(a)) is not unread:
            shape = shape.with_unread(side, rest)


def _oriented(rows: Matrix, cone: Matrix, sign: int) -> tuple[Matrix, Matrix]:
    """Return `rows` and `cone`, negated if the denominator's sign is -`sign` at every corner."""
    if not any(cone[-1]):
        raise Pole("division by zero: the denominator is exactly 0 at this value")
    if max([sign * c for c in cone[-1]]) < 0:
        return [[-c for c in row] for row in rows], [[-c for c in row] for row in cone]
    return rows, cone


def _next_side(cone: Matrix, shape: Shape, previous: int, adaptive: bool) -> int:
    """Return which of two operands to read next, 0 or 1.

    It is the one that was not read last, or with `adaptive` the one along which the value varies
    more. An operand that has ended is never chosen.
    """
    p, q = shape.widths
    if p == 1 or q == 1:
        return int(p == 1)
    if adaptive and is_bounded(cone):
        values = [[(c << _SPREAD_BITS) // d for c, d in zip(row, cone[-1])] for row in cone[:-1]]
        in_x = max(max(v[k::q]) - min(v[k::q]) for v in values for k in range(q))
        in_y = max(
            max(v[j : j + q]) - min(v[j : j + q]) for v in values for j in range(0, p * q, q)
        )
        if in_x != in_y:
            return int(in_y > in_x)
    return 1 - previous


class Box(NamedTuple):
    """An enclosure of the one operand: coordinate i is (low[i] + t * sides[i]) / low[-1] for
    some t in [0, 1]. Unlike input tuples, it is not multiplied into the node's matrix."""

    low: Vector
    sides: Vector


# New input for a node: further tuples of each operand, or a box around the only one.
Inputs: TypeAlias = list[list[Quotient]] | Box


class Move(NamedTuple):
    """A request to `block_node`: take this new input, and put out the tuples that it proves."""

    inputs: Inputs
    limit: int  # the most tuples to put out, since a short input can determine any number
    # Linear equations that the value being expanded has been proved to satisfy exactly. Each puts
    # that value on a boundary between two quotient tuples, which bounds alone could not decide.
    ties: tuple[Doubt, ...] = ()


class Report(NamedTuple):
    """The reply of `block_node` once it has finished a request, with the state to resume from."""

    tuples: list[Quotient]  # the outputs of this move that have not been yielded already
    state: State
    doubts: list[Doubt]
    is_drained: bool  # whether it stopped because the input so far determines no further tuple


BlockNode: TypeAlias = Generator[list[Quotient] | Report, Any, None]


def block_node(rule: Rule, state: State) -> BlockNode:
    """For each `Move` that is sent in, yield all the output tuples that the input so far proves.

    They come in lists, each to be answered by `next`, and then comes a `Report`. The state in a
    report is never changed, so a new coroutine can resume from it.
    """
    report = Report([], state, [], False)
    while True:
        inputs, limit, ties = yield report
        rows, shape, count = report.state
        if ties:
            rows = on_walls(rows, [tie.wall for tie in ties])
        if isinstance(inputs, Box):
            # Append each form's value at the box's low corner, so that outputs update it too.
            rows = [[*row, low] for row, low in zip(rows, apply_long(rows, inputs.low))]
            around = partial(_around_a_box, inputs.sides)
            report = yield from _drain(rule, State(rows, shape, count), around, limit)
            forms = [row[:-1] for row in report.state.rows]
            report = report._replace(state=report.state._replace(rows=forms))
        else:
            for side, block in enumerate(inputs):
                if block:
                    unread = shape.unread_parts[side]
                    rows = along(rows, shape, side, multiply, unread.product(block))
                    shape = shape.with_unread(side, unread.past(block))
            report = yield from _drain(
                rule, State(rows, shape, count), partial(corners, shape=shape), limit
            )


def _around_a_box(sides: Vector, rows: Matrix) -> Matrix:
    """Return the corners of a simplex that holds the linear forms' values on a box.

    The box has these `sides`. The last column of `rows` holds the values at its low corner.
    """
    return simplex([row[-1] for row in rows], [[c * s for c, s in zip(row, sides)] for row in rows])


def _drain(
    rule: Rule, state: State, cone_of: Callable[[Matrix], Matrix], limit: int
) -> Proving[Report]:
    """Yield outputs until the corners disagree, or there are `limit`, and return the report.

    `cone_of` maps the current state matrix to the corners of a cone that holds the value.
    """
    rows, shape, count = state
    stop = count + limit
    tuples: list[Quotient] = []  # the tuples that were found one at a time, and not yet yielded

    # How many tuples to find one at a time before trying half-GCD, which cannot find the first.
    single_steps = 0 if count else 1
    while len(rows) > 1 and count < stop:
        cone = cone_of(rows)
        if count == 0:
            rows, cone = _oriented(rows, cone, rule.orientation)
        elif fewer := rule.interrupted(rows, cone):
            rows = fewer
            continue
        try:
            b = rule.agreed(cone, count == 0)
        except Exception as error:
            # A user's step has raised. Deliver the tuples found so far; the next request raises.
            if count == state.outputs:
                raise
            raise_unless_it_recurs(error, partial(rule.agreed, cone, False))
            break
        if b is None:
            return Report(tuples, State(rows, shape, count), rule.doubts(cone, count == 0), True)
        if single_steps or (stop - count) * len(cone[0]) <= _FEW_STEPS:
            rows, count, single_steps = rule.output(rows, b), count + 1, max(single_steps - 1, 0)
            tuples.append(b)
            continue
        if tuples:
            yield tuples
            tuples = []
        found, factors = yield from proved_run(rule, cone, stop - count)
        if factors:  # the later matrices are smaller, so they are multiplied together first
            rows = multiply(reduce(multiply, reversed(factors)), rows)
        count, single_steps = count + found, _STEPS_BETWEEN_BLOCKS
    return Report(tuples, State(rows, shape, count), [], False)
