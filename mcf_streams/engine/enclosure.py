"""Ever tighter Arb balls around the value of a tree. Inner nodes are never expanded.

A user's loop builds a tree that grows by a few nodes at each step, and asks a question each time.
So the nodes of a large tree keep their balls, with the precision that made them, as in Boehm's
constructive reals. A question first evaluates only the nodes that have none. If that is not
enough it doubles the precision, and evaluates the nodes whose balls were made with less. Each node
is thus evaluated at most once for each power of 2, however many questions are asked.
"""

from collections.abc import Collection
from functools import partial
from typing import NamedTuple

from flint import arb

from ..errors import BadValue, Undecided
from ..expression.base import Evaluation, Expr, KeptBalls, Supply, Unbounded, kept_balls
from ..reals.constants.balls import EXACT, GUARD_BITS, accuracy, magnitude
from ..support.graph import postorder
from ..support.limits import MAX_VALUE_BITS, advice, current_budget, precision_effort
from ..support.locks import at_precision
from .relations import ExactTests, form_vanishes

_TELLING_BITS = 32  # a rise in precision that must show in the result, unless a source has run out
_CLEAR_BITS = 8  # a gain that is no accident of rounding

_SHORT_PRECISIONS = 512, 4_096, 16_384  # here a round costs mostly Python's time, so we make few
_LONG_RUN_BITS = 1 << 15  # a run that wants more bits of the result than this keeps no balls
_GOOD_BITS = 1_024  # a result that is this accurate is refined only for the sake of more digits


def no_progress() -> Undecided:
    """Return the error for bounds that have used up the budget without closing in."""
    return Undecided(
        "the bounds are not closing in: an input stream does not converge, or converges very "
        f"slowly, or a quotient is enormous. {advice()}"
    )


class _Quality(NamedTuple):
    """How good the outcome of a round is. Greater is better."""

    bounded_nodes: int  # how far the evaluation has come in the tree
    bits: int  # known of the result, or else of the argument of the first unbounded node


class _Walk(NamedTuple):
    """The part of a tree that a round goes through."""

    order: list[Expr]  # the nodes to evaluate, each after its operands
    kept: dict[Expr, KeptBalls]  # the nodes at which the walk has stopped, with their balls
    supplies: dict[Expr, Supply]  # of the sources in `order`
    last_user: dict[Expr, Expr]  # for each operand, the last node in `order` that needs it


