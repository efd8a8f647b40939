"""The loop of an expansion: send input, store the tuples, and test undecided floors exactly."""

from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from ..algorithms import Algorithm, rule_of
from ..errors import Undecided, brief, describe
from ..expression.base import Expr
from ..expression.questions import Question
from ..expression.sources.reads import current_read
from ..expression.sources.tuple_source import TupleSource
from ..kernel.matrices import Matrix, Quotient, bit_size, combination
from ..kernel.node import BlockNode, Move, Report, block_node
from ..kernel.rules import Doubt
from ..kernel.states import Shape, State
from ..reals.constants.balls import GUARD_BITS
from ..support.limits import over_budget
from ..support.progress import Progress
from .exact_test import forms_vanish
from .feeds import BoxFeed, Feed, Pace
from .planning import best_plan
from .stalls import Closeness, Stall

# An expansion may compute this many more tuples than were asked for, since they cost little.
_SPARE_OUTPUTS = 64


class Phase(Enum):
    """How the node's last move went."""

    UNFED = auto()  # the node has not been given any input yet
    PAUSED = auto()  # the node has given enough tuples, and its inputs would give more
    FLOWING = auto()  # the node has given some tuples, and used up its inputs
    STALLED = auto()  # the node has used up its inputs without giving a tuple


class Stage(NamedTuple):
    """The state of a driver between two moves.

    Its fields must change together, so it is replaced in one assignment, and survives Ctrl-C.
    """

    feed: Feed
    state: State
    phase: Phase = Phase.UNFED
    position: int = 0  # how much the feed has given: input tuples, or bits of precision
    doubts: tuple[Doubt, ...] = ()  # the undecided comparisons that block the next tuple
    ties: tuple[Doubt, ...] = ()  # the doubts that the exact test has proved to be equalities
    effort: int = 0  # the work done up to the last output, in the unit of the budget


class _Underway(NamedTuple):
    """A paused step of the expansion: its coroutine has yielded tuples, and may have more.

    If Ctrl-C discards this record, the step is redone from `stage`.
    """

    node: BlockNode
    stage: Stage  # the driver's state before the node was sent its current input
    move: Move
    position: int  # how much the feed has given, with the input of this move
    outputs: int  # the number of tuples that the expansion has given since its start


# The index n of a tuple, and the coefficients of a linear form that may be zero at the n-th
# complete quotient.
_Wall: TypeAlias = tuple[int, tuple[int, ...]]


