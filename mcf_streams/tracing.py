"""`trace`, which runs the paper's algorithm on a tree as it is written, and logs every move."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple, cast, overload

from .algorithms import rule_of
from .engine.stepper import OUTPUT, PARTIAL, Run, replay
from .errors import BadIndex, brief, checked_int, counted
from .expression.transforms import as_transform
from .kernel.matrices import Matrix, Quotient
from .kernel.states import State, as_matrices
from .mcf import MCF, checked_mcf, expr_of
from .text.showing.moves import Matrices, MoveTable

_SHOWN_STEPS = 30


class Step(NamedTuple):
    """One move, and the state of its node after it."""

    node: int  # the nodes of the tree are numbered from the leaves up, so the root is the last
    move: str  # "input", "output", or "partial" for the paper's partial output
    operand: int | None  # for an input, the operand that was read: 0 or 1
    quotient: Quotient  # the tuple that was read or put out; () if the operand has ended
    state: list[list[int]] | Matrices  # a Möbius map's matrix, or a bilinear map's list of them


class Steps(Sequence[Step]):
    """The sequence of a trace's moves, each a `Step`.

    States are not stored: they are replayed from the log as they are asked for.
    """

    def __init__(self, run: Run) -> None:
        self._transforms, self._log = run.transforms, run.log
        # To resume the last look-up: the next step's index, and an iterator of states from there.
        self._cursor: tuple[int, Iterator[State]] | None = None

    def __len__(self) -> int:
        return len(self._log)

    def __iter__(self) -> Iterator[Step]:
        return map(_step, self._log, replay(self._transforms, self._log))

    @overload
    def __getitem__(self, key: int) -> Step: ...
    @overload
    def __getitem__(self, key: slice) -> list[Step]: ...
    def __getitem__(self, key: int | slice) -> Step | list[Step]:
        if isinstance(key, slice):
            wanted = range(len(self))[key]
            found = {i: self[i] for i in sorted(wanted)}
            return [found[i] for i in wanted]
        if not -len(self) <= checked_int("an index", key, None) < len(self):
            raise BadIndex(f"the trace has {counted(len(self), 'step')}")
        i = key % len(self)
        cursor, self._cursor = self._cursor, None
        if cursor and cursor[0] <= i:
            position, states = cursor
        else:
            position, states = 0, replay(self._transforms, self._log)
        state = next(islice(states, i - position, None))
        self._cursor = i + 1, states
        return _step(self._log[i], state)

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_cursor": None}

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'step')}>"


def _step(entry: tuple[int, int, Quotient], state: State) -> Step:
    """Return the `Step` for a log entry and the state after it.

    Each row of a bilinear node's state is folded into a matrix.
    """
    node, move, a = entry
    rows = [[int(c) for c in row] for row in state.rows]
    name = {OUTPUT: "output", PARTIAL: "partial"}.get(move, "input")
    step = Step(node, name, move if move >= 0 else None, a, rows)
    if len(state.shape.widths) == 1:
        return step
    return step._replace(state=as_matrices(rows, state.shape.widths[1]))


class Trace:
    """The result of `trace`: the outputs of a run, and every move that it made.

    `quotients` are the outputs, `steps` the moves, and `inputs[i]` the number of tuples that had
    been read from the sources at output i.
    """

    def __init__(self, run: Run) -> None:
        self.quotients, self.inputs, self.steps = run.quotients, run.inputs, Steps(run)
        self._labels = [x.label for x in run.transforms]

    def _state_bits(self) -> Iterator[float]:
        """Yield the mean bit length of the root state's entries, just before each output."""
        transforms, log = self.steps._transforms, self.steps._log
        rows: Matrix = []
        for (node, move, _), state in zip(log, replay(transforms, log)):
            if node == len(transforms) - 1:
                if move == OUTPUT:
                    sizes = [c.bit_length() for row in rows for c in row]
                    yield sum(sizes) / len(sizes)
                rows = state.rows

    def _table(self) -> MoveTable:
        """Return the table of the first moves that a prompt or a notebook shows."""
        is_tree = len(self._labels) > 1
        headings = ["node", "move", "tuple", "state"] if is_tree else ["move", "tuple", "state"]
        rows = []
        for i, step in enumerate(islice(self.steps, _SHOWN_STEPS), 1):
            is_bilinear = isinstance(step.state[0][0], list)
            cells = [str(i), f"{step.node}: {self._labels[step.node]}"] if is_tree else [str(i)]
            if is_bilinear and step.operand is not None:
                cells.append(f"{step.move} {'xy'[step.operand]}")
            else:
                cells.append(step.move)
            cells.append(f"({', '.join(map(brief, step.quotient))})" if step.quotient else "end")
            rows.append((cells, cast(Matrices, step.state if is_bilinear else [step.state])))
        closing = f"{counted(len(self.steps), 'step')}, {counted(len(self.quotients), 'output')}"
        if len(self.steps) > _SHOWN_STEPS:
            closing += f"; the first {_SHOWN_STEPS} are shown, and .steps has them all"
        return MoveTable(["step", *headings], rows, closing)

    def __repr__(self) -> str:
        return self._table().as_text()

    def _repr_html_(self) -> str:
        return self._table().as_html()


def trace(
    expr: MCF,
    outputs: int,
    max_steps: int | None = None,
    *,
    partial: bool = False,
    adaptive: bool = False,
) -> Trace:
    """Run `expr` by the paper's rules, until `outputs` tuples or `max_steps` moves (its M and N).

    `partial` turns on the partial output of its section 6. With `adaptive`, a bilinear node reads
    the operand that holds its result back, in place of each in turn. Without `max_steps`, a stall
    raises `Undecided`.

    >>> trace(2 * MCF("sqrt(2)"), 1)
    step  move    tuple  state
    1     input   (1)    [2 2; 1 0]
    2     input   (2)    [6 2; 2 1]
    3     input   (2)    [14 6; 5 2]
    4     output  (2)    [5 2; 4 2]
    4 steps, 1 output
    """
    root = as_transform(expr_of(expr)) or as_transform(expr_of(+checked_mcf(expr)))
    assert root is not None
    rule_of(root.algorithm).check_for_corners("trace")
    run = Run(root, partial, adaptive)
    run.advance(
        checked_int("outputs", outputs),
        None if max_steps is None else checked_int("max_steps", max_steps),
    )
    return Trace(run)
