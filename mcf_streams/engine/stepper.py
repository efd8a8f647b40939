"""Runs a tree as it is written, one of the paper's moves at a time, and keeps a log."""

from collections.abc import Generator, Iterator
from operator import add, sub
from typing import Any, TypeAlias

from ..errors import Undecided, Unproved
from ..expression.streams import Stream
from ..expression.transforms import Transform
from ..graph import postorder
from ..kernel.gears import Partial, State, single_gear
from ..kernel.matrices import END, Quotient
from ..kernel.moves import along, output, partial_output, read
from .expansion import Expansion, expansion_of, require

# A log entry is (node, move, tuple). The move is an operand's number for an input, or one of:
OUTPUT, PARTIAL = -1, -2
Entry: TypeAlias = tuple[int, int, Quotient]

PATIENCE = 10_000  # moves without an output; the state grows with each, so this takes about 0.5 s


class _Node:
    """A transform in motion. A node that has two readers runs once, and keeps its outputs."""

    def __init__(self, number: int, gear: Generator[Any, Any, None], operands: list[Any]) -> None:
        self.number, self.gear = number, gear
        self.operands: list[_Node | Expansion | Stream] = operands
        self.positions = [0] * len(operands)
        self.event = next(gear)  # the move that it wants to make
        self.tuples: list[Quotient] = []
        self.ended = False


class Run:
    def __init__(self, root: Transform, partial: bool, adaptive: bool) -> None:
        self.transforms: list[Transform] = []
        self.log: list[Entry] = []
        self.inputs: list[int] = []
        running: dict[Any, Any] = {}
        for x in postorder(root):
            if isinstance(x, Transform):
                gear = single_gear(x.state(), partial, adaptive)
                running[x] = _Node(len(self.transforms), gear, [running[o] for o in x.operands])
                self.transforms.append(x)
            else:
                running[x] = expansion_of(x)
        self._root: _Node = running[root]
        self.quotients = self._root.tuples

    def advance(self, outputs: int, max_steps: int | None) -> None:
        try:
            self._advance(outputs, max_steps)
        except Unproved as error:
            error.quotients = self.quotients.copy()
            raise
        if max_steps is None and len(self.quotients) < outputs and not self._root.ended:
            stall = Undecided(
                f"the paper's algorithm made {PATIENCE:,} moves without finding tuple "
                f"{len(self.quotients)}. Pass max_steps to choose the bound, or use take(), "
                "which has an exact test"
            )
            stall.quotients, stall.index = self.quotients.copy(), len(self.quotients)
            raise stall

    def _advance(self, outputs: int, max_steps: int | None) -> None:
        log, node = self.log, self._root
        callers: list[_Node] = []
        reads, stop = 0, PATIENCE if max_steps is None else max_steps
        while outputs and len(log) < stop:
            event, reply = node.event, None
            if type(event) is int:
                operand, position = node.operands[event], node.positions[event]
                if position == len(operand.tuples) and not operand.ended:
                    if isinstance(operand, _Node):
                        callers.append(node)
                        node = operand
                    else:
                        require(operand, position + 1)
                    continue
                reply = END
                if position < len(operand.tuples):
                    reply, node.positions[event] = operand.tuples[position], position + 1
                    reads += type(operand) is not _Node
                log.append((node.number, event, reply))
            elif type(event) is Partial:
                log.append((node.number, PARTIAL, event.part))
            else:
                log.append((node.number, OUTPUT, event))
                node.tuples.append(event)
            try:
                node.event = node.gear.send(reply)
            except StopIteration:
                node.ended = True
            if node.ended or type(event) is tuple:
                if callers:
                    node = callers.pop()
                    continue
                if type(event) is tuple:
                    self.inputs.append(reads)
                outputs = 0 if node.ended else outputs - 1
                stop = len(log) + PATIENCE if max_steps is None else stop


def replay(transforms: list[Transform], log: list[Entry]) -> Iterator[State]:
    """The moving node's state after each entry of the log. It holds one state a node."""
    states = [x.state() for x in transforms]
    held: dict[int, Quotient] = {}
    for number, move, a in log:
        rows, shape, count = states[number]
        if move >= 0:
            rows, shape = along(rows, shape, move, read, a), shape.narrowed(move, len(a) + 1)
        else:
            rows, before = rows[: len(a) + 1], held.pop(number, (0,) * len(a))
            if move == PARTIAL:
                rows, held[number] = partial_output(rows, a), tuple(map(add, before, a))
            else:
                rows, count = output(rows, tuple(map(sub, a, before))), count + 1
        states[number] = State(rows, shape, count)
        yield states[number]
