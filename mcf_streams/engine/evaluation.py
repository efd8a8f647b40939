"""One pass over a tree, which gives a ball around each node from the balls of its operands."""

from collections.abc import Collection
from functools import partial
from typing import NamedTuple

from flint import arb

from ..errors import BadValue
from ..expression.base import Evaluation, Expr, Supply, Unbounded
from ..expression.keeping import Memo
from ..expression.questions import Question
from ..reals.constants.balls import EXACT, GUARD_BITS
from ..support.graph import postorder
from ..support.limits import MAX_VALUE_BITS, current_budget
from ..support.locks import at_precision

_ONE, _TOO_LARGE = arb(1), arb((1, MAX_VALUE_BITS))  # the second is 2^MAX_VALUE_BITS


class KeptBalls(NamedTuple):
    """The balls that a question has found for a node of a large tree."""

    vector: list[arb]  # a ball around each coordinate of the node's value, then an exact 1
    # The precision in bits at which the balls were computed. If they rest on older balls of a lower
    # precision, that lower one counts.
    bits: int
    question: Question


kept_balls: Memo[KeptBalls] = Memo("_kept_balls")


class Walk:
    """The nodes of a tree that must be evaluated, in `order`, each after its operands. Below them
    lie the nodes whose balls are `kept`, with a precision of at least `kept_bits`."""

    def __init__(self, root: Expr, question: Question, least: int | None) -> None:
        """List the nodes to evaluate, going down from `root`. Go no further at a node that has kept
        balls of precision `least` or more. If that is None, go all the way to the sources."""
        self.root, self._question = root, question
        self.supplies: dict[Expr, Supply] = {}  # each input's reader; the caller fills this in
        self.order, self.kept = (
            (postorder(root), {})
            if least is None
            else kept_balls.above(root, partial(self._may_use, least))
        )
        self.kept_bits = min([EXACT, *[found.bits for found in self.kept.values()]])

    def _may_use(self, least: int, found: KeptBalls) -> bool:
        """Return whether these cached balls have `least` bits, and this query may use them."""
        question = self._question
        return found.bits >= least and (found.question is question or question.takes_help())

    def evaluate(
        self, bits: int, keeps: bool = False, as_exact: Collection[Expr] = ()
    ) -> list[arb] | Unbounded:
        """Return balls around the root at that precision, or else what has stopped the evaluation.

        If `keeps`, each node caches its balls. The inputs in `as_exact` are replaced by their
        midpoints, and the result then need not contain the true value.
        """
        try:
            return at_precision(bits + GUARD_BITS, self._balls, bits, keeps, as_exact)
        except Unbounded as unbounded:
            return unbounded.with_traceback(None)

    def _balls(self, bits: int, keeps: bool, as_exact: Collection[Expr]) -> list[arb]:
        """Evaluate the nodes in order, and return the root's balls or raise `Unbounded`."""
        evaluation = Evaluation({}, self.supplies, bool(as_exact))
        worst, may_have_better = min(bits, self.kept_bits), keeps and bool(self.supplies)
        vectors = {node: found.vector for node, found in self.kept.items()}
        last_user = {x: node for node in self.order for x in node.operands}
        for node in self.order:
            # A slowly converging input may have lowered `bits`, so that cached balls now suffice.
            if may_have_better and (found := kept_balls.get(node)) and self._may_use(bits, found):
                vectors[node] = found.vector
                continue
            balls = node.bound([vectors[x] for x in node.operands], evaluation)
            if not all(map(arb.is_finite, balls)):
                raise Unbounded(node)
            vector = vectors[node] = [*(map(arb.mid, balls) if node in as_exact else balls), _ONE]
            if keeps:
                kept_balls.put(node, KeptBalls(vector, worst, self._question), node.dim * bits)
            # Let go of each operand's balls after their last use, so that few are held at a time.
            for operand in node.operands:
                if last_user[operand] is node:
                    vectors.pop(operand, None)
        balls = vectors[self.root][:-1]
        # The root's own kept balls may be far too long, so round them to the working precision.
        if not self.order:
            balls = [+ball for ball in balls]
        if max(map(arb.abs_upper, balls)) >= _TOO_LARGE:
            raise _error_for_a_huge_ball(self.root, balls, bits)
        return balls


def _error_for_a_huge_ball(root: Expr, balls: list[arb], bits: int) -> Exception:
    """Return `BadValue` if the balls show a value that is too large to work with.

    A huge ball may be only a poor bound on a small value. In that case return `Unbounded`, to ask
    for more precision, unless the precision `bits` is already past the budget.
    """
    if bits > current_budget() or max(map(arb.abs_lower, balls)) >= _TOO_LARGE:
        return BadValue(f"the value is too large to bound: the limit is {MAX_VALUE_BITS:,} bits")
    return Unbounded(root)
