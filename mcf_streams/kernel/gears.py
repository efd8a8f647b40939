"""A transform node: a coroutine over a state matrix, in two gears.

`single_gear` is the paper's algorithm, one tuple a move. `block_gear` makes the same moves on
the same state, many at a time. Both give the same tuples.
"""

from collections.abc import Callable, Generator
from functools import partial
from itertools import repeat
from operator import add, floordiv, mul
from typing import Any, NamedTuple

from gmpy2 import mpz

from ..errors import Pole
from .blocks import guess, prove
from .matrices import Matrix, Quotient, Vector, multiply, product
from .moves import (
    Shape,
    agreed_floors,
    along,
    corners,
    is_bounded,
    least_floors,
    output,
    partial_output,
    read,
)

_SPREAD_BITS = 16  # of a coordinate's fraction: enough to tell which operand blurs it more
_STEPS_BETWEEN_GUESSES = 32  # more than the single steps that usually follow a block


class State(NamedTuple):
    rows: Matrix
    shape: Shape
    outputs: int = 0  # so far


class Partial(NamedTuple):
    """The single gear's report of a partial output."""

    part: Quotient


def single_gear(
    state: State, partial: bool = False, adaptive: bool = False
) -> Generator[int | Quotient | Partial, Any, None]:
    """Algorithms 1 to 4. Yields each output, or the number of the operand that it must be sent
    a tuple from. `END` ends an operand."""
    rows, shape, count = state
    operands = len(shape.widths)
    reads, side = 0, operands - 1
    held: Quotient | None = None  # the sum of the partial outputs since the last output
    while len(rows) > 1:
        cone = corners(rows, shape) if shape.ordinary else rows
        if reads >= operands:  # before that, the operands need not be positive
            if (b := agreed_floors(cone)) is not None:
                rows, count = output(rows, b), count + 1
                yield tuple(map(add, held, b)) if held else b
                held = None
                continue
            if not any(rows[-1]):
                rows = _interrupt(rows, count)
                continue
            if partial and is_bounded(cone) and any(part := least_floors(cone)):
                rows, held = partial_output(rows, part), tuple(map(add, held or repeat(0), part))
                yield Partial(part)
        if operands == 2:
            side = _next_side(cone, shape, side, adaptive and reads >= operands)
        a = yield side
        rows, reads = along(rows, shape, side, read, a), reads + 1
        if len(a) + 1 != shape.widths[side]:
            shape = shape.narrowed(side, len(a) + 1)


def _interrupt(rows: Matrix, count: int) -> Matrix:
    """Drop a denominator that is exactly zero."""
    if count == 0:
        raise Pole("division by zero: the denominator is exactly 0 at this value")
    return rows[:-1]


def _next_side(cone: Matrix, shape: Shape, previous: int, adaptive: bool) -> int:
    """The other operand, or with `adaptive` the one along which the value varies more."""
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
    some t in [0, 1]. Unlike a block of tuples, it is looked at and not absorbed."""

    low: Vector
    sides: Vector


class Doubt(NamedTuple):
    """What holds the next output back: a coordinate that may equal an integer, or (coordinate
    None) a denominator that may be zero."""

    coordinate: int | None
    integer: int
    bits: int  # how close it is known to be


class Move(NamedTuple):
    """A message to the block gear."""

    facts: list[Doubt]  # doubts that have proved to be exact equalities
    inputs: list[list[Quotient]] | Box  # the next tuples of each operand, or an enclosure


class Report(NamedTuple):
    tuples: list[Quotient]
    state: State
    doubts: list[Doubt]


def block_gear(state: State) -> Generator[Report, Move, None]:
    """Answers each `Move` with every output that the single gear could prove from it.

    The state in a report is never changed, so a new coroutine can resume from it.
    """
    report = Report([], state, [])
    while True:
        facts, inputs = yield report
        rows, shape, count = report.state
        for fact in facts:
            rows = _impose(rows, fact)
        if isinstance(inputs, Box):
            extended = [[*row, sum(map(mul, row, inputs.low))] for row in rows]
            tuples, extended, cone = _drain(extended, partial(_simplex, inputs.sides), count)
            rows = [row[:-1] for row in extended]
        else:
            for side, block in enumerate(inputs):
                if block:
                    rows = along(rows, shape, side, multiply, product(block))
                    shape = shape.narrowed(side, len(block[-1]) + 1)
            tuples, rows, cone = _drain(rows, partial(corners, shape=shape), count)
        report = Report(tuples, State(rows, shape, count + len(tuples)), _doubts(cone))


def _impose(rows: Matrix, fact: Doubt) -> Matrix:
    """Replace a form by one that has the same value, and shows the fact at every corner."""
    rows = rows.copy()
    rows[-1 if fact.coordinate is None else fact.coordinate] = [c * fact.integer for c in rows[-1]]
    return rows


def _simplex(sides: Vector, extended: Matrix) -> Matrix:
    """The corners of a simplex around a box: its low corner, and m times each side from there."""
    reach = [len(sides) * side for side in sides]
    return [[row[-1], *[row[-1] + c * r for c, r in zip(row, reach)]] for row in extended]


def _drain(
    rows: Matrix, cone_of: Callable[[Matrix], Matrix], count: int
) -> tuple[list[Quotient], Matrix, Matrix]:
    """Make outputs until the corners disagree. Returns them, the state and its corners."""
    tuples: list[Quotient] = []
    wait = 0 if count else 1  # the first tuple makes the state non-negative
    while True:
        cone = cone_of(rows)
        if len(rows) == 1:
            break
        if not any(cone[-1]):
            rows = _interrupt(rows, count + len(tuples))
        elif (b := agreed_floors(cone)) is None:
            break
        elif wait:
            rows, wait = output(rows, b), wait - 1
            tuples.append(b)
        else:
            if cone[-1][0] < 0:
                rows = [[-c for c in row] for row in rows]
            proved, rows = _output_block(rows, cone_of)
            tuples += proved
            wait = _STEPS_BETWEEN_GUESSES
    return tuples, rows, cone


def _output_block(
    rows: Matrix, cone_of: Callable[[Matrix], Matrix]
) -> tuple[list[Quotient], Matrix]:
    block = guess(cone_of(rows))
    if block is None:
        return [], rows
    rows = multiply(block.inverse, rows)
    if wrong := prove(block, cone_of(rows)):
        return block.tuples[:-wrong], multiply(product(block.tuples[-wrong:]), rows)
    return block.tuples, rows


def _doubts(cone: Matrix) -> list[Doubt]:
    last = cone[-1]
    if len(cone) == 1:
        return []
    if not is_bounded(cone):
        return [Doubt(None, 0, _smallness(last, [max(map(abs, c)) for c in zip(*cone)]))]
    doubts = []
    for i, row in enumerate(cone[:-1]):
        floors = list(map(floordiv, row, last))
        if (k := max(floors)) - min(floors) == 1:
            doubts.append(
                Doubt(i, int(k), _smallness([c - k * d for c, d in zip(row, last)], last))
            )
    return doubts


def _smallness(numerators: Vector, denominators: list[mpz]) -> int:
    """A number of bits b such that every ratio is below 2^-b, or 0."""
    gaps = [d.bit_length() - n.bit_length() - 1 for n, d in zip(numerators, denominators) if n]
    return max(int(min(gaps)), 0)