class Enclosure:
    """Bounds the value of a tree ever more tightly. Each round is one evaluation of the tree.

    Every field is valid on its own, so Ctrl-C does no harm.
    """

    def __init__(self, root: Expr, head_start: int = 0) -> None:
        """Start with no bounds. The caller has already read `head_start` tuples of each stream."""
        self.bits = 0  # the precision that the sources gave in the last round
        self._root, self._head_start = root, head_start
        self._supplies: dict[Expr, tuple[Supply, int]] = {}  # each with its effort before we came
        self._whole_tree: _Walk | None = None
        self._outcome: list[arb] | Unbounded | None = None  # of the last round
        self._is_long_run = False
        self._limiting: Expr | None = None  # a source that has run out, and holds the result back
        self._earlier = -EXACT, _Quality(0, -EXACT)  # the precision and outcome of some round

    def effort(self) -> int:
        """Return the work so far, in the unit of the budget."""
        reading = [supply.effort() - before for supply, before in self._supplies.values()]
        return max([precision_effort(self.bits), *reading])

    def error(self) -> Exception | None:
        """Return the error of the source that has run out and holds the result back, if any."""
        return self._supplies[self._limiting][0].error(EXACT) if self._limiting else None

    def refine(self, bits: int) -> list[arb]:
        """Return a finite ball around each coordinate, aiming at a precision of `bits`.

        A stream is read only as far as laziness allows, so `self.bits` may fall short of that. The
        first call may return the poorer balls that earlier questions have left.
        """
        tests = ExactTests()
        while True:
            if isinstance(self._outcome, Unbounded) and not self._settle(self._outcome, tests):
                bits = max(bits, 2 * self.bits + GUARD_BITS)
            if not isinstance(outcome := self._round(bits), Unbounded):
                return outcome

    def _settle(self, unbounded: Unbounded, tests: ExactTests) -> bool:
        """Ask the exact test about the pole or jump that has stopped the last round.

        Returns True if that has cleared the way, and False if more precision may. Else it raises.
        """
        budget = current_budget()
        error = self.error() or (no_progress() if self.effort() > budget else None)
        if edge := unbounded.edge:
            is_too_close = unbounded.bits > budget + GUARD_BITS
            is_last_chance = is_too_close or error is not None
            key, test = (unbounded.node, edge.question), partial(edge.settle, form_vanishes)
            verdict = tests.ask(key, self.closeness(unbounded.bits), is_last_chance, test)
            if verdict:
                self._limiting = None
                return True
            if verdict is None and is_too_close:
                raise Undecided(
                    f"cannot decide {edge.question}: it is within 2^-{unbounded.bits} of that. "
                    f"{advice()}"
                )
        if error:
            raise error
        return False

    def closeness(self, bits: int) -> int:
        """Return how strongly a ball within 2^-bits of 0 speaks for the exact test: `bits`, or 0.

        In a large tree, a ball that is far smaller than the last round's precision explains is
        most likely a small value that has lost its digits. More precision is then the cheaper cure.
        """
        return 0 if self._root.is_large and bits > 2 * (self.bits + GUARD_BITS) else bits

    # One round

    def _round(self, wanted: int) -> list[arb] | Unbounded:
        """Advance the sources towards `wanted` bits, and evaluate the tree once.

        Return the root's balls, or what has stopped the evaluation. The working precision is that
        of the worst source that can still improve.
        """
        keeps, bits = self._root.is_large, wanted
        if keeps:
            self._is_long_run = self._is_long_run or self._starts_a_long_run(wanted)
            keeps = not self._is_long_run
        if keeps:  # the same few precisions serve all questions
            bits = _standard_precision(wanted - GUARD_BITS)
        # Only the first round may use balls of precision 0, since doubling that gains nothing.
        walk = self._walk(0 if keeps and self._outcome is None else max(wanted - GUARD_BITS, 1))
        bits, run_out = _advance(walk.supplies, wanted, bits)
        if run_out and bits > 2 * max(run_out.values()) + _SHORT_PRECISIONS[-1]:
            keeps = False  # or each question that fails would raise the precision of the next
        worst = min([bits, *[kept.bits for kept in walk.kept.values()]]) if walk.kept else bits
        outcome = at_precision(
            bits + GUARD_BITS, self._evaluate, walk, bits, worst if keeps else None
        )
        self._outcome, self.bits = outcome, worst
        if isinstance(outcome, Unbounded) and outcome.node in run_out:
            self._limiting = outcome.node
        elif run_out and self._has_stopped_gaining(outcome) and self._would_gain(walk, run_out):
            self._limiting = min(run_out, key=run_out.__getitem__)
        return outcome

    def _starts_a_long_run(self, wanted: int) -> bool:
        """Return whether `wanted` bits are for very many digits of the result, and not to make up
        for digits that the tree loses. Such a run keeps no balls."""
        if self._outcome is None:
            return wanted > _LONG_RUN_BITS
        if isinstance(self._outcome, Unbounded):
            return False
        known = max([b.rel_accuracy_bits() for b in self._outcome if not b.is_exact()], default=0)
        return bool(known > _GOOD_BITS and known + wanted - self.bits > _LONG_RUN_BITS)

    def _walk(self, least: int) -> _Walk:
        """Return the part of the tree that a round must evaluate.

        It stops at the sources, and at nodes whose kept balls have a precision of `least` or more.
        """
        if self._whole_tree:
            return self._whole_tree
        kept: dict[Expr, KeptBalls] = {}

        def operands_to_evaluate(node: Expr) -> tuple[Expr, ...]:
            if (found := kept_balls.get(node)) and found.bits >= least:
                kept[node] = found
                return ()
            return node.operands

        if self._root.is_large:
            order = [
                x for x in postorder(self._root, children=operands_to_evaluate) if x not in kept
            ]
        else:
            order = postorder(self._root)
        supplies = {x: supply for x in order if not x.operands and (supply := self._supply(x))}
        walk = _Walk(order, kept, supplies, {x: node for node in order for x in node.operands})
        if not kept:  # later rounds want more precision, so they need the whole tree too
            self._whole_tree = walk
        return walk

    def _supply(self, source: Expr) -> Supply | None:
        """Return this enclosure's supply of a source, made on first use; None if it needs none."""
        if source not in self._supplies:
            if (supply := source.supply(self._head_start)) is None:
                return None
            self._supplies[source] = supply, supply.effort()
        return self._supplies[source][0]

    def _evaluate(
        self, walk: _Walk, bits: int, keep_as: int | None, as_exact: Collection[Expr] = ()
    ) -> list[arb] | Unbounded:
        """Return balls around the root, or else what has stopped the evaluation.

        Call it at the working precision `bits + GUARD_BITS`. Each node keeps its balls, as having
        the precision `keep_as`, unless that is None. The sources `as_exact` count as their
        midpoints, which gives no bound on the value.
        """
        evaluation, one = Evaluation({}, walk.supplies, is_trial=bool(as_exact)), arb(1)
        vectors = {node: kept.vector for node, kept in walk.kept.items()}
        try:
            for node in walk.order:
                better = None if keep_as is None else kept_balls.get(node)
                if better and better.bits >= bits:  # a stream has held the precision down
                    vectors[node] = better.vector
                    continue
                balls = node.bound([vectors[x] for x in node.operands], evaluation)
                if not all(map(arb.is_finite, balls)):
                    raise Unbounded(node)
                vectors[node] = [*(map(arb.mid, balls) if node in as_exact else balls), one]
                if keep_as is not None:
                    kept_balls.put(node, KeptBalls(vectors[node], keep_as), node.dim * bits)
                for operand in node.operands:  # so that a long run holds few at a time
                    if walk.last_user[operand] is node:
                        vectors.pop(operand, None)
            balls = vectors[self._root][:-1]
            if not walk.order:  # they may be far longer than this question needs
                balls = [+ball for ball in balls]
            _check_size(self._root, balls, bits)
        except Unbounded as unbounded:
            return unbounded.with_traceback(None)
        return balls

    # Whether a source that has run out is what holds the result back

    def _has_stopped_gaining(self, outcome: list[arb] | Unbounded) -> bool:
        """Return whether this round is no better than an earlier one with much less precision.

        A round that is compared becomes the earlier one for the next comparison.
        """
        earlier_bits, earlier = self._earlier
        if self.bits < earlier_bits + _TELLING_BITS:
            return False
        self._earlier = self.bits, self._quality(outcome)
        return self._earlier[1] <= earlier

    def _would_gain(self, walk: _Walk, run_out: Collection[Expr]) -> bool:
        """Return whether the last round would have been clearly better with these sources exact.

        If not, it has failed to gain for another reason, such as rounding.
        """
        bounded_nodes, bits = self._earlier[1]
        trial = at_precision(self.bits + GUARD_BITS, self._evaluate, walk, self.bits, None, run_out)
        return self._quality(trial) > (bounded_nodes, bits + _CLEAR_BITS)

    def _quality(self, outcome: list[arb] | Unbounded) -> _Quality:
        """Return a score by which to compare the outcomes of two rounds."""
        if isinstance(outcome, Unbounded):
            return _Quality(postorder(self._root).index(outcome.node), outcome.bits)
        return _Quality(EXACT, min(map(accuracy, outcome)))