class Driver(TupleSource):
    """Computes the tuples of a value by a block node, for one thread at a time."""

    def __init__(self, root: Expr, algorithm: Algorithm, start: Stage | None = None) -> None:
        """`start` has the node's feed and first state. By default `best_plan` chooses them."""
        super().__init__(algorithm)
        self.root = root
        self.question = Question()  # all the requests for tuples count as one
        self._rule = root.rule if algorithm is root.algorithm else rule_of(algorithm)
        self._stage = start
        self._underway: _Underway | None = None

    def extend(self, need: int, hope: int, progress: Progress | None = None) -> None:
        """Run the node until there are `need` tuples, and leave it paused if it has more to give.

        If a user's generator is the caller, run it to the end: reading ahead takes only ready
        tuples.
        """
        stall: Stall[_Wall] = Stall()
        while not self.ended and (self.count() < need or (self._underway and current_read())):
            underway, self._underway = self._underway, None
            if underway:
                self._keep(underway, next(underway.node))
            else:
                self._start_a_move(stall, need, hope)
            if progress:
                progress.reach(self.count())

    def _start_a_move(self, stall: Stall[_Wall], need: int, hope: int) -> None:
        """Send the next inputs to a new node and keep what it yields first, or set `ended`."""
        stage = self._stage or Stage(*best_plan(self.root, self.algorithm, self.question))
        stage = self._stage = self._with_best_feed(stage)
        if len(stage.state.rows) == 1:
            self.ended = True
            return
        move, position = self._next_move(stage, stall, need, hope)
        node = block_node(self._rule, stage.state)
        next(node)  # run the new coroutine up to the point where it waits for its input
        self._keep(_Underway(node, stage, move, position, stage.state.outputs), node.send(move))

    def _keep(self, underway: _Underway, answer: list[Quotient] | Report) -> None:
        """Store what the node has yielded: a run of tuples, or the report that ends its move."""
        node, stage, move, position, outputs = underway
        if isinstance(answer, Report):
            self.record(outputs, answer.tuples)
            self._stage = _after(stage, move, position, answer)
        else:
            self.record(outputs, answer)
            self._underway = _Underway(node, stage, move, position, outputs + len(answer))

    def can_forget(self) -> bool:
        """Return whether earlier tuples can be dropped, which needs the input to be boxes. If it is
        blocks of tuples, the exact test needs the earlier outputs to rebuild its forms."""
        return self._stage is not None and isinstance(self._stage.feed, BoxFeed)

    def _next_move(
        self, stage: Stage, stall: Stall[_Wall], need: int, hope: int
    ) -> tuple[Move, int]:
        """Return the next move to send to the node, and the feed's position after it.

        New input is read only if the node has used up the old, and the exact test has not just
        proved one of its undecided comparisons to be an equality.
        """
        feed, position, outputs = stage.feed, stage.position, stage.state.outputs
        missing = max(hope - outputs, 1)
        # Until the expansion has given a tuple, compute only what is asked for. After that, compute
        # some spare tuples too, since a caller who has come back once is likely to come again.
        spare = max(hope - need, _SPARE_OUTPUTS) if outputs else 0
        limit = missing + spare
        if stage.phase is Phase.PAUSED:
            return Move(feed.nothing_new(), limit), position
        if stage.phase is Phase.UNFED:
            step = feed.first_step(missing)
        elif ties := self._new_ties(stage, stall):
            return Move(feed.nothing_new(), limit, stage.ties + ties), position
        elif stage.phase is Phase.STALLED:
            step = feed.stalled_step(position)
        else:
            step = feed.next_step(Pace(position, outputs, missing))
        inputs, position = feed.more(position, step)
        return Move(inputs, limit, stage.ties), position

    def _with_best_feed(self, stage: Stage) -> Stage:
        """Return the stage, switched from input tuples to boxes if those would now do better."""
        feed, state, phase = stage.feed, stage.state, stage.phase
        is_drained = phase in (Phase.FLOWING, Phase.STALLED)
        if not (is_drained and feed.is_outgrown(stage.position, state, phase is Phase.STALLED)):
            return stage
        forms = [
            # The node marks an entry of its state that is exactly zero by a `row` of zeros. Keep
            # that mark in the linear form that replaces the row.
            form if any(row) else [0] * len(form)
            for form, row in zip(self._forms(stage), state.rows)
        ]
        return Stage(
            BoxFeed(self.root, self.question, stage.position // len(state.shape.widths)),
            State(forms, Shape.of(), state.outputs),
            Phase.FLOWING if state.outputs else Phase.STALLED,
            # Estimate the bits of precision that the tuples so far have used up: about twice the
            # length of the coefficients in `forms`.
            position=2 * bit_size(forms) + GUARD_BITS,
        )

    def _forms(self, stage: Stage) -> Matrix:
        """Return the entries of the node's current vector, as linear forms in the root's (x, 1)."""
        state = stage.state
        if isinstance(stage.feed, BoxFeed):
            return state.rows
        outputs = self.tuples[: state.outputs]
        forms = self._rule.inverse_product(outputs, self.root.dim, len(state.rows))
        return forms if self._rule.orientation > 0 else [[-c for c in row] for row in forms]

    def _new_ties(self, stage: Stage, stall: Stall[_Wall]) -> tuple[Doubt, ...]:
        """Return the undecided comparisons that the exact test proves to be equalities.

        If there are none, and the input or the budget is spent, raise the error that says so.
        """
        feed, index = stage.feed, stage.state.outputs
        wasted = 0  # the work that has been done since the last tuple was given
        if stage.phase is Phase.STALLED:
            wasted = feed.effort(stage.position, stage.state) - stage.effort
        doubts = {(index, doubt.wall): doubt for doubt in stage.doubts}

        def test(walls: list[_Wall]) -> list[bool | None]:
            forms = self._forms(stage)
            return forms_vanish(self.root, [combination(wall, forms) for _, wall in walls])

        # Rate the evidence for each possible equality by the bits to which its sides agree, or by
        # the work since the last output if that is more. An equality then gets tested exactly even
        # if an input stream converges slowly.
        suspects = {key: Closeness(d.bits, max(d.bits, wasted)) for key, d in doubts.items()}
        ties = stall.ties(
            suspects,
            test,
            lambda key, _: _undecided(index, doubts[key]),
            feed.error(stage.position),
            wasted,
        )
        return tuple([doubts[key] for key in ties])


def _after(stage: Stage, move: Move, position: int, report: Report) -> Stage:
    """Return the stage that follows a finished move, from the node's report on it.

    `position` is the input given so far. Proved equalities are dropped once the vector changes.
    """
    feed, state, doubts = stage.feed, report.state, tuple(report.doubts)
    if not report.is_drained:
        return Stage(feed, state, Phase.PAUSED, position, effort=stage.effort)
    if state.outputs > stage.state.outputs or stage.phase is Phase.PAUSED:
        effort = feed.effort(position, state)
        return Stage(feed, state, Phase.FLOWING, position, doubts, effort=effort)
    is_interrupted = len(state.rows) < len(stage.state.rows)
    ties = () if is_interrupted else move.ties
    return Stage(feed, state, Phase.STALLED, position, doubts, ties=ties, effort=stage.effort)


def _undecided(index: int, doubt: Doubt) -> Undecided:
    """Return the error for a comparison, needed for tuple `index`, that could not be decided."""
    if doubt.integer is None:
        combined = f"the combination {describe(doubt.wall)} of its vector's entries"
        what = f"{combined} is within 2^-{doubt.bits} of 0"
    elif doubt.coordinate is None:
        what = f"its denominator is within 2^-{doubt.bits} of 0"
    else:
        what = f"coordinate {doubt.coordinate} is within 2^-{doubt.bits} of {brief(doubt.integer)}"
    error = over_budget(
        f"cannot decide tuple {index}: {what}, and the exact test cannot tell whether they are "
        "equal"
    )
    error.index, error.bits = index, doubt.bits
    error.coordinate, error.integer = doubt.coordinate, doubt.integer
    return error
