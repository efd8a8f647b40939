"""Runs a tree as it is written, one of the paper's moves at a time, and keeps a log."""

from collections.abc import Iterator
from operator import add, sub
from typing import TypeAlias

from ..algorithms import JACOBI_PERRON, reader_of, rule_of
from ..errors import Undecided, Unproved
from ..expression.base import Expr
from ..expression.conversions import using
from ..expression.transforms import Transform, as_transform
from ..kernel.matrices import END, Quotient
from ..kernel.node import Partial, StepwiseNode, stepwise_node
from ..kernel.states import Shape, State, after_input
from ..support.graph import postorder
from .expansion import TupleSource, expansion_of, require

# The steps of Gosper's algorithm are logged as (node number, action, tuple). An action k >= 0 means
# that the node read the tuple from operand k. These two codes mean that it put out the tuple, or a
# part of its value in advance.
OUTPUT, PARTIAL = -1, -2
LogEntry: TypeAlias = tuple[int, int, Quotient]

# We give up after this many steps of Gosper's algorithm without an output from the root. That takes
# about 0.5 s, since the coefficients grow with each step.
PATIENCE = 10_000


class _Node:
    """A running transform: its coroutine, its place in each operand, and its outputs so far.

    The outputs are kept so that a node that has two readers runs only once.
    """

    def __init__(
        self, number: int, coroutine: StepwiseNode, operands: "list[_Node | TupleSource]"
    ) -> None:
        self.number, self.coroutine = number, coroutine
        self.operands = operands
        self.positions = [0] * len(operands)  # how many tuples the node has read from each operand
        # The node's next move: the number of an operand to read, a tuple or a `Partial` to put out.
        self.next_move = next(coroutine)
        self.tuples: list[Quotient] = []
        self.ended = False


def _transform_to_trace(x: Expr) -> Transform | None:
    """Return x as a transform to run move by move, or None if it counts as a source.

    It is a source if it is not a transform, or if its algorithm needs the exact value.
    """
    return None if rule_of(x.algorithm).is_algebraic else as_transform(x)


def _readable(x: Expr) -> Expr:
    """Return x, converted to Jacobi–Perron if its digits are matrices, which give no bounds."""
    return using(x, JACOBI_PERRON) if reader_of(x.algorithm).has_matrix_digits else x


def _first_state(x: Transform) -> State:
    """Return the state of a transform before it has made any move."""
    return State(x.rows(), Shape.of(*[_readable(o).unread() for o in x.operands]))


class Run:
    """One run of the paper's algorithm on a tree, with a stepwise node for each transform.

    `transforms` lists them from the leaves up, and `log` holds every move. `quotients` are the
    root's outputs, and `inputs[i]` is how many tuples had been read from the sources at output i.
    """

    def __init__(self, root: Transform, partial: bool, adaptive: bool) -> None:
        self.transforms: list[Transform] = []
        self.log: list[LogEntry] = []
        self.inputs: list[int] = []
        top: Expr = root
        running: dict[Expr, _Node | TupleSource] = {}
        for x in postorder(top, children=lambda x: x.operands if _transform_to_trace(x) else ()):
            if transform := _transform_to_trace(x):
                coroutine = stepwise_node(x.rule, _first_state(transform), partial, adaptive)
                node = _Node(len(self.transforms), coroutine, [running[o] for o in x.operands])
                running[x] = node
                self.transforms.append(transform)
            else:
                running[x] = expansion_of(_readable(x))
        self._root = node  # the root comes last in postorder
        self.quotients = self._root.tuples

    def advance(self, outputs: int, max_steps: int | None) -> None:
        """Run until the root has `outputs` tuples or ends, or `max_steps` moves have been made.

        Without `max_steps`, raise Undecided after `PATIENCE` moves with no output from the root.
        """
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
        """Make and log moves until the root has that many outputs, ends, or runs out of moves.

        One node moves at a time, starting with the root. When it needs a tuple that an inner node
        has not yet put out, it waits, and that node moves until it has an output or ends.

        The limit is `max_steps` moves in all, or else `PATIENCE` since the root's last output.
        This is one loop, with no helpers, since a call for each move would slow `trace` down.
        """
        log, node = self.log, self._root
        # The nodes that are waiting for a tuple, from the root down to the current node's parent.
        waiting: list[_Node] = []
        source_reads, outputs_left = 0, outputs
        move_limit = PATIENCE if max_steps is None else max_steps
        while outputs_left and len(log) < move_limit:
            # 1. Log the node's next action: an input, a partial output or an output.
            move, reply = node.next_move, None
            if isinstance(move, int):  # the number of the operand to read
                operand, position = node.operands[move], node.positions[move]
                if position == len(operand.tuples) and not operand.ended:
                    # Run the operand until it has that tuple, and then try this move again.
                    if isinstance(operand, _Node):
                        waiting.append(node)
                        node = operand
                    else:
                        require(operand, position + 1)
                    continue
                if position < len(operand.tuples):
                    reply = operand.tuples[position]
                    node.positions[move] = position + 1
                    if type(operand) is not _Node:
                        source_reads += 1
                else:
                    reply = END
                log.append((node.number, move, reply))
                is_output = False
            elif isinstance(move, Partial):
                log.append((node.number, PARTIAL, move.part))
                is_output = False
            else:
                log.append((node.number, OUTPUT, move))
                node.tuples.append(move)
                is_output = True

            # 2. Let the node update its state, and choose its next action.
            try:
                node.next_move = node.coroutine.send(reply)
            except StopIteration:
                node.ended = True

            # 3. When an inner node gives a tuple or ends, go back to the parent that waits for it.
            if waiting:
                if is_output or node.ended:
                    node = waiting.pop()
                continue

            # 4. This is the root. Count its output, and stop if its expansion has ended.
            if is_output:
                self.inputs.append(source_reads)
                outputs_left -= 1
                if max_steps is None:
                    move_limit = len(log) + PATIENCE
            if node.ended:
                return


def replay(transforms: list[Transform], log: list[LogEntry]) -> Iterator[State]:
    """Yield the state of the node that moved, after each entry of the log.

    The states are computed again from the moves, and only the latest of each node is held.
    """
    states = [_first_state(x) for x in transforms]
    # For each node, the part of its next tuple that it has already put out in advance.
    held: dict[int, Quotient] = {}
    for number, move, a in log:
        rows, shape, count = states[number]
        if move >= 0:  # the node read a tuple from the operand with this number
            rows = after_input(rows, shape, move, a)
            shape = shape.with_unread(move, shape.unread_parts[move].after(a))
        else:
            rule = rule_of(transforms[number].algorithm)
            # When an expansion is interrupted (a fractional part is 0), its dimension drops and the
            # state loses a row. The log omits this, so infer the number of rows from the output
            # tuple `a`.
            while len(rows) > rule.width_at(a, transforms[number].dim):
                rows = rule.without_last(rows)
            before = held.pop(number, (0,) * len(a))
            if move == PARTIAL:
                rows = rule.partial_output(rows, a)
                held[number] = tuple(map(add, before, a))
            else:
                # The partial outputs `before` have been subtracted from the rows already.
                rows = rule.output(rows, tuple(map(sub, a, before)))
                count += 1
        states[number] = State(rows, shape, count)
        yield states[number]