def _advance(supplies: dict[Expr, Supply], wanted: int, most: int) -> tuple[int, dict[Expr, int]]:
    """Advance the sources towards `wanted` bits.

    Return the precision of the worst that can still improve, or `most` if that is less. Also return
    the sources that have run out, each with the precision that it has reached.
    """
    # A little more than is wanted, or the sources would creep up by a few bits a question.
    aim = max(min(wanted + wanted // 4, most), wanted)
    bits, run_out = most, {}
    for source, supply in supplies.items():
        reached = supply.advance(aim)
        if supply.error(wanted):
            run_out[source] = reached
        else:
            bits = min(bits, reached)
    return max(bits, 0), run_out


def _standard_precision(least: int) -> int:
    """Round `least` up to one of the few precisions, all powers of 2, at which balls are kept."""
    for bits in _SHORT_PRECISIONS:
        if bits >= least:
            return bits
    return 1 << (least - 1).bit_length()


def _check_size(root: Expr, balls: list[arb], bits: int) -> None:
    """Raise `BadValue` if the balls show a value that is too large to work with.

    A huge ball may be only a poor bound on a small value. That raises `Unbounded`, until the
    precision `bits` is past the budget.
    """
    if max(map(magnitude, balls)) <= MAX_VALUE_BITS:
        return
    if bits > current_budget() or any(magnitude(b.abs_lower()) > MAX_VALUE_BITS for b in balls):
        raise BadValue(f"the value is too large to bound: the limit is {MAX_VALUE_BITS:,} bits")
    raise Unbounded(root)


def is_finite(x: Expr) -> bool:
    """Return whether bounds show that no denominator in the tree is zero. False proves nothing."""
    try:
        return bool(Enclosure(x).refine(0))
    except Exception:  # whoever needs the value will meet it again
        return False
